"""Every lightpath and blocked demand of a plan as text, laid out without Rich for speed."""

import textwrap
from collections.abc import Iterator

from rwa.model import Lightpath, Plan
from rwa.report.figures import spectrum_text
from rwa.report.text import printable


def listing(plan: Plan, width: int) -> Iterator[str]:
    """The lightpaths by wavelength, then the blocked demands, in lines of at most `width`."""
    entries = [(one, "existing" if one.existing else "") for one in plan.lightpaths]
    entries += [(one, "unlisted") for one in plan.unlisted]
    if entries:
        name = "Slots" if plan.grid == "flexible" else "Wavelength"
        margins = any(one.margin_db is not None for one, _ in entries)
        yield f"{name:>10} {'Hops':>4} {'km':>7}{' Margin' * margins}  Lightpath and route"
        chained = {(one.demand, one.unit, one.role) for one, _ in entries if one.segment > 1}
        for one, state in sorted(entries, key=lambda entry: entry[0].wavelength):
            text = _describe(one, state, (one.demand, one.unit, one.role) in chained)
            yield from _wrapped(_figures(one, margins), text, width)
        yield ""
    if plan.blocked:
        yield f"{'Blocked':>10}  Demand and reason"
        for entry in plan.blocked:
            detail = f" ({entry.detail})" if entry.detail else ""
            text = f"{entry.demand}: {entry.reason}{detail}"
            yield from _wrapped(f"{entry.count:>10,}  ", text, width)
        yield ""


def _figures(lightpath: Lightpath, with_margin: bool) -> str:
    km = "-" if lightpath.km is None else f"{lightpath.km:,.0f}"
    margin = "-" if lightpath.margin_db is None else f"{lightpath.margin_db:.2f}"
    figures = f"{spectrum_text(lightpath):>10} {len(lightpath.links):>4} {km:>7}"
    return f"{figures} {margin:>6}  " if with_margin else f"{figures}  "


def _describe(lightpath: Lightpath, state: str, in_chain: bool) -> str:
    notes = [
        "backup" * (lightpath.role == "backup"),
        f"segment {lightpath.segment}" * in_chain,
        lightpath.mode,
        f"{lightpath.carries:,} requests" * (lightpath.carries > 1),
        state,
    ]
    marks = ", ".join(filter(None, notes))
    name = f"{lightpath.demand} unit {lightpath.unit}" + (f" ({marks})" if marks else "")
    return f"{name}: {' > '.join(lightpath.path)}"


def _wrapped(figures: str, text: str, width: int) -> list[str]:
    text, room = printable(text), max(width - len(figures) - 2, 20)
    first, *rest = (
        [text] if len(text) <= room else textwrap.wrap(text, room, break_on_hyphens=False)
    )
    return [figures + first, *(" " * (len(figures) + 2) + line for line in rest)]

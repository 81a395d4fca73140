"""Every lightpath and blocked demand of a plan as text, laid out without Rich for speed."""

import textwrap
from collections.abc import Iterator

from rwa.model import Lightpath, Plan
from rwa.report.text import printable


def listing(plan: Plan, width: int) -> Iterator[str]:
    """The lightpaths by wavelength, then the blocked demands, in lines of at most `width`."""
    entries = [(one, "existing" if one.existing else "") for one in plan.lightpaths]
    entries += [(one, "unlisted") for one in plan.unlisted]
    if entries:
        yield f"{'Wavelength':>10} {'Hops':>4} {'km':>7}  Lightpath and route"
        for lightpath, state in sorted(entries, key=lambda entry: entry[0].wavelength):
            km = "-" if lightpath.km is None else f"{lightpath.km:,.0f}"
            figures = f"{lightpath.wavelength:>10} {len(lightpath.links):>4} {km:>7}  "
            yield from _wrapped(figures, _describe(lightpath, state), width)
        yield ""
    if plan.blocked:
        yield f"{'Blocked':>10}  Demand and reason"
        for entry in plan.blocked:
            detail = f" ({entry.detail})" if entry.detail else ""
            text = f"{entry.demand}: {entry.reason}{detail}"
            yield from _wrapped(f"{entry.count:>10,}  ", text, width)
        yield ""


def _describe(lightpath: Lightpath, state: str) -> str:
    marks = ", ".join(filter(None, ["backup" if lightpath.role == "backup" else "", state]))
    name = f"{lightpath.demand} unit {lightpath.unit}" + (f" ({marks})" if marks else "")
    return f"{name}: {' > '.join(lightpath.path)}"


def _wrapped(figures: str, text: str, width: int) -> list[str]:
    text, room = printable(text), max(width - len(figures) - 2, 20)
    first, *rest = (
        [text] if len(text) <= room else textwrap.wrap(text, room, break_on_hyphens=False)
    )
    return [figures + first, *(" " * (len(figures) + 2) + line for line in rest)]

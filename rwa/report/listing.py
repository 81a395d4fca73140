"""Every lightpath and blocked demand of a plan as text, laid out without Rich for speed."""

import textwrap
from collections.abc import Iterator

from rwa.model import Lightpath, Plan
from rwa.report.figures import regenerated_paths, spectrum_text
from rwa.report.text import printable


def listing(plan: Plan, width: int) -> Iterator[str]:
    """Yield the lightpaths by wavelength, then the blocked demands, in lines of at most `width`."""
    if plan.lightpaths or plan.unlisted:
        yield from _lightpath_lines(plan, width)
        yield ""
    if plan.blocked:
        yield from _blocked_lines(plan, width)
        yield ""


def _lightpath_lines(plan: Plan, width: int) -> Iterator[str]:
    entries = [
        (lightpath, "existing" if lightpath.existing else "") for lightpath in plan.lightpaths
    ]
    entries += [(lightpath, "unlisted") for lightpath in plan.unlisted]
    with_margins = any(lightpath.margin_db is not None for lightpath, _ in entries)
    spectrum = "Slots" if plan.grid == "flexible" else "Wavelength"
    headings = f"{spectrum:>10} {'Hops':>4} {'km':>7}"
    if with_margins:
        headings += " Margin (dB)"
    yield f"{headings}  Lightpath and route"
    regenerated = regenerated_paths(plan)
    for lightpath, state in sorted(entries, key=lambda entry: entry[0].wavelength):
        is_segment = (lightpath.demand, lightpath.unit, lightpath.role) in regenerated
        text = _describe(lightpath, state, is_segment)
        yield from _wrapped(_figures(lightpath, with_margins), text, width)


def _blocked_lines(plan: Plan, width: int) -> Iterator[str]:
    yield f"{'Blocked':>10}  Demand and reason"
    for entry in plan.blocked:
        text = f"{entry.demand}: {entry.reason}"
        if entry.detail:
            text += f" ({entry.detail})"
        yield from _wrapped(f"{entry.count:>10,}  ", text, width)


def _figures(lightpath: Lightpath, with_margin: bool) -> str:
    km = "-" if lightpath.km is None else f"{lightpath.km:,.0f}"
    margin = "-" if lightpath.margin_db is None else f"{lightpath.margin_db:.2f}"
    figures = f"{spectrum_text(lightpath):>10} {len(lightpath.links):>4} {km:>7}"
    return f"{figures} {margin:>11}  " if with_margin else f"{figures}  "


def _describe(lightpath: Lightpath, state: str, is_segment: bool) -> str:
    notes = []
    if lightpath.role == "backup":
        notes.append("backup")
    if is_segment:
        notes.append(f"segment {lightpath.segment}")
    if lightpath.mode:
        notes.append(lightpath.mode)
    if lightpath.carries > 1:
        notes.append(f"{lightpath.carries:,} requests")
    if state:
        notes.append(state)
    name = f"{lightpath.demand} unit {lightpath.unit}"
    if notes:
        name += f" ({', '.join(notes)})"
    return f"{name}: {' > '.join(lightpath.path)}"


def _wrapped(figures: str, text: str, width: int) -> list[str]:
    """Put the text after the figures, and indent any further lines of it."""
    text = printable(text)
    indent = " " * (len(figures) + 2)
    room = max(width - len(indent), 20)
    if len(text) <= room:
        return [figures + text]
    first, *rest = textwrap.wrap(text, room, break_on_hyphens=False)
    return [figures + first, *(indent + line for line in rest)]

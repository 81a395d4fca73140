"""Every lightpath, trunk, service, blocked demand and step as text, without Rich for speed."""

import textwrap
from collections.abc import Iterator, Mapping, Sequence

from rwa.model import Lightpath, Plan, Restoration
from rwa.model.materials import signal_of
from rwa.model.trunks import Trunk, trunks_of
from rwa.report.claims import failure_name, spectrum_noun, why_blocked
from rwa.report.figures import lightpath_name, regenerated_paths, spectrum_text
from rwa.report.grooming_findings import fill, itinerary, riders, services_with_state, trunk_notes
from rwa.report.move_findings import StepRow, lightpaths_with_state, step_rows
from rwa.report.text import amount, printable, with_notes


def listing(plan: Plan, width: int) -> Iterator[str]:
    """Yield the lightpaths by wavelength, then any trunks, services, failures, blocking and steps.

    No line is longer than `width`.
    """
    if plan.lightpaths or plan.unlisted:
        yield from _lightpath_lines(plan, width)
        yield ""
    trunks = trunks_of(plan)
    if trunks:
        yield from _trunk_lines(trunks, width)
        yield ""
    if plan.services or plan.unlisted_services:
        yield from _service_lines(plan, trunks, width)
        yield ""
    for restoration in plan.restoration:
        yield from _restoration_lines(plan, restoration, width)
        yield ""
    if plan.blocked:
        yield from _blocked_lines(plan, width)
        yield ""
    if plan.moves:
        yield from step_lines(plan, step_rows(plan, ">"), width)
        yield ""


def step_lines(plan: Plan, rows: Sequence[StepRow], width: int) -> Iterator[str]:
    """Yield a heading, and then the steps, numbered from 1."""
    digits = max(len("Step"), len(f"{len(rows):,}"))
    yield f"{'Step':>{digits}}  Circuit, and where it moves"
    margin = " " * (digits + 2)
    noun = spectrum_noun(plan.summary)
    for number, row in enumerate(rows, 1):
        circuit = f"{row.circuit}, with {row.services}" if row.services else row.circuit
        yield from _wrapped(f"{number:>{digits},}  ", circuit, width)
        new = row.new
        if new.route == row.old.route:
            new = new._replace(route="the same route")
        for word, position in ("from", row.old), ("to", new):
            plural = "s" if "-" in position.spectrum else ""
            text = f"{noun}{plural} {position.spectrum} ({position.thz} THz): {position.route}"
            yield from _wrapped(f"{margin}{word:<5}", text, width)


def _lightpath_lines(plan: Plan, width: int) -> Iterator[str]:
    entries = sorted(lightpaths_with_state(plan), key=lambda entry: entry[0].wavelength)
    yield from _routes(plan, entries, "Lightpath and route", width)


def _restoration_lines(plan: Plan, restoration: Restoration, width: int) -> Iterator[str]:
    title = f"After {failure_name(restoration.kind, restoration.id)}"
    yield from _wrapped("", title, width)
    entries = [(lightpath, "") for lightpath in restoration.lightpaths]
    if entries:
        yield from _routes(plan, entries, "Restored lightpath and route", width)
    if restoration.unrestorable:
        yield from _wrapped("", f"Unrestorable: {', '.join(restoration.unrestorable)}", width)


def _routes(
    plan: Plan, entries: list[tuple[Lightpath, str]], heading: str, width: int
) -> Iterator[str]:
    """Tabulate lightpaths, each given with its state."""
    with_margins = any(lightpath.margin_db is not None for lightpath, _ in entries)
    spectrum = "Slots" if plan.grid == "flexible" else "Wavelength"
    headings = f"{spectrum:>10} {'Hops':>4} {'km':>7}"
    if with_margins:
        headings += " Margin (dB)"
    yield f"{headings}  {heading}"
    regenerated = regenerated_paths(lightpath for lightpath, _ in entries)
    for lightpath, state in entries:
        text = f"{lightpath_name(lightpath, regenerated, state)}: {' > '.join(lightpath.path)}"
        yield from _wrapped(_figures(lightpath, with_margins), text, width)


def _trunk_lines(trunks: Mapping[str, Trunk], width: int) -> Iterator[str]:
    yield f"{'Gb/s':>10} {'Used':>7} {'Full':>4}  Trunk, ends and clients"
    for trunk in trunks.values():
        rate = "-" if trunk.gbps is None else amount(trunk.gbps)
        figures = f"{rate:>10} {amount(trunk.load_gbps):>7} {fill([trunk]):>4}  "
        name = with_notes(trunk.id, trunk_notes(trunk))
        text = f"{name}: {trunk.source} to {trunk.target}; {riders(trunk)}"
        yield from _wrapped(figures, text, width)


def _service_lines(plan: Plan, trunks: Mapping[str, Trunk], width: int) -> Iterator[str]:
    yield f"{'Clients':>10} {'Signal':<12}  Service and trunks"
    for service, state in services_with_state(plan):
        name = with_notes(service.demand, [state] if state else [])
        figures = f"{service.count:>10,} {printable(signal_of(service)):<12}  "
        yield from _wrapped(figures, f"{name}: {itinerary(service, trunks, '>')}", width)


def _blocked_lines(plan: Plan, width: int) -> Iterator[str]:
    heading = "Not served" if plan.settings.defragment else "Blocked"
    yield f"{heading:>10}  Demand and reason"
    for entry in plan.blocked:
        text = f"{entry.demand}: {why_blocked(plan, entry)}"
        yield from _wrapped(f"{entry.count:>10,}  ", text, width)


def _figures(lightpath: Lightpath, with_margin: bool) -> str:
    km = "-" if lightpath.km is None else f"{lightpath.km:,.0f}"
    margin = "-" if lightpath.margin_db is None else f"{lightpath.margin_db:.2f}"
    figures = f"{spectrum_text(lightpath):>10} {len(lightpath.links):>4} {km:>7}"
    return f"{figures} {margin:>11}  " if with_margin else f"{figures}  "


def _wrapped(figures: str, text: str, width: int) -> list[str]:
    """Put the text after the figures, and indent any further lines of it."""
    text = printable(text)
    indent = " " * (len(figures) + 2)
    room = max(width - len(indent), 20)
    if len(text) <= room:
        return [figures + text]
    first, *rest = textwrap.wrap(text, room, break_on_hyphens=False)
    return [figures + first, *(indent + line for line in rest)]

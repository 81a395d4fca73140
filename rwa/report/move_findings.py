"""The moves of a plan as a method of procedure, and what they gain."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from rwa.model import Lightpath, Plan
from rwa.model.grids import plan_grid
from rwa.model.moves import before_moves, highest_of, key_of, steps_of
from rwa.model.trunks import trunks_of
from rwa.report.claims import request_noun
from rwa.report.figures import lightpath_name, regenerated_paths, spectrum_text
from rwa.report.grooming_findings import riders
from rwa.report.text import amount, counted

WITHOUT_MOVES = "no moves"  # the stage with the plan that was possible without any


class PositionText(NamedTuple):
    """Where a lightpath is before a step, or after it."""

    spectrum: str
    thz: str  # of its centre
    route: str
    links: tuple[str, ...]


class StepRow(NamedTuple):
    circuit: str
    services: str  # those on a trunk; empty for any other circuit
    old: PositionText
    new: PositionText
    highest: int  # of the lit lightpaths, once the step is done


_NOT_RECORDED = PositionText("?", "?", "not recorded", ())


def step_rows(plan: Plan, arrow: str) -> list[StepRow]:
    """A row for each move, in order. `arrow` joins the sites of a route."""
    grid = plan_grid(plan)
    regenerated = regenerated_paths(plan.lightpaths)
    lit_alone = replace(plan, services=tuple(one for one in plan.services if one.existing))
    services = {name: riders(trunk) for name, trunk in trunks_of(lit_alone).items()}

    def described(lightpath: Lightpath, other: Lightpath) -> PositionText:
        thz = grid.taken_by(lightpath.wavelength, lightpath.slots).thz
        route = _route(lightpath, other, arrow)
        return PositionText(spectrum_text(lightpath), amount(thz), route, lightpath.links)

    rows = []
    for before, after, highest in steps_of(plan):
        old = described(before, after) if before else _NOT_RECORDED
        new = described(after, before or after)
        circuit = lightpath_name(after, regenerated)
        rows.append(StepRow(circuit, services.get(after.trunk or "", ""), old, new, highest))
    return rows


def _route(lightpath: Lightpath, other: Lightpath, arrow: str) -> str:
    """Its sites, with its links and fibres where the sites alone would hide a difference."""
    route = f" {arrow} ".join(lightpath.path)
    if lightpath.path == other.path and lightpath.links != other.links:
        route += f", by {', '.join(lightpath.links)}"
    if lightpath.fibres and max(lightpath.fibres + other.fibres) > 1:
        noun = "fibres" if len(lightpath.fibres) > 1 else "fibre"
        route += f" ({noun} {', '.join(map(str, lightpath.fibres))})"
    return route


def highest_by_moves(plan: Plan) -> list[int]:
    """The highest wavelength or slot of the lit lightpaths after 0, 1, 2 and more moves."""
    return [highest_of(before_moves(plan)), *(step.highest for step in steps_of(plan))]


def lightpaths_with_state(plan: Plan) -> list[tuple[Lightpath, str]]:
    """Each lightpath with "existing", "moved", "unlisted" or, for a new one, nothing."""
    moved = set(map(key_of, plan.moves))
    entries = []
    for lightpath in plan.lightpaths:
        if key_of(lightpath) in moved:
            entries.append((lightpath, "moved"))
        else:
            entries.append((lightpath, "existing" if lightpath.existing else ""))
    return entries + [(lightpath, "unlisted") for lightpath in plan.unlisted]


def limit_note(plan: Plan) -> str:
    """What to add to the number of moves, where a higher limit might gain more."""
    return " (the limit)" if len(plan.moves) == plan.settings.max_moves else ""


def gain_sentence(plan: Plan) -> str:
    """Count the moves of `rwa plan --max-moves`, and compare with the plan that has none."""
    if not plan.moves:
        return "No lit lightpath is moved"
    moves = f"{counted(len(plan.moves), 'move')}{limit_note(plan)}"
    without = next((stage for stage in plan.stages if stage.name == WITHOUT_MOVES), None)
    if without is None:
        return f"{moves} of lit lightpaths"
    more = plan.summary.accommodated - without.accommodated
    saving = (without.cost or 0) - (plan.summary.cost or 0)
    if more > 0:
        return f"{moves}: {counted(more, f'more {request_noun(plan)}')} served than with no moves"
    if more == 0 and saving > 0:
        return f"{moves}: the cost is {amount(saving)} lower than with no moves"
    if plan.summary.priorities:
        return f"{moves}: more {request_noun(plan)}s of a higher priority served than with no moves"
    return f"{moves} of lit lightpaths"


def procedure_notes(plan: Plan) -> Iterator[str]:
    """What to know before carrying out the steps."""
    yield "Each step is make before break. It is safe to stop after any step."
    if not all(lightpath.existing for lightpath in plan.lightpaths):
        yield "New lightpaths are lit after the last move."
    if plan.restoration:
        yield "Restoration is planned only for the state after the last move."

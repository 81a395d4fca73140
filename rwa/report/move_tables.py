"""A plan's moves in the terminal."""

from collections.abc import Iterator

from rich.console import RenderableType
from rich.text import Text

from rwa.model import Demands, Plan
from rwa.report import defragment_findings, move_findings
from rwa.report.listing import step_lines
from rwa.report.terminal import WIDTH, naming, paragraph, result_style, side_by_side, titled_table
from rwa.report.text import counted

_STOPS = 7  # the most rows of "Where to stop"
_STEPS_IN_FULL = 5  # a longer list of steps is cut short
_FIRST_STEPS = 2  # what is left of it


def defragment_headlines(demands: Demands, plan: Plan) -> Iterator[Text]:
    style = result_style(defragment_findings.meets_bound(plan))
    yield paragraph(defragment_findings.headline(plan), style)
    yield from map(paragraph, defragment_findings.result_sentences(plan))
    for lead, names in defragment_findings.obstacles(plan):
        yield naming(lead, names, "yellow")
    not_lit = defragment_findings.not_lit_sentence(demands, plan)
    if not_lit:
        yield paragraph(not_lit, "cyan")


def defragment_tables(plan: Plan) -> Iterator[RenderableType]:
    stops = defragment_findings.stop_table(plan, _STOPS)
    stages = defragment_findings.stage_table(plan)
    if stops.rows or stages.rows:
        yield ""
        yield side_by_side(titled_table(stops), titled_table(stages))
    if stops.note:
        yield Text(stops.note, "dim")


def procedure(plan: Plan, steps_are_listed: bool) -> Iterator[RenderableType]:
    if not plan.moves:
        return
    yield ""
    if not steps_are_listed:
        yield from _first_steps(plan)
    yield from map(Text, move_findings.procedure_notes(plan))


def _first_steps(plan: Plan) -> Iterator[Text]:
    """Yield a short list of steps whole, and the start of a long one."""
    rows = move_findings.step_rows(plan, ">")
    shown = rows if len(rows) <= _STEPS_IN_FULL else rows[:_FIRST_STEPS]
    heading, *lines = step_lines(plan, shown, WIDTH)
    yield Text(heading, "bold")
    yield from map(Text, lines)
    if len(shown) < len(rows):
        rest = counted(len(rows) - len(shown), "more step")
        yield Text(f"and {rest}; --lightpaths lists them all", "dim")

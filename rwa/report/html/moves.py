"""The parts of a plan's page that are on its moves."""

from collections.abc import Iterator
from typing import NamedTuple

from rwa.model import Demands, Plan, Topology
from rwa.model.moves import key_of
from rwa.report import claims, defragment_findings, move_findings
from rwa.report.findings import FindingsTable, Tile
from rwa.report.html.charts import COLOURS, Chart, Series, staircase
from rwa.report.html.spectrum import SpectrumChart, spectrum_before_moves
from rwa.report.text import counted

MOST_STOPS = 40  # rows of "Where to stop"


class MovesPart(NamedTuple):
    steps: list[move_findings.StepRow]
    notes: list[str]
    # These two are None if the plan does not say where its lightpaths were at the start.
    chart: Chart | None
    before: SpectrumChart | None


class DefragmentPart(NamedTuple):
    headline: str
    meets_bound: bool
    sentences: list[str]
    obstacles: list[tuple[str, list[str]]]
    not_lit: str
    tables: list[FindingsTable]
    unserved: FindingsTable


def moves_part(topology: Topology, plan: Plan) -> MovesPart | None:
    if not plan.moves:
        return None
    steps = move_findings.step_rows(plan, "→")
    knows_start = all(step.old.links for step in steps)
    return MovesPart(
        steps=steps,
        notes=list(move_findings.procedure_notes(plan)),
        chart=_progress_chart(plan) if knows_start else None,
        before=spectrum_before_moves(topology, plan) if knows_start else None,
    )


def defragment_part(demands: Demands, plan: Plan) -> DefragmentPart:
    stops = defragment_findings.stop_table(plan, MOST_STOPS)
    rows = [
        (entry.demand, claims.why_blocked(plan, entry), f"{entry.count:,}")
        for entry in plan.blocked
    ]
    requests = f"{claims.request_noun(plan)}s".capitalize()
    return DefragmentPart(
        headline=defragment_findings.headline(plan),
        meets_bound=defragment_findings.meets_bound(plan),
        sentences=list(defragment_findings.result_sentences(plan)),
        obstacles=list(defragment_findings.obstacles(plan)),
        not_lit=defragment_findings.not_lit_sentence(demands, plan),
        tables=[stops, defragment_findings.stage_table(plan)],
        unserved=FindingsTable("Not served", ("Demand", "Why", requests), rows, text_columns=2),
    )


def moves_tile(plan: Plan) -> Tile:
    moved = counted(len(set(map(key_of, plan.moves))), "lightpath")
    return Tile("Moves", f"{len(plan.moves):,}", f"{moved} moved")


def defragment_tiles(demands: Demands, plan: Plan) -> Iterator[Tile]:
    top = defragment_findings.highest(plan)
    noun = claims.spectrum_noun(plan.summary)
    is_met = defragment_findings.meets_bound(plan)
    yield Tile(f"Highest {noun}", f"{top.after:,}", f"{top.before:,} before")
    freed = max(top.before - top.after, 0)
    yield Tile("GHz freed", defragment_findings.ghz_of(plan, freed), counted(freed, noun))
    yield moves_tile(plan)
    if plan.restoration:
        yield Tile("Over all failures", f"{top.in_any_state:,}", f"the highest {noun}")
    bound = claims.spectrum_bound(plan)
    if bound and not claims.omits_routable(plan):
        note = "the bound is met" if is_met else "lower bound"
        yield Tile("Fresh plan", f"{bound:,}", note, "good" if is_met else "")
    not_lit = defragment_findings.not_lit(demands, plan)
    if not_lit:
        requested = counted(plan.summary.requested, claims.request_noun(plan))
        yield Tile("Not lit", f"{not_lit:,}", f"of {requested}")


def _progress_chart(plan: Plan) -> Chart | None:
    """None if it would be flat. The bound is drawn only if it is for the lit lightpaths alone."""
    highest = move_findings.highest_by_moves(plan)
    if min(highest) == max(highest):
        return None
    label = f"Highest {claims.spectrum_noun(plan.summary)}"
    series = [Series("lit lightpaths", range(len(highest)), highest)]
    bound = claims.spectrum_bound(plan)
    all_lit = all(lightpath.existing for lightpath in plan.lightpaths)
    if bound and all_lit and not (plan.restoration or claims.omits_routable(plan)):
        ends = (0, len(highest) - 1)
        name = "bound of a fresh plan"
        series.append(Series(name, ends, (bound, bound), colour=COLOURS[2], dashed=True))
    return staircase(f"{label} after each move", series, ("Moves made", label))

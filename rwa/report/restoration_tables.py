"""A plan's restoration in the terminal."""

from collections.abc import Iterator

from rich.console import RenderableType
from rich.text import Text

from rwa.model import Demands, Plan, Topology
from rwa.report import restoration_findings as findings
from rwa.report.terminal import laid_out, naming, paragraph

_ROWS = 5  # the most unrestorable demands that are listed


def restoration_parts(topology: Topology, demands: Demands, plan: Plan) -> Iterator[RenderableType]:
    """Yield the worst failure, what is kept spare, and what cannot be restored."""
    impacts = findings.impacts_of(topology, demands, plan)
    if not impacts or not plan.lightpaths:
        return
    yield ""
    yield Text(findings.coverage_sentence(impacts), "bold")
    yield paragraph(findings.worst_sentence(plan, impacts))
    yield paragraph(findings.spare_spectrum(topology, plan).sentence)
    if plan.summary.spare_transceivers is not None:
        yield _spares(plan)
    table = findings.unrestorable_table(plan, impacts)
    if table.rows:
        yield ""
        yield paragraph(f"WARNING. {findings.unrestorable_warning(impacts)}", "bold red")
        yield laid_out(table._replace(rows=table.rows[:_ROWS]))
        if len(table.rows) > _ROWS:
            yield Text(f"and {len(table.rows) - _ROWS:,} more; --lightpaths lists them", "dim")
        yield Text(table.note, "dim")


def _spares(plan: Plan) -> Text:
    sentence = findings.spares_sentence(plan)
    places = [f"{site} ({count:,})" for site, count in findings.spare_sites(plan).items()]
    return naming(f"{sentence} at", places) if places else Text(sentence)

"""What a failure study found."""

from collections.abc import Iterator

from rwa.report.findings import Findings, FindingsTable, titled
from rwa.report.text import counted
from rwa.studies.failures import Failure, FailureStudy, Kind

NOUNS: dict[Kind, str] = {"link": "link", "srlg": "SRLG", "node": "node"}


def failure_findings(study: FailureStudy) -> Findings:
    tables = [_table(kind, failures) for kind, failures in by_kind(study).items()]
    return Findings(titled("Single failures", study.topology.name), [*_sentences(study)], tables)


def by_kind(study: FailureStudy) -> dict[Kind, list[Failure]]:
    """The failures of each kind that has any, worst first."""
    groups = {kind: [f for f in study.failures if f.kind == kind] for kind in NOUNS}
    return {kind: failures for kind, failures in groups.items() if failures}


def counting_noun(study: FailureStudy) -> str:
    """What the figures count. With no equipment, a request is a lightpath."""
    return "lightpath" if study.plan.summary.cost is None else "request"


def heading(kind: Kind) -> str:
    return NOUNS[kind][0].upper() + NOUNS[kind][1:]


def _sentences(study: FailureStudy) -> Iterator[str]:
    if not study.failures:
        yield "The topology has nothing of this kind to fail."
    for kind, failures in by_kind(study).items():
        total, worst = counted(len(failures), f"{NOUNS[kind]} failure"), failures[0]
        losing = sum(failure.lost > failure.lost_at_node for failure in failures)
        what = "traffic passing through" if kind == "node" else "traffic"
        sentence = f"{losing or 'None'} of {total} lose{'s' * (losing < 2)} {what}."
        if worst.lost:
            sentence += f" Worst: {worst.id}, with {counted(worst.lost, counting_noun(study))} lost"
            sentence += f" ({worst.lost_at_node:,} end there)." if worst.lost_at_node else "."
        yield sentence
    if any(failure.spare_transceivers is not None for failure in study.failures):
        yield (
            "Figures count requests. Restoration reuses the transceivers of cut paths, and assumes "
            "that any site has spares of any mode; Spares is how many it took."
        )
    if blocked := study.plan.summary.blocked:
        yield f"Not counted: {counted(blocked, 'request')} blocked before any failure."


def _table(kind: Kind, failures: list[Failure]) -> FindingsTable:
    columns = {"Hit": "hit", "Saved": "saved", "Restorable": "restorable", "Lost": "lost"}
    note = "Hit = saved by a backup + restorable in spare capacity + lost."
    if kind == "node":
        columns["End there"] = "lost_at_node"
        note = "End there: lost because they start or end at the node."
    if any(failure.lost_bound < failure.lost for failure in failures):
        columns["At least"] = "lost_bound"
        note += " At least: proved lost, however the rest are restored."
    if any(failure.backups_hit for failure in failures):
        columns["Backups cut"] = "backups_hit"
    if any(failure.spare_transceivers is not None for failure in failures):
        columns["Spares"] = "spare_transceivers"
    rows = [(f.id, *(f"{getattr(f, name):,}" for name in columns.values())) for f in failures]
    return FindingsTable(
        f"{heading(kind)} failures, worst first", (heading(kind), *columns), rows, note=note
    )

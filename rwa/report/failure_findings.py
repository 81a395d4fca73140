"""What a failure study found."""

from collections.abc import Iterator

from rwa.report.findings import Findings, FindingsTable, titled
from rwa.report.text import counted, listed
from rwa.studies.failures import Failure, FailureStudy, Kind

NOUNS: dict[Kind, str] = {"link": "link", "srlg": "SRLG", "node": "node"}


def failure_findings(study: FailureStudy) -> Findings:
    tables = [_table(study, kind, failures) for kind, failures in by_kind(study).items()]
    return Findings(titled("Single failures", study.topology.name), [*_sentences(study)], tables)


def by_kind(study: FailureStudy) -> dict[Kind, list[Failure]]:
    """Group the failures by kind, worst first. A kind that has none is left out."""
    groups = {}
    for kind in NOUNS:
        failures = [failure for failure in study.failures if failure.kind == kind]
        if failures:
            groups[kind] = failures
    return groups


def counting_noun(study: FailureStudy) -> str:
    """What the figures count. With no equipment, a request is a lightpath."""
    if study.counts_clients:
        return "client"
    return "lightpath" if study.plan.summary.cost is None else "request"


def heading(kind: Kind) -> str:
    return NOUNS[kind][0].upper() + NOUNS[kind][1:]


def _sentences(study: FailureStudy) -> Iterator[str]:
    if not study.failures:
        yield "The topology has nothing of this kind to fail."
    noun = counting_noun(study)
    for kind, failures in by_kind(study).items():
        yield _losses(kind, failures, noun)
    if study.plan.restores and study.failures:
        yield _reliance_on_replanning(study, noun)
    if any(failure.spare_transceivers is not None for failure in study.failures):
        yield (
            f"The tables count {noun}s. Replanning reuses the transceivers of cut paths, and "
            "assumes that every site has spare transceivers of every mode."
        )
    blocked = study.plan.summary.blocked
    if blocked:
        unit = "client" if study.counts_clients else "request"
        yield f"Before any failure: {counted(blocked, unit)} blocked, and counted only if lit."


def _reliance_on_replanning(study: FailureStudy, noun: str) -> str:
    """Say where the plan's own restoration is not all that keeps traffic up."""
    kinds = []
    for kind, failures in by_kind(study).items():
        count = sum(failure.replanned > 0 for failure in failures)
        if count:
            kinds.append(counted(count, f"{NOUNS[kind]} failure"))
    if not kinds:
        return f"No {noun} relies on replanning."
    return (
        f"After {listed(kinds)}, some {noun}s rely on replanning: "
        "the plan holds no new path for them."
    )


def _losses(kind: Kind, failures: list[Failure], noun: str) -> str:
    """Say how many failures of one kind lose traffic, and which is the worst."""
    total = counted(len(failures), f"{NOUNS[kind]} failure")
    losing = sum(failure.lost_in_transit > 0 for failure in failures)
    verb = "lose" if losing > 1 else "loses"
    traffic = "transit traffic" if kind == "node" else "traffic"
    sentence = f"{losing or 'None'} of {total} {verb} {traffic}."
    if len(failures) == 1 and not losing:
        sentence = f"The only {NOUNS[kind]} failure loses no {traffic}."
    if not losing:  # so all that is lost starts or ends at a failed node
        busiest = max(failures, key=lambda failure: failure.lost)
        if not busiest.lost:
            return sentence
        most = f"{counted(busiest.lost, noun)}, at {busiest.id}"
        return f"{sentence} The most that start or end at one node are {most}."
    worst = failures[0]
    sentence += f" Worst: {worst.id}, with {counted(worst.lost, noun)} lost"
    if worst.lost_at_node:
        sentence += f" ({worst.lost_at_node:,} starting or ending there)"
    return f"{sentence}."


def _table(study: FailureStudy, kind: Kind, failures: list[Failure]) -> FindingsTable:
    fields = {"Hit": "hit", "Saved": "saved"}
    parts = "saved by a backup"
    if study.plan.restores:
        fields["Restored"] = "restored"
        parts += " + restored as planned"
    fields |= {"Replanned": "replanned", "Lost": "lost"}
    notes = [f"Hit = {parts} + replanned in free spectrum + lost."]
    if kind == "node":
        fields["End there"] = "lost_at_node"
        notes.append("End there: lost because they start or end at the node.")
    if kind == "node" and study.plan.restores:
        notes.append("The order leaves those out.")
    if any(failure.lost_bound < failure.lost for failure in failures):
        fields["Min lost"] = "lost_bound"
        notes.append("Min lost: any replanning is proved to lose at least this many.")
    if any(failure.backups_hit for failure in failures):
        fields["Backups cut"] = "backups_hit"
        notes.append("Backups cut: traffic that keeps working, but loses its backup.")
    if any(failure.spare_transceivers is not None for failure in failures):
        fields["Spares"] = "spare_transceivers"
        notes.append("Spares: the spare transceivers that the new paths take.")
    rows = []
    for failure in failures:
        counts = [f"{getattr(failure, name):,}" for name in fields.values()]
        rows.append((failure.id, *counts))
    title = f"{heading(kind)} failures, worst first"
    return FindingsTable(title, (heading(kind), *fields), rows, note=" ".join(notes))

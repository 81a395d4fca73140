"""What a capacity study found."""

from collections.abc import Iterator

from rwa.report.findings import Findings, FindingsTable, titled
from rwa.report.text import amount, counted
from rwa.studies.capacity import CapacityStudy

_VERDICTS = {"planned": "planned", "undecided": "no plan found", "impossible": "proved impossible"}


def capacity_findings(study: CapacityStudy) -> Findings:
    tables = [_curve(study), _bottlenecks(study), _upgrades(study)]
    return Findings(titled("Room to grow", study.topology.name), list(_sentences(study)), tables)


def times(scale: float) -> str:
    return f"{scale:,.2f}\N{MULTIPLICATION SIGN}"


def goal(study: CapacityStudy) -> str:
    return f"at most {study.target * 100:g}% blocking" if study.target else "no blocking"


def curve_measures(study: CapacityStudy) -> dict[str, str]:
    """What each plan on the curve takes: the headings, and the fields of its points."""
    flexible = study.topology.grid == "flexible"
    measures = {"Highest slot": "highest_slot"} if flexible else {"Wavelengths": "wavelengths"}
    return measures if study.today.cost is None else measures | {"Cost": "cost"}


def _sentences(study: CapacityStudy) -> Iterator[str]:
    today, planned, impossible = study.today, study.largest_planned, study.smallest_impossible
    if planned is None:
        yield f"The target ({goal(study)}) was missed at every scale tried, down to 0.01."
    else:
        yield (
            f"Largest scale planned with {goal(study)}: {times(planned.scale)} "
            f"({counted(planned.offered, 'request')}; {today.offered:,} today)."
        )
    if impossible is None:
        yield f"No scale up to {times(study.curve[-1].scale)} is proved impossible."
    else:
        yield (
            f"Smallest scale proved impossible: {times(impossible.scale)} "
            f"(at least {impossible.blocked_bound:,} of {impossible.offered:,} must be blocked)."
        )
    if gains := [i for i, upgrade in enumerate(study.upgrades, 1) if upgrade.extra_scale]:
        first = study.upgrades[: gains[0]]
        links = " and ".join(upgrade.link for upgrade in first)
        yield f"One more fibre on {links} makes room for {times(first[-1].scale)}."
    if today.verdict != "planned":
        yield f"Today's traffic already misses the target, with {today.blocked:,} blocked."
    if today.unroutable:
        yield (
            f"Left out: {counted(today.unroutable, 'request')} of today's that cannot be routed "
            "at any capacity; rwa plan gives the reasons."
        )


def _curve(study: CapacityStudy) -> FindingsTable:
    *_, (heading, measure) = curve_measures(study).items()  # only one fits the terminal
    keys = ("offered", measure, "blocked", "blocked_bound")
    rows = [
        (
            times(point.scale),
            _VERDICTS[point.verdict],
            *(amount(getattr(point, key)) for key in keys),
            f"{point.blocking:.1%}",
        )
        for point in study.curve
    ]
    columns = ("Scale", "Target", "Requests", heading, "Blocked", "At least", "Blocking")
    note = "Each demand is scaled and rounded up, so small demands grow in jumps."
    return FindingsTable("Blocking against load", columns, rows, text=2, note=note)


def _bottlenecks(study: CapacityStudy) -> FindingsTable:
    rows = [(link.link, f"{link.used:,}", f"{link.slots:,}") for link in study.bottlenecks]
    if any(link.proved for link in study.bottlenecks):
        note = "The proof of blocking rests on these links: rerouting cannot relieve them all."
    else:
        note = "These are the tightest links in the first plan that missed the target."
    lit = "Slots lit" if study.topology.grid == "flexible" else "Lit"
    return FindingsTable("Links that run out", ("Link", lit, "Of"), rows, note=note)


def _upgrades(study: CapacityStudy) -> FindingsTable:
    rows = [
        (
            f"{number}. {upgrade.link}",
            "-" if upgrade.km is None else f"{upgrade.km:,.0f}",
            times(upgrade.scale) if upgrade.scale else "-",
            f"{upgrade.extra_scale:+.2f}",
            f"{upgrade.extra_units:+,}",
            f"{upgrade.blocked_before:,} → {upgrade.blocked_after:,}",
        )
        for number, upgrade in enumerate(study.upgrades, 1)
    ]
    note = (
        "Each fibre pair is added to those above it, and confirmed by replanning. "
        "Blocked: before and after, at the first scale that missed the target before."
    )
    columns = ("Add a fibre on", "km", "Scale", "Gain", "Requests", "Blocked")
    return FindingsTable("Best next fibres", columns, rows, note=note)

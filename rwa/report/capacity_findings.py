"""What a capacity study found."""

from collections.abc import Iterator, Sequence

from rwa.model import Plan, lit_lightpaths
from rwa.report.findings import Findings, FindingsTable, titled
from rwa.report.text import amount, counted
from rwa.studies.bottlenecks import Bottleneck
from rwa.studies.capacity import CapacityStudy

_VERDICTS = {
    "planned": "target met",
    "undecided": "no plan found",
    "impossible": "proved impossible",
}


def capacity_findings(study: CapacityStudy) -> Findings:
    tables = [_curve(study), _bottlenecks(study), _upgrades(study)]
    return Findings(titled("Room to grow", study.topology.name), list(_sentences(study)), tables)


def times(scale: float) -> str:
    return f"{scale:,.2f}\N{MULTIPLICATION SIGN}"


def goal(study: CapacityStudy) -> str:
    return f"at most {study.target * 100:g}% blocking" if study.target else "no blocking"


def traffic_noun(study: CapacityStudy) -> str:
    """What the figures count."""
    return "request" if study.today.offered_gbps is None else "client"


def curve_measures(study: CapacityStudy) -> dict[str, str]:
    """Return the fields of a point that say what its plan takes, with their headings."""
    if study.topology.grid == "flexible":
        measures = {"highest_slot": "Highest slot"}
    else:
        measures = {"wavelengths": "Wavelengths"}
    if study.today.cost is not None:
        measures["cost"] = "Cost"
    return measures


def _sentences(study: CapacityStudy) -> Iterator[str]:
    yield _planned_sentence(study)
    yield _impossible_sentence(study)
    yield from _first_gain(study)
    today = study.today
    if today.verdict != "planned":
        yield f"Today's traffic already misses the target, with {today.blocked:,} blocked."
    if today.unroutable:
        yield (
            f"Not counted: {today.unroutable:,} of today's {traffic_noun(study)}s, which more "
            "capacity would not serve. Run `rwa plan` for the reasons."
        )


def _planned_sentence(study: CapacityStudy) -> str:
    planned = study.largest_planned
    if planned is None:
        return f"The target ({goal(study)}) was missed at every scale tried, down to 0.01."
    traffic = counted(planned.offered, traffic_noun(study))
    if planned.offered_gbps is not None:
        traffic += f", {amount(planned.offered_gbps)} Gb/s"
    return (
        f"Largest scale planned with {goal(study)}: {times(planned.scale)} "
        f"({traffic}; {study.today.offered:,} today)."
    )


def _impossible_sentence(study: CapacityStudy) -> str:
    impossible = study.smallest_impossible
    if impossible is None:
        return f"No scale up to {times(study.curve[-1].scale)} is proved impossible."
    return (
        f"Smallest scale proved impossible: {times(impossible.scale)} "
        f"(at least {impossible.blocked_bound:,} of {impossible.offered:,} must be blocked)."
    )


def _first_gain(study: CapacityStudy) -> Iterator[str]:
    """Name the upgrades up to the first that raises the scale, if any does."""
    links = []
    for upgrade in study.upgrades:
        links.append(upgrade.link)
        if upgrade.extra_scale:
            places = links[0] if len(links) == 1 else f"each of {' and '.join(links)}"
            yield f"One more fibre on {places} raises the scale to {times(upgrade.scale)}."
            return


def _curve(study: CapacityStudy) -> FindingsTable:
    measures = curve_measures(study)
    measure = list(measures)[-1]  # only one fits the terminal
    rows = [
        (
            times(point.scale),
            _VERDICTS[point.verdict],
            amount(point.offered),
            amount(getattr(point, measure)),
            amount(point.blocked),
            f"{point.blocking:.1%}",
            amount(point.blocked_bound),
        )
        for point in study.curve
    ]
    noun = traffic_noun(study)
    offered = f"{noun.capitalize()}s"
    columns = ("Scale", "Result", offered, measures[measure], "Blocked", "Share", "Min blocked")
    note = (
        f"Min blocked: every plan is proved to block at least this many {noun}s. "
        "Each demand is scaled and rounded up, so small demands grow in jumps."
    )
    return FindingsTable("Blocking against load", columns, rows, text_columns=2, note=note)


def _bottlenecks(study: CapacityStudy) -> FindingsTable:
    tightest = "These are the tightest links at the lowest scale that missed the target."
    return bottleneck_table(study.bottlenecks, study.plan, tightest)


def bottleneck_table(links: Sequence[Bottleneck], plan: Plan, unproved: str) -> FindingsTable:
    """`unproved` is the note for links that are in no proof of blocking."""
    rows = [(link.link, f"{link.used:,}", f"{link.slots:,}") for link in links]
    note = unproved
    if any(link.proved for link in links):
        is_around_lit = not plan.may_move and any(one.existing for one in lit_lightpaths(plan))
        routes = "the routes of the new lightpaths" if is_around_lit else "the routes"
        note = f"Together these links make blocking unavoidable, whatever {routes}."
    if plan.restores:
        note += " What is used is the most in any state: with no failure, or after any one."
    used = "Slots used" if plan.grid == "flexible" else "Wavelengths used"
    return FindingsTable("Links that run out", ("Link", used, "Capacity"), rows, note=note)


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
    noun = traffic_noun(study)
    note = (
        "Each fibre pair comes on top of those above it, and is confirmed by replanning. "
        f"Blocked: the {noun}s blocked without this fibre and with it, at the first scale that "
        "missed the target without it."
    )
    columns = ("Add a fibre on", "km", "New scale", "Gain", f"More {noun}s", "Blocked")
    return FindingsTable("Best next fibres", columns, rows, note=note)

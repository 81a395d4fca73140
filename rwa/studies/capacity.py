"""How far traffic can grow, which links run out, and where the next fibres should go."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

from rwa import limits
from rwa.errors import InputError
from rwa.model import (
    Demands,
    Equipment,
    Lightpath,
    Link,
    Plan,
    Protection,
    Topology,
)
from rwa.model.grids import lit_network_on_grid
from rwa.model.problem import PlanningProblem, SearchOptions, grooms, reusable, site_list
from rwa.model.topology import GridKind
from rwa.model.validate import check_problem
from rwa.monitor import Monitor
from rwa.physics.grid_choice import first_frequency_for, spacing_for
from rwa.studies.aftermath import unrestorable_demands
from rwa.studies.bottlenecks import Bottleneck, bottlenecks, ranked_links
from rwa.studies.changes import (
    checked_plan,
    converted_topology,
    with_extra_fibre,
    with_survival_applied,
    without_capacities,
    without_links,
)
from rwa.studies.growth import TODAY, Growth, LoadPoint, Question, Trial, is_planned
from rwa.studies.workers import local_workers

CURVE = (0.5, 0.75, 1.1, 1.25, 1.5)  # multiples of the largest planned scale
CANDIDATES = 6  # links that are tried for each addition
SHORTLIST_WORK = 150_000  # line rates times links, over the candidates that get a real trial
MAX_TARGET = 0.5


@dataclass(frozen=True)
class Upgrade:
    """One more fibre pair on a link, on top of the upgrades before it."""

    link: str
    fibres: int  # after the upgrade
    km: float | None
    scale: float  # the largest that was then planned; 0 if there is still none
    offered: int  # the units of traffic at that scale
    extra_scale: float
    extra_units: int
    blocked_before: int  # at the first scale that missed the target before the upgrade
    blocked_after: int


@dataclass(frozen=True)
class CapacityStudy:
    """The limit of growth. Each point's `scale` can be given to `Demands.scaled`."""

    topology: Topology
    target: float
    today: LoadPoint
    largest_planned: LoadPoint | None  # None if even the smallest traffic misses the target
    smallest_impossible: LoadPoint | None  # None if no scale that was tried has a proof
    curve: tuple[LoadPoint, ...]
    bottlenecks: tuple[Bottleneck, ...]
    upgrades: tuple[Upgrade, ...]
    plan: Plan  # at the largest planned scale, or else at the smallest scale


def capacity_study(
    topology: Topology,
    demands: Demands,
    *,
    existing: Plan | Iterable[Lightpath] = (),
    target: float = 0.0,
    upgrades: int = 3,
    seed: int = 0,
    effort: float = 1.0,
    jobs: int | None = None,
    monitor: Monitor | None = None,
    equipment: Equipment | None = None,
    regenerators: bool = True,
    grid: GridKind | None = None,
    spacing_ghz: float | None = None,
    first_thz: float | None = None,
    grooming: bool | None = None,
    switch: str | Iterable[str] = (),
    restoration: Protection | None = None,
    protection: Protection | None = None,
) -> CapacityStudy:
    """Find the largest scale of `demands` whose blocking ratio is at most `target`.

    Units that no amount of capacity could carry are left out of the ratio. `upgrades` fibre
    pairs are then added one at a time, each where replanning shows that it buys the most.
    A client counts as one request, whatever its rate.
    The last nine options are those of `rwa.plan`.
    """
    problem = PlanningProblem(
        topology,
        demands,
        existing=reusable(existing),
        equipment=equipment,
        regenerators=regenerators,
        grid=grid,
        spacing_ghz=spacing_ghz,
        first_thz=first_thz,
        grooming=grooming,
        switch=site_list(switch),
        restoration=restoration,
        protection=protection,
    )
    options = SearchOptions(seed=seed, effort=effort, jobs=jobs)
    return study_capacity(problem, options, target, upgrades, monitor or Monitor())


def study_capacity(
    problem: PlanningProblem, options: SearchOptions, target: float, upgrades: int, monitor: Monitor
) -> CapacityStudy:
    """Do the work of `capacity_study`. Any capacity, direction or reach must be applied already."""
    problem = with_survival_applied(problem)
    check_problem(problem.topology, problem.demands)
    if not 0 <= target <= MAX_TARGET:
        raise InputError(f"--target must be from 0 to {MAX_TARGET} (0.01 is 1%), not {target:g}")
    question = Question(_with_grid_settled(problem), options, target)
    topology = question.problem.topology
    question = replace(question, giving_way=_giving_way(question))
    _check_bounded(question)
    with local_workers(monitor, options.jobs) as workers:
        growth = Growth(question, workers)
        planned = _first_estimate(growth, topology)
        samples = _curve_samples(growth, topology, planned)
        planned, impossible = _limits(growth, topology, planned)
        added = tuple(_upgrades(growth, topology, planned, upgrades))
    best = growth.trial(topology, planned or 1)
    today = replace(growth.point(topology, TODAY), scale=1.0)
    first_missed = growth.point(topology, growth.next_tried(topology, planned))
    landmarks = [first_missed, today, best.point, impossible or today]
    witness = _witness(growth, topology, planned)
    return CapacityStudy(
        topology=topology,
        target=target,
        today=today,
        largest_planned=best.point if planned else None,
        smallest_impossible=impossible,
        curve=_curve(samples, landmarks, best.point),
        bottlenecks=bottlenecks(question.usable(topology), witness),
        upgrades=added,
        plan=best.plan,
    )


def _with_grid_settled(problem: PlanningProblem) -> PlanningProblem:
    """Choose the frequencies as `rwa.plan` would, so that all trials number the spectrum alike."""
    spacing_ghz = spacing_for(problem.existing, problem.spacing_ghz)
    first_thz = problem.first_thz
    if first_thz is None:
        first_thz = first_frequency_for(
            converted_topology(problem), problem.equipment, problem.existing, spacing_ghz
        )
    problem = replace(problem, spacing_ghz=spacing_ghz, first_thz=first_thz)
    topology = converted_topology(problem)
    lit = lit_network_on_grid(problem.existing, topology.grid, spacing_ghz, first_thz)
    return replace(problem, topology=topology, existing=lit)


def _giving_way(question: Question) -> frozenset[str]:
    """Find the demands that diversity blocks even if spectrum never runs out."""
    diverse = question.problem.demands.diverse_ids
    if not diverse:
        return frozenset()
    plan = question.attempt((without_capacities(question.problem.topology), TODAY)).plan
    lacking = {entry.demand for entry in plan.blocked if entry.reason == "no-disjoint-path"}
    return frozenset(lacking & diverse)


def _check_bounded(question: Question) -> None:
    """Refuse a problem whose traffic could grow without limit."""
    problem = question.problem
    links = question.usable(problem.topology).links
    limited = {link.id for link in links if link.capacity is not None}
    if not limited:
        raise InputError("no link has a capacity, so traffic can grow for ever; give --capacity")
    if len(limited) == len(problem.topology.links):
        return

    def planned(variant: PlanningProblem) -> Plan:
        unlit = replace(variant, existing=(), grooming=grooms(variant))
        return checked_plan(unlit, SearchOptions(refine=False, jobs=1))

    whole = planned(problem)
    unlimited = planned(without_links(problem, limited))
    on_all_links = question.judge(problem.topology, whole, 1).offered
    point = question.judge(problem.topology, unlimited, 1)
    unrestored = _left_without_restoration(problem, unlimited, whole)
    on_unlimited_links = point.offered - point.blocked - unrestored
    need_limited_links = on_all_links - on_unlimited_links
    if on_unlimited_links and need_limited_links <= question.target * on_all_links:
        raise InputError(
            "links without a capacity can carry this traffic at any scale; give --capacity"
        )


def _left_without_restoration(problem: PlanningProblem, unlimited: Plan, whole: Plan) -> int:
    """Count the requests that the unlimited links can carry, but that only others can restore."""
    demands = problem.demands

    def unrestorable(plan: Plan) -> set[tuple[str, str, str]]:
        return {
            (entry.kind, entry.id, demand.id)
            for entry in plan.restoration
            for demand in unrestorable_demands(demands, plan, entry)
        }

    names = {name for _, _, name in unrestorable(unlimited) - unrestorable(whole)}
    return sum(demands.by_id[name].count for name in names)


def _first_estimate(growth: Growth, topology: Topology) -> int:
    """Return the largest percentage that quick trials can plan, or 0."""
    has_traffic = growth.question.problem.demands.units > 0
    if has_traffic:
        growth.try_all([topology], [TODAY, 2 * TODAY])
    if not has_traffic or not growth.point(topology, TODAY).offered:
        raise InputError("no demand can be routed, so there is no traffic to grow")
    return growth.frontier([topology], is_planned, 0, stride=TODAY).accepted


def _curve_samples(growth: Growth, topology: Topology, planned: int) -> list[LoadPoint]:
    """Plan points on both sides of `planned`. A scale already tried stands in for one near it."""
    centre = planned or growth.top(1)
    tried = [percent for percent in growth.trials[topology] if percent != planned]
    wanted = [max(1, round(centre * multiple)) for multiple in CURVE]
    percents = [_nearby(percent, tried) for percent in wanted]
    growth.try_all([topology], [TODAY, *percents])
    return [growth.point(topology, percent) for percent in percents]


def _nearby(wanted: int, tried: list[int]) -> int:
    """Return the nearest percentage that was tried, if it is within a twelfth of the wanted one."""
    near = [percent for percent in tried if abs(percent - wanted) < wanted / 12]
    return min(near, key=lambda percent: abs(percent - wanted), default=wanted)


def _curve(
    samples: list[LoadPoint], landmarks: list[LoadPoint], best: LoadPoint
) -> tuple[LoadPoint, ...]:
    """Return one point for each load, in order. A later landmark replaces an earlier point."""
    by_load = {}
    for point in samples:
        is_outdated = point.verdict == "undecided" and point.offered <= best.offered
        if not is_outdated:
            by_load[point.offered] = point
    for point in landmarks:
        by_load[point.offered] = point
    return tuple(by_load[load] for load in sorted(by_load))


def _limits(growth: Growth, topology: Topology, planned: int) -> tuple[int, LoadPoint | None]:
    """Bring the largest planned percentage and the first impossible point close together."""
    impossible = _smallest_impossible(growth, topology, planned)
    planned = _largest_planned(growth, topology, impossible)
    if impossible is None:
        return planned, None
    growth.settle(topology, planned, round(impossible.scale * 100))
    impossible = _smallest_impossible(growth, topology, planned)
    return _largest_planned(growth, topology, impossible), impossible


def _smallest_impossible(growth: Growth, topology: Topology, planned: int) -> LoadPoint | None:
    """Search below the lowest trial that has a proof, if there is such a trial."""
    above = [percent for percent in growth.trials[topology] if percent > planned]
    proved = [percent for percent in above if not _may_fit(growth.point(topology, percent))]
    if not proved:
        return None
    lowest_proved = min(proved)
    unproved = max((percent for percent in above if percent < lowest_proved), default=planned)
    frontier = growth.frontier(
        [topology], _may_fit, unproved, rejected=growth.bottom(lowest_proved)
    )
    return replace(growth.point(topology, frontier.rejected), scale=frontier.rejected / 100)


def _may_fit(point: LoadPoint) -> bool:
    return point.verdict != "impossible"


def _largest_planned(growth: Growth, topology: Topology, impossible: LoadPoint | None) -> int:
    """Look through all trials, since one above the first that missed may have met the target."""
    trials = growth.trials[topology]
    missed = [trial.point.scale for trial in trials.values() if not is_planned(trial.point)]
    ceiling = impossible.scale if impossible else max(missed)
    largest = 0
    for percent, trial in trials.items():
        if is_planned(trial.point) and trial.point.scale < ceiling:
            largest = max(largest, percent)
    return largest


def _witness(growth: Growth, topology: Topology, planned: int) -> Trial:
    """Return the trial that best shows what runs out.

    That is the nearest above `planned` that has a proof, or else simply the nearest.
    """
    trials = growth.trials[topology]
    above = [trials[percent] for percent in sorted(trials) if percent > planned]
    proved = [trial for trial in above if trial.point.verdict == "impossible"]
    return proved[0] if proved else above[0]


def _upgrades(growth: Growth, topology: Topology, planned: int, count: int) -> Iterator[Upgrade]:
    """Add fibres greedily. One that buys nothing alone may still open the way for the next."""

    def offered(network: Topology, percent: int) -> int:
        return growth.point(network, percent).offered if percent else 0

    for number in range(1, count + 1):
        growth.stage = f"Fibre {number} of {count}"
        choice = _best_addition(growth, topology, planned)
        if choice is None:
            return
        link, upgraded, reached = choice
        missed = growth.next_tried(topology, planned)
        if planned and reached == planned:  # what fitted before still fits
            growth.trials[upgraded][planned] = growth.trial(topology, planned)
        yield Upgrade(
            link=link.id,
            fibres=link.fibres + 1,
            km=link.km,
            scale=reached / 100,
            offered=offered(upgraded, reached),
            extra_scale=(reached - planned) / 100,
            extra_units=offered(upgraded, reached) - offered(topology, planned),
            blocked_before=growth.point(topology, missed).blocked,
            blocked_after=growth.point(upgraded, missed).blocked,
        )
        topology = upgraded
        planned = reached


def _best_addition(
    growth: Growth, topology: Topology, planned: int
) -> tuple[Link, Topology, int] | None:
    """Return the link to upgrade, the network that results, and the percentage that it reaches."""
    candidates = _candidate_links(growth, topology, planned)
    if not candidates:
        return None
    upgraded_link = {with_extra_fibre(topology, link.id): link for link in candidates}
    missed = growth.next_tried(topology, planned)
    stride = max(1, missed // 16)
    finalists = _shortlist(growth, list(upgraded_link), missed + stride)
    growth.try_all(finalists, [missed])
    passing = [network for network in finalists if is_planned(growth.point(network, missed))]
    if not passing:
        best = growth.least_blocked(finalists, missed)
        return upgraded_link[best], best, planned
    frontier = growth.frontier(passing, is_planned, missed, stride=stride)
    return upgraded_link[frontier.network], frontier.network, frontier.accepted


def _candidate_links(growth: Growth, topology: Topology, planned: int) -> list[Link]:
    """Return the tightest links that can take another fibre."""
    witness = _witness(growth, topology, planned)
    ranked = ranked_links(growth.question.usable(topology), witness)
    links = [topology.link_by_id[entry.link] for entry in ranked if entry.slots]
    return [link for link in links if link.fibres < limits.FIBRES][:CANDIDATES]


def _shortlist(growth: Growth, networks: list[Topology], percent: int) -> list[Topology]:
    """Keep all networks if plans are cheap, and else those that the fast greedy method favours."""
    work_per_plan = growth.line_rates(percent) * len(networks[0].links)
    affordable = max(2, SHORTLIST_WORK // work_per_plan)
    if len(networks) <= affordable:
        return networks
    options = replace(growth.question.options, method="greedy")
    greedy = Growth(replace(growth.question, options=options), growth.workers, growth.stage)
    greedy.try_all(networks, [percent])
    ranked = sorted(networks, key=lambda network: greedy.point(network, percent).blocked)
    return ranked[:affordable]

"""What each single failure of a link, a shared-risk group or a node does to a plan."""

from collections import Counter
from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace
from typing import NamedTuple, get_args

from rwa.checking import examine
from rwa.errors import InputError
from rwa.model import (
    Demand,
    Demands,
    Equipment,
    Lightpath,
    Plan,
    Protection,
    Restoration,
    Topology,
    lit_lightpaths,
)
from rwa.model.chains import lit_chains
from rwa.model.failures import Outage, ends_at, outages_of
from rwa.model.frequencies import FIRST_THZ
from rwa.model.plan import FailureKind
from rwa.model.problem import PlanningProblem, SearchOptions, as_planned, reusable, site_list
from rwa.model.topology import SPACING_GHZ, GridKind
from rwa.model.trunks import with_one_mode
from rwa.model.validate import check_switches
from rwa.monitor import Monitor
from rwa.physics.grid_choice import spacing_for
from rwa.studies.aftermath import aftermath
from rwa.studies.changes import checked_plan, converted_topology, with_survival_applied
from rwa.studies.cuts import Chain, lightpaths_of
from rwa.studies.replanning import FailedNetwork
from rwa.studies.workers import local_workers

Kind = FailureKind
KINDS: tuple[Kind, ...] = get_args(Kind)
MOST_FAULTS = 20  # that are listed when a given plan does not fit the problem


@dataclass(frozen=True)
class Failure:
    """The outcome of one failure, in requests. `hit` is `saved + restorable + lost`.

    A client is one request. With neither equipment nor clients, so is a working lightpath.
    """

    kind: Kind
    id: str
    links: tuple[str, ...]  # the links that go down
    hit: int  # their working path is cut
    saved: int  # their backup is untouched
    restorable: int  # they get a new path, as planned or by replanning, and no survivor moves
    lost: int
    lost_at_node: int  # of the lost, those that start or end at the failed node
    lost_bound: int  # no replanning loses fewer
    backups_hit: int  # their backup is cut while their working path lives
    lost_demands: dict[str, int]  # lost requests by demand id
    units_hit: int = 0  # the units, or the trunks, whose working path is cut
    spare_transceivers: int | None = None  # that the new paths take, beyond those of cut paths
    restored: int = 0  # of the restorable, those that the plan's own restoration carries

    @property
    def replanned(self) -> int:
        """The rest of the restorable requests: the study found room for them."""
        return self.restorable - self.restored

    @property
    def lost_in_transit(self) -> int:
        """The lost requests that neither start nor end at the failed node."""
        return self.lost - self.lost_at_node


@dataclass(frozen=True)
class FailureStudy:
    """Every single failure of one plan, worst first."""

    topology: Topology
    plan: Plan
    failures: tuple[Failure, ...]
    counts_clients: bool = False


class _Event(NamedTuple):
    """One failure, with all that a worker needs to study it."""

    outage: Outage
    problem: PlanningProblem
    plan: Plan  # without its restoration
    chains: list[Chain]  # the paths that are lit before the failure
    restoration: Restoration | None  # what the plan does after this failure
    seed: int


def failure_study(
    topology: Topology,
    demands: Demands,
    plan: Plan | None = None,
    *,
    existing: Plan | Iterable[Lightpath] = (),
    kinds: Collection[Kind] = KINDS,
    seed: int = 0,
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
) -> FailureStudy:
    """Fail each link, shared-risk group and node in turn under `plan`, and see what is lost.

    Without a `plan`, one is made first, around the `existing` lightpaths.

    A cut lightpath takes its whole path down. Backups and the plan's own restoration act first,
    and whatever is still down is replanned around them. A replanned path may take any free route
    and spectrum, including what cut paths give up. Like a backup, it keeps its demand's reach and
    `avoid`, and neither its `via` nor its diversity. With `equipment` it may take any modes and
    regenerators: spare transceivers are assumed to be at hand, and are counted.

    In a groomed plan, a client is down if any of its trunks has no path left. It may be replanned
    in the spare room of surviving trunks, or on new ones.

    The last nine options are those of `rwa.plan`. A spacing or first frequency that `plan`
    records takes precedence, and `switch` adds to the sites that it records.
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
    options = SearchOptions(seed=seed, jobs=jobs)
    return study_failures(problem, options, plan, kinds, monitor or Monitor())


def study_failures(
    problem: PlanningProblem,
    options: SearchOptions,
    plan: Plan | None,
    kinds: Collection[Kind],
    monitor: Monitor,
) -> FailureStudy:
    """Do the work of `failure_study`. Any capacity, direction or reach must be applied already."""
    unknown = set(kinds) - set(KINDS)
    if unknown:
        raise InputError(f"unknown kind of failure {min(unknown)!r}; use {', '.join(KINDS)}")
    problem = with_survival_applied(problem)
    problem = replace(problem, spacing_ghz=spacing_for(problem.existing, problem.spacing_ghz))
    if plan is None:
        problem, plan = _with_new_plan(problem, options, monitor)
    else:
        problem, plan = _with_given_plan(problem, plan)
    topology, demands = as_planned(problem.topology, problem.demands, plan.settings)
    problem = _for_replanning(replace(problem, topology=topology, demands=demands), plan)
    planned = {(entry.kind, entry.id): entry for entry in plan.restoration}
    working = replace(plan, restoration=())  # so that a worker is sent only what it needs
    chains = lit_chains(plan)
    events = []
    for outage in outages_of(topology, kinds):
        restoration = planned.get((outage.kind, outage.id))
        events.append(_Event(outage, problem, working, chains, restoration, options.seed))
    with local_workers(monitor, options.jobs) as workers:
        failures = workers.map(_study_event, events, "Failures")
    failures.sort(key=_severity_in_transit if plan.restores else _severity, reverse=True)
    return FailureStudy(topology, plan, tuple(failures), plan.groomed or demands.has_clients)


def _for_replanning(problem: PlanningProblem, plan: Plan) -> PlanningProblem:
    """Settle the grooming and the modes, which must not depend on which demands are cut."""
    topology = problem.topology.with_switches(problem.switch)
    equipment = problem.equipment
    if equipment is None and (plan.groomed or problem.demands.has_clients):
        spacing_ghz = problem.spacing_ghz or SPACING_GHZ
        topology, equipment = with_one_mode(topology, problem.demands, spacing_ghz)
    return replace(
        problem,
        topology=topology,
        equipment=equipment,
        existing=(),
        grooming=plan.groomed,
        switch=(),
        restoration=None,
        protection=None,
    )


def _with_new_plan(
    problem: PlanningProblem, options: SearchOptions, monitor: Monitor
) -> tuple[PlanningProblem, Plan]:
    """Make the plan to study. Return it after the problem, which takes on its grid."""
    problem = replace(problem, topology=converted_topology(problem))
    plan = checked_plan(problem, options, monitor)
    return replace(problem, first_thz=plan.settings.first_thz), plan


def _with_given_plan(problem: PlanningProblem, plan: Plan) -> tuple[PlanningProblem, Plan]:
    """Put the problem and the plan on one grid, and check that the plan is valid for it."""
    if plan.settings.first_thz is None and problem.first_thz not in (None, FIRST_THZ):
        plan = replace(plan, settings=replace(plan.settings, first_thz=problem.first_thz))
    problem = replace(
        problem,
        spacing_ghz=plan.settings.spacing_ghz or problem.spacing_ghz,
        first_thz=plan.settings.first_thz or FIRST_THZ,
    )
    problem = replace(problem, topology=converted_topology(problem))
    if lit_lightpaths(problem.existing):
        raise InputError("--plan is studied as it is, so it cannot go with --existing")
    if problem.grooming not in (None, plan.groomed):
        flag = "--grooming" if problem.grooming else "--no-grooming"
        state = "groomed" if plan.groomed else "not groomed"
        raise InputError(f"--plan is {state} and is studied as it is, so it cannot go with {flag}")
    check_switches(problem.topology, problem.switch)
    _check_fit(problem, plan)
    return problem, plan


def _check_fit(problem: PlanningProblem, plan: Plan) -> None:
    plan = replace(plan, settings=replace(plan.settings, spacing_ghz=problem.spacing_ghz))
    faults = examine(problem.topology, problem.demands, plan, equipment=problem.equipment).faults
    if faults and problem.switch:  # the plan may use these switches without recording them
        topology = problem.topology.with_switches(problem.switch)
        faults = examine(topology, problem.demands, plan, equipment=problem.equipment).faults
    if faults:
        listed = faults[:MOST_FAULTS]
        raise InputError(*(f"the plan does not fit this problem: {fault}" for fault in listed))


def _severity(failure: Failure) -> tuple[int, ...]:
    return failure.lost, failure.restorable, failure.hit, failure.backups_hit


def _severity_in_transit(failure: Failure) -> tuple[int, ...]:
    """What starts or ends at a failed node only breaks ties, since nothing can restore it."""
    return failure.lost_in_transit, failure.restorable, failure.saved, *_severity(failure)


def _study_event(event: _Event) -> Failure:
    outage = event.outage
    problem = event.problem
    after = aftermath(problem, event.plan, event.chains, outage.links, event.restoration)

    lost = Counter[str]()
    passing = Counter[Demand]()
    for demand, count in after.down.items():
        if ends_at(demand, outage):
            lost[demand.id] += count
        else:
            passing[demand] = count
    lost_at_node = lost.total()

    links = tuple(link.id for link in problem.topology.links if link.id in outage.links)
    network = FailedNetwork(problem, links, event.seed)
    if event.plan.groomed:
        replanned = network.replan_clients(passing, after.plan)
    else:
        replanned = network.replan_requests(passing, after.survivors)
    for demand_id, count in replanned.lost:
        lost[demand_id] += count
    added = replanned.added
    if event.restoration:
        added += event.restoration.lightpaths
    return Failure(
        kind=outage.kind,
        id=outage.id,
        links=links,
        hit=after.hit,
        saved=after.saved,
        restorable=after.hit - after.saved - lost.total(),
        lost=lost.total(),
        lost_at_node=lost_at_node,
        lost_bound=lost_at_node + replanned.bound,
        backups_hit=after.backups_hit,
        lost_demands=dict(lost),
        units_hit=sum(chain[0].role == "working" for chain in after.broken),
        spare_transceivers=_spares(added, after.broken) if problem.equipment else None,
        restored=after.restored,
    )


def _spares(added: Iterable[Lightpath], broken: list[Chain]) -> int:
    """Count the transceivers that new paths need beyond those that the cut paths free."""
    needed = _transceivers(added)
    freed = _transceivers(lightpaths_of(broken))
    return (needed - freed).total()


def _transceivers(lightpaths: Iterable[Lightpath]) -> Counter[tuple[str, str | None]]:
    """Count the transceivers at the ends of these lightpaths, by site and mode."""
    counts = Counter[tuple[str, str | None]]()
    for lightpath in lightpaths:
        counts[lightpath.path[0], lightpath.mode] += 1
        counts[lightpath.path[-1], lightpath.mode] += 1
    return counts

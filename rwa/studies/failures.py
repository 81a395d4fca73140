"""What each single failure of a link, a shared-risk group or a node does to a plan."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple, get_args

from rwa.checking import examine
from rwa.checking.service import rule_faults
from rwa.errors import InputError
from rwa.model import Demand, Demands, Equipment, Lightpath, Plan, Topology, lit_lightpaths
from rwa.model.chains import from_source, joined
from rwa.model.frequencies import FIRST_THZ
from rwa.model.problem import as_planned
from rwa.model.topology import GridKind
from rwa.monitor import Monitor
from rwa.physics.grid_choice import spacing_for
from rwa.studies.changes import OpticalOptions, checked_plan, is_cut, lit_paths, without_links
from rwa.studies.workers import open_workers

Kind = Literal["link", "srlg", "node"]
KINDS: tuple[Kind, ...] = get_args(Kind)
RESTORATION_EFFORT = 0.02


@dataclass(frozen=True)
class Failure:
    """The outcome of one failure, in requests. `hit` is `saved + restorable + lost`.

    With no equipment, a request is one working lightpath.
    """

    kind: Kind
    id: str
    links: tuple[str, ...]  # the links that go down
    hit: int  # their working path is cut
    saved: int  # their backup is untouched
    restorable: int  # they fit in spare capacity, with every survivor left in place
    lost: int
    lost_at_node: int  # of the lost, those that start or end at the failed node
    lost_bound: int  # no restoration loses fewer
    backups_hit: int  # their backup is cut while their working path lives
    lost_demands: dict[str, int]  # lost requests by demand id
    units_hit: int = 0  # the units that carry the requests in `hit`
    spare_transceivers: int | None = None  # that the restoration takes, beyond those of cut paths


@dataclass(frozen=True)
class FailureStudy:
    """Every single failure of one plan, worst first."""

    topology: Topology
    plan: Plan
    failures: tuple[Failure, ...]


class _Event(NamedTuple):
    kind: Kind
    id: str
    links: tuple[str, ...]
    topology: Topology
    demands: Demands
    chains: list[list[Lightpath]]
    seed: int
    optical: OpticalOptions

    def requests(self, paths: Iterable[Lightpath]) -> int:
        return sum(path.carries if self.optical.equipment else 1 for path in paths)


class _Restoration(NamedTuple):
    stranded: list[tuple[str, int]]  # demands, with the requests that find no new path
    bound: int  # how many are proved to find none
    added: tuple[Lightpath, ...] = ()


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
) -> FailureStudy:
    """Fail each link, shared-risk group and node in turn under `plan`, and try to restore.

    Without a `plan`, one is made first, around the `existing` lightpaths.

    A cut lightpath takes its whole path down. A restored path may take any free route and
    spectrum, including what cut paths give up. Like a backup, it keeps its demand's reach and
    `avoid`, and not its `via`. With `equipment` it may take any modes and regenerators: spare
    transceivers are assumed to be at hand, and are counted. The last five options are those of
    `rwa.plan`; a spacing or first frequency that `plan` records takes precedence.
    """
    if unknown := set(kinds) - set(KINDS):
        raise InputError(f"unknown kind of failure {min(unknown)!r}; use {', '.join(KINDS)}")
    spacing_ghz = spacing_for(existing, spacing_ghz)
    if plan:
        if plan.settings.first_thz is None and first_thz not in (None, FIRST_THZ):
            plan = replace(plan, settings=replace(plan.settings, first_thz=first_thz))
        spacing_ghz = plan.settings.spacing_ghz or spacing_ghz
        first_thz = plan.settings.first_thz or FIRST_THZ
    optical = OpticalOptions(equipment, regenerators, grid, spacing_ghz, first_thz)
    topology, monitor = optical.applied(topology), monitor or Monitor()
    if plan is None:
        options = {"existing": existing, "seed": seed, "monitor": monitor, **optical._asdict()}
        plan = checked_plan(topology, demands, jobs, **options)
        optical = optical._replace(first_thz=plan.settings.first_thz)
    elif lit_lightpaths(existing):
        raise InputError("--plan is studied as it is, so it cannot go with --existing")
    else:
        _check_fit(topology, demands, plan, optical)
    topology, demands = as_planned(topology, demands, plan.settings)
    chains = lit_paths(plan.lightpaths) + lit_paths(plan.unlisted)
    events = [
        _Event(kind, name, links, topology, demands, chains, seed, optical)
        for kind, name, links in _parts(topology)
        if kind in kinds
    ]
    with open_workers(monitor, jobs) as workers:
        failures = workers.map(_fail, events, "Failures")
    failures.sort(key=lambda f: (-f.lost, -f.restorable, -f.hit, -f.backups_hit))
    return FailureStudy(topology, plan, tuple(failures))


def _check_fit(topology: Topology, demands: Demands, plan: Plan, optical: OpticalOptions) -> None:
    spaced = replace(plan, settings=replace(plan.settings, spacing_ghz=optical.spacing_ghz))
    if faults := examine(topology, demands, spaced, equipment=optical.equipment).faults:
        raise InputError(*(f"the plan does not fit this problem: {fault}" for fault in faults[:20]))


def _parts(topology: Topology) -> Iterator[tuple[Kind, str, tuple[str, ...]]]:
    """Everything that can fail, with the links that it takes down."""
    groups: dict[str, list[str]] = defaultdict(list)
    incident: dict[str, list[str]] = defaultdict(list)
    for link in topology.links:
        yield "link", link.id, (link.id,)
        for group in dict.fromkeys(link.srlg):
            groups[group].append(link.id)
        for end in (link.source, link.target):
            incident[end].append(link.id)
    yield from (("srlg", group, tuple(links)) for group, links in groups.items())
    yield from (("node", node.id, tuple(incident[node.id])) for node in topology.nodes)


def _fail(event: _Event) -> Failure:
    gone, requests = set(event.links), event.requests
    survivors = [chain for chain in event.chains if not is_cut(chain, gone)]
    broken = [chain for chain in event.chains if is_cut(chain, gone)]
    cut = list(map(joined, broken))
    alive = {(first.demand, first.unit, first.role) for first, *_ in survivors}
    hit = [path for path in cut if path.role == "working"]
    down = [path for path in hit if (path.demand, path.unit, "backup") not in alive]
    failed_node = event.id if event.kind == "node" else None
    ending = [path for path in down if failed_node in (path.path[0], path.path[-1])]
    passing = [path for path in down if failed_node not in (path.path[0], path.path[-1])]
    restoration, lost = _restore(event, passing, survivors), Counter[str]()
    for name, count in _by_demand(event, ending) + restoration.stranded:
        lost[name] += count
    spare = _transceivers(restoration.added) - _transceivers(p for own in broken for p in own)
    return Failure(
        kind=event.kind,
        id=event.id,
        links=event.links,
        hit=requests(hit),
        saved=requests(hit) - requests(down),
        restorable=requests(down) - lost.total(),
        lost=lost.total(),
        lost_at_node=requests(ending),
        lost_bound=requests(ending) + restoration.bound,
        backups_hit=requests(
            p for p in cut if p.role == "backup" and (p.demand, p.unit, "working") in alive
        ),
        lost_demands=dict(lost),
        units_hit=len(hit),
        spare_transceivers=spare.total() if event.optical.equipment else None,
    )


def _by_demand(event: _Event, paths: list[Lightpath]) -> list[tuple[str, int]]:
    return [(path.demand, event.requests([path])) for path in paths]


def _transceivers(lightpaths: Iterable[Lightpath]) -> Counter[tuple[str, str | None]]:
    """By site and mode."""
    return Counter((site, one.mode) for one in lightpaths for site in (one.path[0], one.path[-1]))


def _restore(
    event: _Event, down: list[Lightpath], survivors: list[list[Lightpath]]
) -> _Restoration:
    """Serve the requests of the whole paths that are `down` again, around the survivors.

    Requests of one demand may be put together differently, and may fill up its surviving paths.
    """
    wanted = Counter[Demand]()
    for path in down:
        wanted[_reroute(path, event)] += event.requests([path])
    names = {demand.id for demand in wanted}
    own = [chain for chain in survivors if chain[0].demand in names]
    lightpaths = [one for chain in survivors for one in chain]
    left = wanted - _spare_room(event, own, hopeful=False)
    restoration = _replan(event, left, lightpaths)
    # The bound must also hold if a survivor that states no mode is in the fastest, and if a lit
    # signal is restored at the width of its demand rather than at its own.
    least = Counter[Demand]()
    for demand, count in (wanted - _spare_room(event, own, hopeful=True)).items():
        listed = event.demands.by_id.get(demand.id, demand)
        least[replace(demand, slots=min(demand.slots, listed.slots))] += count
    if restoration.bound and least != left:
        return restoration._replace(bound=_replan(event, least, lightpaths).bound)
    return restoration


def _spare_room(event: _Event, survivors: list[list[Lightpath]], hopeful: bool) -> Counter[Demand]:
    """The further requests that surviving paths have room for; if `hopeful`, that they may have."""
    room = Counter[Demand]()
    equipment = event.optical.equipment
    if equipment is None:
        return room
    holds = {mode.id: mode.carries(event.demands.line_rate_gbps) for mode in equipment.modes}
    unknown = max(holds.values()) if hopeful else 0
    for chain in survivors:
        demand = _reroute(joined(chain), event)
        path = joined(from_source(chain, demand.target))
        if not any(rule_faults(event.topology, demand, path)):
            most = min(holds.get(one.mode or "", unknown) for one in chain)
            room[demand] += max(most - path.carries, 0)
    return room


def _replan(event: _Event, wanted: Counter[Demand], survivors: list[Lightpath]) -> _Restoration:
    """Plan so many requests of each demand on what is left of the network."""
    if not wanted or len(event.links) == len(event.topology.links):
        return _Restoration([(demand.id, n) for demand, n in wanted.items()], wanted.total())
    names = [demand.id for demand in wanted]
    numbered = tuple(
        replace(demand, id=str(number), count=count)
        for number, (demand, count) in enumerate(wanted.items())
    )
    topology, demands = without_links(
        event.topology, replace(event.demands, demands=numbered), event.links
    )
    lit = [replace(p, demand="survivor", unit=i, segment=1) for i, p in enumerate(survivors, 1)]
    plan = checked_plan(
        topology,
        demands,
        existing=lit,
        seed=event.seed,
        effort=RESTORATION_EFFORT,
        **event.optical._asdict(),
    )
    stranded = [(names[int(entry.demand)], entry.count) for entry in plan.blocked]
    return _Restoration(stranded, plan.summary.blocked_bound or 0, plan.lightpaths)


def _reroute(path: Lightpath, event: _Event) -> Demand:
    """A demand for one of the requests that `path` carried, unprotected."""
    ends = [(path.path[0], path.path[-1])]
    if event.demands.direction == "duplex":
        ends.append((path.path[-1], path.path[0]))
    demand = event.demands.by_id.get(path.demand)
    if demand is None or (demand.source, demand.target) not in ends:
        demand = Demand(path.demand, *min(ends))
    slots = 1 if event.optical.equipment else path.slots or 1
    return replace(demand, count=1, gbps=None, protection="none", via=(), slots=slots)

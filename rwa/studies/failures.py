"""What each single failure of a link, a shared-risk group or a node does to a plan."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple, get_args

from rwa.checking import as_planned, examine
from rwa.errors import InputError
from rwa.model import Demand, Demands, Lightpath, Plan, Topology, lit_lightpaths
from rwa.monitor import Monitor
from rwa.studies.changes import checked_plan, without_links
from rwa.studies.workers import open_workers

Kind = Literal["link", "srlg", "node"]
KINDS: tuple[Kind, ...] = get_args(Kind)
RESTORATION_EFFORT = 0.02


@dataclass(frozen=True)
class Failure:
    """The outcome of one failure. `hit` is `saved + restorable + lost`."""

    kind: Kind
    id: str
    links: tuple[str, ...]  # the links that go down
    hit: int  # working lightpaths that are cut
    saved: int  # their backup is untouched
    restorable: int  # they fit in spare capacity, with every survivor left in place
    lost: int
    lost_at_node: int  # of the lost, those that start or end at the failed node
    lost_bound: int  # no restoration loses fewer
    backups_hit: int  # backups that are cut while their working lightpath lives
    lost_demands: dict[str, int]  # lost lightpaths by demand id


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
    lit: tuple[Lightpath, ...]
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
) -> FailureStudy:
    """Fail each link, shared-risk group and node in turn under `plan`, and try to restore.

    Without a `plan`, one is made first, around the `existing` lightpaths.

    A restored lightpath may take any free route and wavelength, including the slots that cut
    lightpaths give up. Like a backup, it keeps its demand's reach and `avoid`, and not its `via`.
    """
    if unknown := set(kinds) - set(KINDS):
        raise InputError(f"unknown kind of failure {min(unknown)!r}; use {', '.join(KINDS)}")
    monitor = monitor or Monitor()
    if plan is None:
        plan = checked_plan(
            topology, demands, existing=existing, seed=seed, jobs=jobs, monitor=monitor
        )
    elif lit_lightpaths(existing):
        raise InputError("--plan is studied as it is, so it cannot go with --existing")
    elif faults := examine(topology, demands, plan).faults:
        raise InputError(*(f"the plan does not fit this problem: {fault}" for fault in faults[:20]))
    topology, demands = as_planned(topology, demands, plan.settings)
    lit = lit_lightpaths(plan)
    events = [
        _Event(kind, name, links, topology, demands, lit, seed)
        for kind, name, links in _parts(topology)
        if kind in kinds
    ]
    with open_workers(monitor, jobs) as workers:
        failures = workers.map(_fail, events, "Failures")
    failures.sort(key=lambda f: (-f.lost, -f.restorable, -f.hit, -f.backups_hit))
    return FailureStudy(topology, plan, tuple(failures))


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
    gone = set(event.links)
    survivors = [path for path in event.lit if gone.isdisjoint(path.links)]
    cut = [path for path in event.lit if not gone.isdisjoint(path.links)]
    alive = {(path.demand, path.unit, path.role) for path in survivors}
    hit = [path for path in cut if path.role == "working"]
    down = [path for path in hit if (path.demand, path.unit, "backup") not in alive]
    failed_node = event.id if event.kind == "node" else None
    ending = [path for path in down if failed_node in (path.path[0], path.path[-1])]
    passing = [path for path in down if failed_node not in (path.path[0], path.path[-1])]
    stranded, bound = _restore(event, passing, survivors)
    lost_demands: dict[str, int] = defaultdict(int)
    for path in ending + stranded:
        lost_demands[path.demand] += 1
    return Failure(
        kind=event.kind,
        id=event.id,
        links=event.links,
        hit=len(hit),
        saved=len(hit) - len(down),
        restorable=len(passing) - len(stranded),
        lost=len(ending) + len(stranded),
        lost_at_node=len(ending),
        lost_bound=len(ending) + bound,
        backups_hit=sum(p.role == "backup" and (p.demand, p.unit, "working") in alive for p in cut),
        lost_demands=dict(lost_demands),
    )


def _restore(
    event: _Event, down: list[Lightpath], survivors: list[Lightpath]
) -> tuple[list[Lightpath], int]:
    """The lightpaths that find no new route, and how many are proved to find none."""
    if not down or len(event.links) == len(event.topology.links):
        return down, len(down)
    wanted = tuple(_reroute(str(i), path, event.demands) for i, path in enumerate(down))
    topology, demands = without_links(
        event.topology, replace(event.demands, demands=wanted), event.links
    )
    lit = [replace(path, demand="survivor", unit=i) for i, path in enumerate(survivors, 1)]
    plan = checked_plan(topology, demands, existing=lit, seed=event.seed, effort=RESTORATION_EFFORT)
    return [down[int(entry.demand)] for entry in plan.blocked], plan.summary.blocked_bound or 0


def _reroute(name: str, path: Lightpath, demands: Demands) -> Demand:
    """A demand for one unprotected lightpath in place of `path`."""
    source, target = path.path[0], path.path[-1]
    demand = demands.by_id.get(path.demand)
    if demand is None or {demand.source, demand.target} != {source, target}:
        return Demand(name, source, target)
    return replace(demand, id=name, count=1, gbps=None, protection="none", via=())

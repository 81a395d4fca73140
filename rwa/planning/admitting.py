"""`rwa plan --max-moves`: moving lit lightpaths so that more requests fit, or fit for less.

The lightpaths that are *wanted* come from a plan of a network with twice the fibres. They keep
every rule, but may have no room. The search makes room for as many as it can, and the usual
pipeline then plans around the moved lightpaths, starting from those.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from rwa.model import Lightpath, Move, Plan, Service
from rwa.model.chains import UnitKey, units_of
from rwa.model.moves import LightpathKey, key_of
from rwa.model.problem import PlanningProblem, SearchOptions
from rwa.model.trunks import lit_services
from rwa.monitor import Monitor
from rwa.planning.attempts import PARAMS
from rwa.planning.fresh import fresh_plan_of, might_serve_more
from rwa.planning.moved_plans import MovePlanner, lists_all_moved, named
from rwa.solver.core.instance import Context
from rwa.solver.moving.admitting import Room, RoomMaking
from rwa.solver.moving.defragmenting import Defragmentation
from rwa.solver.moving.network import NumberedMove
from rwa.solver.moving.problem import MovingProblem
from rwa.solver.moving.straightening import straightened
from rwa.solver.translate.assembly import stage_from
from rwa.solver.translate.translation import PreparedProblem


def plan_with_moves(problem: PlanningProblem, options: SearchOptions, monitor: Monitor) -> Plan:
    """What `rwa.plan` returns, for a problem that allows some moves."""
    assert problem.max_moves
    planner = MovePlanner.of(problem, options, monitor)
    unmoved = planner.plan_without_moves()
    fresh = fresh_plan_of(planner.prepared, unmoved, options, planner.share_of_time())
    best = _Admitter(planner, unmoved, fresh, problem.max_moves).best_plan()
    if best.moves:
        first = stage_from("no moves", unmoved.summary)
        stages = (replace(first, accommodated=unmoved.summary.accommodated), *best.stages)
        best = replace(best, stages=stages)
    best = replace(best, layers=best.layers or unmoved.layers)
    return planner.finished(best, fresh, problem.max_moves, defragment=False)


class _Tidying(NamedTuple):
    moves: list[NumberedMove]


class _Admitter:
    def __init__(self, planner: MovePlanner, unmoved: Plan, fresh: Plan, max_moves: int) -> None:
        self._planner = planner
        self._demands = planner.prepared.demands
        self._unmoved = unmoved
        self._best = unmoved
        self._fresh = fresh
        self._max_moves = max_moves
        self._lit = [one for one in unmoved.lightpaths if one.existing]
        self._lit_services = [one for one in lit_services(unmoved) if one.existing]

    def best_plan(self) -> Plan:
        """Each way of making room is tried only while the fresh plan's bounds leave it a gain."""
        unmoved = self._unmoved
        if not self._lit:
            return unmoved
        if self._might_admit():  # the new lightpaths stay, and those of blocked requests are added
            wanted = self._wanted(unmoved.lightpaths, unmoved.services)
            self._make_room(wanted, placed=set(map(key_of, unmoved.lightpaths)))
        if self._might_save() or self._might_serve_higher():  # all new lightpaths are chosen anew
            wanted = self._wanted(self._lit, [one for one in unmoved.services if one.existing])
            if self._rank(wanted)[:2] < self._rank(self._best)[:2]:
                self._make_room(wanted, placed=())
        # Room for one set of lightpaths may not be the room that trunks or restoration need.
        if self._might_admit() and (self._demands.has_restoration or unmoved.groomed):
            self._tidy(self._straighten)
        if self._might_admit() and self._demands.has_restoration:
            self._tidy(self._defragment)
        return self._best

    def _might_admit(self) -> bool:
        return might_serve_more(self._best, self._fresh)

    def _might_save(self) -> bool:
        return (self._best.summary.cost or 0) > (self._fresh.summary.cost_bound or 0)

    def _might_serve_higher(self) -> bool:
        """Whether a new lightpath might keep out a request of a higher priority."""
        by_id = self._demands.by_id
        blocked = [by_id[one.demand] for one in self._best.blocked if one.reason == "capacity"]
        lowest = min(demand.priority for demand in self._demands.demands)
        return self._might_admit() and any(demand.priority > lowest for demand in blocked)

    def _offer(self, plan: Plan, moves: tuple[Move, ...]) -> None:
        plan = replace(plan, moves=moves)
        if lists_all_moved(plan):
            self._best = min(self._best, plan, key=self._rank)

    def _rank(self, plan: Plan) -> tuple[list[int], float, int, int]:
        summary = plan.summary
        return self._planner.blocking(plan), summary.cost or 0, len(plan.moves), summary.spectrum

    # The lightpaths that are wanted

    def _wanted(self, kept: Sequence[Lightpath], services: Sequence[Service]) -> Plan:
        """A plan that has these lightpaths and services as they are, and twice the fibres."""
        planner = self._planner
        unmoved = self._unmoved
        roomy = replace(planner, prepared=_with_twice_the_fibres(planner.prepared))
        budget = planner.share_of_time().scaled(PARAMS.moving.fresh_effort)
        all_services = (*services, *unmoved.unlisted_services)
        plan = roomy.plan_around([*kept, *unmoved.unlisted], all_services, budget)
        has_fibres = any(one.fibres for one in (*kept, *unmoved.unlisted))

        def on_real_fibres(one: Lightpath) -> Lightpath:
            return one if one.existing and has_fibres else replace(one, fibres=())

        lightpaths = tuple(map(on_real_fibres, plan.lightpaths))
        unlisted = tuple(map(on_real_fibres, plan.unlisted))
        plan = replace(plan, lightpaths=lightpaths, unlisted=unlisted)
        plan = self._with_new_unmarked(plan, kept)
        if not plan.groomed:
            added = [*self._detours(plan), *self._kept_apart(plan)]
            plan = replace(plan, lightpaths=(*plan.lightpaths, *added))
        return plan

    def _with_new_unmarked(self, plan: Plan, given: Sequence[Lightpath]) -> Plan:
        """A plan that was given some new lightpaths and services as if lit, with those as new."""
        new = {key_of(one) for one in given if not one.existing}
        lightpaths = [
            replace(k, existing=False) if key_of(k) in new else k for k in plan.lightpaths
        ]
        lit_clients = Counter[tuple[str, tuple[str, ...]]]()
        for service in self._lit_services:
            lit_clients[service.demand, service.trunks] += service.count
        services = []
        for service in plan.services:
            ride = service.demand, service.trunks
            lit = min(service.count, lit_clients[ride]) if service.existing else 0
            lit_clients[ride] -= lit
            services.append(replace(service, count=lit, existing=True))
            services.append(replace(service, count=service.count - lit, existing=False))
        return replace(
            plan,
            lightpaths=tuple(lightpaths),
            unlisted=tuple(one for one in plan.unlisted if key_of(one) not in new),
            services=tuple(service for service in services if service.count),
        )

    def _detours(self, plan: Plan) -> Iterator[Lightpath]:
        """For each restorable unit that is blocked, one of its restored paths as a backup.

        It is the one that keeps off most of the working path. Room for it is no proof that the
        unit can be restored, but the plan that follows will show.
        """
        served = units_of(self._unmoved.lightpaths)
        working = units_of(plan.lightpaths)
        restored: dict[UnitKey, list[list[Lightpath]]] = defaultdict(list)
        for entry in plan.restoration:
            for key, path in units_of(entry.lightpaths).items():
                if key not in served:
                    restored[key].append(path)
        for key, paths in restored.items():
            best = min(paths, key=partial(_links_in_common, working[key]))
            yield from (replace(one, role="backup", fibres=()) for one in best)

    def _kept_apart(self, plan: Plan) -> Iterator[Lightpath]:
        """The fresh plan's units of the demands that their diverse partners leave no route."""
        giving_way = {entry.demand for entry in plan.blocked if entry.reason == "no-disjoint-path"}
        has_lightpaths = {one.demand for one in (*plan.lightpaths, *plan.unlisted)}
        names = (giving_way & self._demands.diverse_ids) - has_lightpaths
        return (one for one in self._fresh.lightpaths if one.demand in names)

    # Making room

    def _make_room(self, wanted: Plan, placed: Collection[LightpathKey]) -> None:
        def find(context: Context, problem: MovingProblem) -> Room:
            numbers = {n for n, one in enumerate(problem.lightpaths) if key_of(one) in placed}
            return RoomMaking(context, problem, numbers, self._max_moves).best()

        planner = self._planner
        found = planner.search(wanted, find)
        if found is None:
            return
        problem, room = found
        if not room.moves and len(room.new) <= sum(
            not k.existing for k in self._unmoved.lightpaths
        ):
            return
        moves = named(problem, room.moves)
        lit = [*planner.after(moves, wanted.lightpaths), *wanted.unlisted]
        new = [problem.lightpath_at(number, location) for number, location in room.new.items()]
        budget = planner.share_of_time()
        if not wanted.groomed:
            by_id = self._demands.by_id
            start = [k for k in new if k.role == "working" or by_id[k.demand].protection != "none"]
            plan = planner.plan_around(lit, (), budget, start)
        elif self._demands.has_restoration:
            plan = planner.plan_around(lit, self._lit_services, budget)
        else:  # grooming takes no start, so the new trunks are given as lit
            with_room = zip(wanted.services, room.has_room, strict=True)
            services = [one for one, has_room in with_room if has_room or one.existing]
            plan = planner.plan_around([*lit, *new], [*services, *wanted.unlisted_services], budget)
            plan = self._with_new_unmarked(plan, new)
        self._offer(plan, moves)

    # Tidying, with no lightpaths in mind

    def _tidy(self, find: Callable[[Context, MovingProblem], _Tidying]) -> None:
        """Plan after the moves that are found, and after fewer of them while that does as well."""
        planner = self._planner
        unmoved = self._unmoved
        services = tuple(one for one in unmoved.services if one.existing)
        as_lit = replace(unmoved, lightpaths=tuple(self._lit), services=services)
        found = planner.search(as_lit, find)
        moves = named(found[0], found[1].moves) if found else ()
        while moves:
            lit = [*planner.after(moves, self._lit), *unmoved.unlisted]
            before = self._best
            self._offer(
                planner.plan_around(lit, self._lit_services, planner.share_of_time()), moves
            )
            if self._best is before:
                return
            moves = moves[: len(moves) // 2]

    def _straighten(self, context: Context, problem: MovingProblem) -> _Tidying:
        return _Tidying(straightened(context, problem, self._max_moves))

    def _defragment(self, context: Context, problem: MovingProblem) -> _Tidying:
        search = Defragmentation(context, problem, 0, self._max_moves)
        search.by_trees()
        return _Tidying(search.moves)


def _with_twice_the_fibres(prepared: PreparedProblem) -> PreparedProblem:
    topology = prepared.topology
    links = tuple(replace(link, fibres=2 * link.fibres) for link in topology.links)
    topology = replace(topology, links=links)
    optics = prepared.optics and replace(prepared.optics, topology=topology)
    return prepared._replace(topology=topology, optics=optics)


def _links_in_common(path: Sequence[Lightpath], other: Sequence[Lightpath]) -> int:
    links = {link for one in path for link in one.links}
    return sum(link in links for one in other for link in one.links)

"""`rwa plan --max-moves`: moving lit lightpaths so that more requests fit, or fit for less.

The lightpaths that are *wanted* come from a plan of a network with twice the fibres. They keep
every rule, but may have no room. The search makes room for as many as it can, and the usual
pipeline then plans around the moved lightpaths, starting from those.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

from rwa.model import Lightpath, Plan, Service
from rwa.model.chains import UnitKey, is_cut, units_of
from rwa.model.moves import LightpathKey, key_of
from rwa.model.problem import PlanningProblem, SearchOptions
from rwa.model.trunks import lit_services
from rwa.monitor import Monitor
from rwa.planning.attempts import PARAMS, blocked_by_priority, budget_for
from rwa.planning.fresh import fresh_plan_of, might_serve_more
from rwa.planning.moved_plans import MovePlanner, lists_all_moved, named
from rwa.planning.preparation import prepare
from rwa.solver.core.instance import Context
from rwa.solver.moving.admitting import Room, RoomMaking
from rwa.solver.moving.defragmenting import Defragmentation
from rwa.solver.moving.network import NumberedMove
from rwa.solver.moving.problem import MovingProblem
from rwa.solver.translate.assembly import stage_from
from rwa.solver.translate.translation import PreparedProblem


def plan_with_moves(problem: PlanningProblem, options: SearchOptions, monitor: Monitor) -> Plan:
    """What `rwa.plan` returns, for a problem that allows some moves."""
    assert problem.max_moves
    prepared = prepare(problem, options, monitor)
    services = lit_services(problem.existing)
    planner = MovePlanner(prepared, services, options, budget_for(monitor, options))
    unmoved = planner.plan_without_moves()
    fresh = fresh_plan_of(prepared, unmoved, options, planner.share_of_time())
    admission = _Admitter(planner, unmoved, fresh, problem.max_moves)
    best = min([unmoved, *filter(lists_all_moved, admission.plans())], key=admission.rank)
    if best is not unmoved:
        stages = (stage_from("no moves", unmoved.summary), *best.stages)
        best = replace(best, stages=stages, layers=best.layers or unmoved.layers)
    return planner.finished(best, fresh, replace(prepared.settings, max_moves=problem.max_moves))


class _Admitter:
    def __init__(self, planner: MovePlanner, unmoved: Plan, fresh: Plan, max_moves: int) -> None:
        self._planner = planner
        self._demands = planner.prepared.demands
        self._unmoved = unmoved
        self._fresh = fresh
        self._max_moves = max_moves
        self._lit = [one for one in unmoved.lightpaths if one.existing]
        self._lit_services = [one for one in lit_services(unmoved) if one.existing]

    def rank(self, plan: Plan) -> tuple[list[int], float, int, int]:
        summary = plan.summary
        blocked = blocked_by_priority(self._demands, plan)
        return blocked, summary.cost or 0, len(plan.moves), summary.spectrum

    def plans(self) -> Iterator[Plan]:
        """Those of each way of making room that might gain, and that finds some moves."""
        unmoved = self._unmoved
        summary = unmoved.summary
        might_admit = might_serve_more(unmoved, self._fresh)
        if not self._lit:
            return
        if might_admit:  # the new lightpaths stay, and those of blocked requests are added
            wanted = self._wanted(unmoved.lightpaths, unmoved.services)
            yield from self._making_room(wanted, placed=set(map(key_of, unmoved.lightpaths)))
        might_save = (summary.cost or 0) > (self._fresh.summary.cost_bound or 0)
        if might_save or (might_admit and summary.priorities):  # all new lightpaths are chosen anew
            wanted = self._wanted(self._lit, [one for one in unmoved.services if one.existing])
            if self.rank(wanted)[:2] < self.rank(unmoved)[:2]:
                yield from self._making_room(wanted, placed=())
        if might_admit and self._demands.has_restoration:
            yield from self._by_defragmenting()

    # The lightpaths that are wanted

    def _wanted(self, kept: Sequence[Lightpath], services: Sequence[Service]) -> Plan:
        """A plan that has these lightpaths and services as they are, and twice the fibres."""
        planner = self._planner
        unmoved = self._unmoved
        roomy = replace(planner, prepared=_with_twice_the_fibres(planner.prepared))
        budget = planner.share_of_time().scaled(PARAMS.moving.fresh_effort)
        all_services = (*services, *unmoved.unlisted_services)
        plan = roomy.plan_around([*kept, *unmoved.unlisted], all_services, budget)
        as_given = {key_of(one): one for one in kept}
        lightpaths = [as_given.get(key_of(one)) or self._on_own_fibres(one) for one in plan.lightpaths]
        plan = _with_marks(replace(plan, lightpaths=tuple(lightpaths)), unmoved)
        if not plan.groomed:
            added = [*self._detours(plan), *self._kept_apart(plan)]
            plan = replace(plan, lightpaths=(*plan.lightpaths, *added))
        unlisted = [one for one in unmoved.unlisted if not _is_among(one, plan.lightpaths)]
        return replace(plan, unlisted=tuple(unlisted))

    def _on_own_fibres(self, lightpath: Lightpath) -> Lightpath:
        return lightpath if lightpath.existing else replace(lightpath, fibres=())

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
            links = [link for one in working[key] for link in one.links]
            best = min(paths, key=lambda path: sum(is_cut(path, [link]) for link in links))  # noqa: B023
            yield from (replace(one, role="backup", fibres=()) for one in best)

    def _kept_apart(self, plan: Plan) -> Iterator[Lightpath]:
        """The fresh plan's units of the demands that their diverse partners leave no route."""
        giving_way = {entry.demand for entry in plan.blocked if entry.reason == "no-disjoint-path"}
        has_lightpaths = {one.demand for one in (*plan.lightpaths, *plan.unlisted)}
        names = (giving_way & self._demands.diverse_ids) - has_lightpaths
        return (one for one in self._fresh.lightpaths if one.demand in names)

    # Making room

    def _making_room(self, wanted: Plan, placed: Collection[LightpathKey]) -> Iterator[Plan]:
        def find(context: Context, problem: MovingProblem) -> tuple[Room, list[NumberedMove]]:
            numbers = {n for n, one in enumerate(problem.lightpaths) if key_of(one) in placed}
            room = RoomMaking(context, problem, numbers, self._max_moves).best()
            return room, room.moves

        planner = self._planner
        found = planner.search(wanted, find)
        if found is None or not found[1].moves:
            return
        problem, room = found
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
            plan = _with_marks(plan, self._unmoved)
        yield replace(plan, moves=moves)

    def _by_defragmenting(self) -> Iterator[Plan]:
        """Restoration needs whole free routes, which lowering the working paths may open."""

        def find(context: Context, problem: MovingProblem) -> tuple[list[NumberedMove], list[NumberedMove]]:
            search = Defragmentation(context, problem, 0, self._max_moves)
            search.by_trees()
            return search.best.moves, search.best.moves

        planner = self._planner
        unmoved = self._unmoved
        services = tuple(one for one in unmoved.services if one.existing)
        found = planner.search(replace(unmoved, lightpaths=tuple(self._lit), services=services), find)
        if found and found[1]:
            moves = named(*found)
            lit = [*planner.after(moves, self._lit), *unmoved.unlisted]
            plan = planner.plan_around(lit, self._lit_services, planner.share_of_time())
            yield replace(plan, moves=moves)


def _with_twice_the_fibres(prepared: PreparedProblem) -> PreparedProblem:
    topology = prepared.topology
    links = tuple(replace(link, fibres=2 * link.fibres) for link in topology.links)
    topology = replace(topology, links=links)
    optics = prepared.optics and replace(prepared.optics, topology=topology)
    return prepared._replace(topology=topology, optics=optics)


def _with_marks(plan: Plan, unmoved: Plan) -> Plan:
    """The plan in which what is new in `unmoved` is not marked as lit."""
    raise NotImplementedError


def _is_among(lightpath: Lightpath, others: Sequence[Lightpath]) -> bool:
    raise NotImplementedError

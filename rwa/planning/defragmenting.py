"""`rwa defragment`: moving what is lit so as to free the top of the spectrum."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace

from rwa.checking import true_reasons
from rwa.errors import InputError
from rwa.model import Blocked, Move, Plan, Service, Stage, lit_lightpaths, sum_km
from rwa.model.failures import restored_lightpaths
from rwa.model.moves import highest_of
from rwa.model.problem import PlanningProblem, SearchOptions
from rwa.model.trunks import lit_services
from rwa.monitor import Monitor
from rwa.planning.attempts import PARAMS
from rwa.planning.fresh import fresh_plan_of
from rwa.planning.moved_plans import MovePlanner, lists_all_moved, named
from rwa.planning.preparation import mode_rules_of, with_lit
from rwa.solver.core.instance import Context
from rwa.solver.moving.defragmenting import Defragmentation
from rwa.solver.moving.problem import MovingProblem

_NOT_LIT = "it is not lit, and defragmenting lights nothing new"
_UNFIT_TRUNKS = "it is lit, but on trunks that cannot protect or restore it as it asks"
_OF_SURVIVAL = "restoration", "shared spares", "joint refinement"  # stages


def defragment_problem(
    problem: PlanningProblem, options: SearchOptions, monitor: Monitor | None = None
) -> Plan:
    """What `rwa.defragment` returns."""
    if not lit_lightpaths(problem.existing):
        raise InputError("there is nothing to defragment: no lightpath is lit (--existing)")
    whole = MovePlanner.of(problem, options, monitor or Monitor())
    planner, as_lit = _without_new_requests(whole)
    fresh = fresh_plan_of(planner.prepared, as_lit, options, planner.share_of_time())
    plan = _Defragmenter(planner, as_lit, problem.max_moves).plan(fresh.summary.lower_bound or 0)
    plan = _with_unlit_blocked(whole, plan)
    return whole.finished(plan, fresh, problem.max_moves, defragment=True)


def _without_new_requests(whole: MovePlanner) -> tuple[MovePlanner, Plan]:
    """The planner of the requests that are lit, and its plan.

    A lit client that its trunks cannot protect or restore would be planned anew, so it is left out.
    """
    prepared = whole.prepared
    counts = _clients_of(whole.services)
    for name, units in prepared.inventory.serving.items():
        counts[name] += sum(unit[0].carries for unit in units.values())
    demands = prepared.demands
    counts &= Counter({demand.id: demand.count for demand in demands.demands})
    while True:
        cut = tuple(replace(demand, count=counts[demand.id]) for demand in demands.demands)
        fewer = prepared._replace(demands=replace(demands, demands=cut))
        planner = replace(whole, prepared=with_lit(fewer, prepared.inventory.lit, whole.services))
        plan = planner.plan_without_moves()
        planned_anew = _new_clients(plan)
        if not planned_anew:
            return planner, plan
        counts -= planned_anew


def _clients_of(services: Iterable[Service]) -> Counter[str]:
    """By demand."""
    clients = Counter[str]()
    for service in services:
        clients[service.demand] += service.count
    return clients


def _new_clients(plan: Plan) -> Counter[str]:
    return _clients_of(service for service in plan.services if not service.existing)


def _with_unlit_blocked(planner: MovePlanner, plan: Plan) -> Plan:
    """The plan of the lit requests, as one of all the requests."""
    prepared = planner.prepared
    demands = prepared.demands
    unlit = Counter({demand.id: demand.count for demand in demands.demands})
    unlit -= _requests_of(plan)
    if not unlit:
        return plan
    summary = plan.summary
    summary = replace(summary, requested=demands.units, blocked=summary.blocked + unlit.total())
    unfit = _clients_of(plan.unlisted_services)
    added = [
        Blocked(name, count, "capacity", _UNFIT_TRUNKS if unfit[name] else _NOT_LIT)
        for name, count in unlit.items()
    ]
    plan = replace(plan, summary=summary, blocked=(*plan.blocked, *added))
    lit = prepared.inventory.lit
    case = prepared.topology, demands, plan, lit, mode_rules_of(prepared), planner.services
    reasons = true_reasons(*case)
    blocked = (replace(entry, reason=reasons[entry.demand]) for entry in plan.blocked)
    return replace(plan, blocked=tuple(blocked))


def _requests_of(plan: Plan) -> Counter[str]:
    """By demand: those that it serves or blocks."""
    requests = _clients_of(plan.services)
    for entry in plan.blocked:
        requests[entry.demand] += entry.count
    for one in plan.lightpaths:
        if one.trunk is None and (one.role, one.segment) == ("working", 1):
            requests[one.demand] += one.carries
    return requests


class _Defragmenter:
    def __init__(self, planner: MovePlanner, as_lit: Plan, max_moves: int | None) -> None:
        self._planner = planner
        self._as_lit = as_lit
        self._max_moves = max_moves
        self._lit = [one for one in as_lit.lightpaths if one.existing]
        self._stages: list[Stage] = []
        self._floor = 0

    def plan(self, floor: int) -> Plan:
        """With restoration, fewer moves may do as well as all, or keep more of it."""
        self._floor = floor
        best = self._as_lit
        found = None
        if self._max_moves != 0 and highest_of(self._lit) > floor:
            found = self._planner.search(replace(best, lightpaths=tuple(self._lit)), self._find)
        if found and found[1].moves:
            problem, search = found
            moves = search.moves
            for _ in range(PARAMS.moving.restored_plans if best.restores else 1):
                plan = self._plan_after(named(problem, moves))
                is_sound = lists_all_moved(plan) and not _new_clients(plan)
                is_better = is_sound and self._rank(plan) < self._rank(best)
                best = plan if is_better else best
                reached = highest_of(plan.lightpaths)
                halfway = (reached + highest_of(self._lit) + 1) // 2
                fewer = search.down_to(_highest_in_any_state(plan) if is_better else halfway)
                if not 0 < len(fewer) < len(moves):
                    break
                moves = fewer
        of_search = self._stages if best.moves else []
        of_survival = [stage for stage in best.stages if stage.name in _OF_SURVIVAL]
        stages = (self._stage("as lit", ()), *of_search, *of_survival)
        return replace(best, stages=stages, layers=())

    def _find(self, context: Context, problem: MovingProblem) -> Defragmentation:
        search = Defragmentation(context, problem, self._floor, self._max_moves)
        search.by_trees()
        by_trees = search.best
        self._stages = [self._stage("ejection trees", named(problem, by_trees.moves))]
        search.by_migration()
        if search.best is not by_trees:
            self._stages.append(self._stage("migration", named(problem, search.best.moves)))
        return search

    def _plan_after(self, moves: tuple[Move, ...]) -> Plan:
        planner = self._planner
        lit = [*planner.after(moves, self._lit), *self._as_lit.unlisted]
        services = [one for one in lit_services(self._as_lit) if one.existing]
        return replace(planner.plan_around(lit, services, planner.share_of_time()), moves=moves)

    def _rank(self, plan: Plan) -> tuple[list[int], int, int]:
        return self._planner.blocking(plan), _highest_in_any_state(plan), len(plan.moves)

    def _stage(self, name: str, moves: Sequence[Move]) -> Stage:
        lit = self._planner.after(moves, self._lit)
        summary = self._as_lit.summary
        return Stage(
            name,
            accommodated=summary.accommodated if summary.trunks is None else summary.trunks,
            wavelengths=len({number for one in lit for number in one.spectrum}),
            total_hops=sum(len(one.links) for one in lit),
            total_km=sum_km([one.km for one in lit]),
            highest_slot=highest_of(lit),
        )


def _highest_in_any_state(plan: Plan) -> int:
    return highest_of([*plan.lightpaths, *restored_lightpaths(plan)])

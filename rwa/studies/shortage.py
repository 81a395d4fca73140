"""Why a period of a rollout blocks: the links that run out, and what a fresh plan would need."""

from concurrent.futures import Future, wait
from dataclasses import replace

from rwa.model import Plan, Topology, lit_lightpaths
from rwa.model.problem import PlanningProblem, SearchOptions, as_planned
from rwa.studies.bottlenecks import TIGHTEST, Bottleneck, bottlenecks, ranked_links
from rwa.studies.changes import usable_topology
from rwa.studies.growth import Question, Trial
from rwa.studies.periods import FreshPlan
from rwa.studies.workers import POLL_SECONDS, Workers


def links_that_run_out(problem: PlanningProblem, plan: Plan) -> tuple[Bottleneck, ...]:
    """Return the links of the proof of blocking, or else the full ones.

    If none is full, return the fullest on the routes that the blocked demands have.
    """
    network = network_of(problem, plan)
    witness = _judged(problem, plan)
    if witness.point.blocked_bound:
        return bottlenecks(network, witness)
    # Weights that prove no blocking may point elsewhere.
    by_fill = ranked_links(network, witness._replace(plan=replace(plan, certificate=None)))
    blocked = {entry.demand for entry in plan.blocked if entry.reason == "capacity"}
    trunks = {name for one in plan.services if one.demand in blocked for name in one.trunks}
    carriers = trunks if plan.groomed else blocked
    taken = {link for one in plan.lightpaths if one.demand in carriers for link in one.links}
    full = [link for link in by_fill if link.is_full]
    on_their_routes = [link for link in by_fill if link.link in taken]
    return tuple(full or (on_their_routes or by_fill)[:TIGHTEST])


def _as_planned(problem: PlanningProblem, plan: Plan) -> PlanningProblem:
    """Return the problem with its overrides applied, and on the frequencies of its plan."""
    topology, demands = as_planned(problem.topology, problem.demands, plan.settings)
    settings = plan.settings
    return replace(
        problem,
        topology=topology,
        demands=demands,
        spacing_ghz=settings.spacing_ghz,
        first_thz=settings.first_thz,
    )


def network_of(problem: PlanningProblem, plan: Plan) -> Topology:
    """Return the topology with the spectrum that was on offer to a plan."""
    return usable_topology(_as_planned(problem, plan))


def _judged(problem: PlanningProblem, plan: Plan) -> Trial:
    """Say whether a plan blocks for capacity, and whether that is proved to be unavoidable."""
    problem = _as_planned(problem, plan)
    giving_way = {entry.demand for entry in plan.blocked if entry.reason == "no-disjoint-path"}
    diverse = problem.demands.diverse_ids
    question = Question(problem, SearchOptions(), target=0, giving_way=diverse & giving_way)
    return Trial(question.judge(problem.topology, plan, 1), plan)


def _fresh_plan(task: tuple[PlanningProblem, Plan, SearchOptions]) -> FreshPlan:
    """Plan a period afresh, unless its own plan says all that there is to say."""
    from rwa.planning.fresh import fresh_plan

    problem, plan, options = task
    point = _judged(problem, plan).point
    has_fresh_bounds = plan.may_move and not point.blocked
    if lit_lightpaths(problem.existing) and not has_fresh_bounds:
        plan = fresh_plan(problem, plan, options)
        point = _judged(problem, plan).point
    return FreshPlan(plan.summary.lower_bound, point.blocked, point.blocked_bound)


class FreshPlans:
    """Each is made on a worker, while the next period is being planned."""

    def __init__(self, workers: Workers, options: SearchOptions) -> None:
        self._workers = workers
        self._options = replace(options, time_limit=None, jobs=1)
        self._futures: dict[int, Future[FreshPlan]] = {}  # by period

    def start(self, number: int, problem: PlanningProblem, plan: Plan) -> None:
        self._wait(still_running=self._workers.most_at_once() - 1)
        if not self._workers.monitor.stop.is_set():
            task = problem, plan, self._options
            self._futures[number] = self._workers.submit(_fresh_plan, task)

    def results(self) -> dict[int, FreshPlan]:
        """After a stop, those that are under way are left out."""
        self._wait(still_running=0)
        futures = self._futures.items()
        return {number: future.result() for number, future in futures if future.done()}

    def _wait(self, still_running: int) -> None:
        monitor = self._workers.monitor
        futures = self._futures.values()
        while not monitor.stop.is_set():
            running = [future for future in futures if not future.done()]
            if len(running) <= still_running:
                return
            monitor.progress("Fresh plans", len(futures) - len(running), len(futures))
            wait(running, POLL_SECONDS)

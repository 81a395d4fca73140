"""Planning one period after another, each around what the last one lit."""

from collections.abc import Iterable
from dataclasses import replace

from rwa.model import Demands, Equipment, Lightpath, Plan, Protection, Topology
from rwa.model.problem import PlanningProblem, SearchOptions, grooms, reusable, site_list
from rwa.model.topology import GridKind
from rwa.model.validate import check_problem
from rwa.monitor import Monitor
from rwa.studies.changes import checked_plan
from rwa.studies.notices import notices_given_once
from rwa.studies.periods import Period, RolloutStudy
from rwa.studies.retiring import Circuits, retire
from rwa.studies.schedule import schedule
from rwa.studies.shortage import FreshPlans, links_that_run_out, network_of
from rwa.studies.stock import Stock
from rwa.studies.workers import local_workers


def rollout_study(
    topology: Topology,
    demands: Demands,
    *,
    existing: Plan | Iterable[Lightpath] = (),
    growth: float = 0.0,
    periods: int | None = None,
    max_moves: int | None = None,
    seed: int = 0,
    effort: float = 1.0,
    time_limit: float | None = None,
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
) -> RolloutStudy:
    """Plan one period after another, and say what each adds, retires, moves, buys and blocks.

    A demand is needed from its `period` to its `until`, and grows by `growth` (0.3 is 30%) in
    each period after its first. `periods` is how many to plan. By default they go on to the last
    in which a demand starts or ends. `max_moves`, `effort` and `time_limit` are for each period.
    The last nine options are those of `rwa.plan`.

    Setting `monitor.stop` returns the finished periods, or raises KeyboardInterrupt if none is.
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
        max_moves=max_moves,
    )
    options = SearchOptions(seed=seed, effort=effort, time_limit=time_limit, jobs=jobs)
    return study_rollout(problem, options, growth, periods, monitor or Monitor())


def study_rollout(
    problem: PlanningProblem,
    options: SearchOptions,
    growth: float,
    count: int | None,
    monitor: Monitor,
) -> RolloutStudy:
    """Do the work of `rollout_study`. Each plan records the problem's overrides."""
    check_problem(problem.topology, problem.demands)
    problem = _alike_in_all_periods(problem)
    by_period = schedule(problem.demands, growth, count)
    periods: list[Period] = []
    with notices_given_once() as notices, local_workers(monitor, options.jobs) as workers:
        fresh_plans = FreshPlans(workers, options)
        stock = Stock(problem.existing)
        for number, demands in by_period.items():
            lit = problem.existing
            retired = Circuits()
            if periods:
                lit, retired = retire(periods[-1].plan, periods[-1].demands, demands)
            present = replace(problem, demands=demands, existing=lit)
            plan = checked_plan(present, options, _PeriodMonitor(monitor, number))
            if plan.interrupted:  # it may block what a finished plan would not
                break
            periods.append(_period(number, present, plan, retired, stock))
            notices.withhold_like_those_given()
            fresh_plans.start(number, present, plan)
        if not periods:
            raise KeyboardInterrupt
        fresh = fresh_plans.results()
        topology = network_of(problem, periods[0].plan)
    with_fresh = (replace(period, fresh=fresh.get(period.number)) for period in periods)
    return RolloutStudy(topology, growth, tuple(with_fresh), len(by_period))


def _alike_in_all_periods(problem: PlanningProblem) -> PlanningProblem:
    """Settle what a plan would choose by its own demands: grooming, and the width of trunks."""
    if not grooms(problem):
        return problem
    demands = problem.demands
    if not problem.equipment and (problem.grid or problem.topology.grid) == "flexible":
        widest = max((demand.slots for demand in demands.demands), default=1)
        widened = tuple(replace(demand, slots=widest) for demand in demands.demands)
        demands = replace(demands, demands=widened)
    return replace(problem, demands=demands, grooming=True)


def _period(
    number: int, problem: PlanningProblem, plan: Plan, retired: Circuits, stock: Stock
) -> Period:
    period = Period(number, problem.demands, problem.existing, plan, retired)
    if period.blocked_for_capacity:
        period = replace(period, bottlenecks=links_that_run_out(problem, plan))
    if not plan.modes:
        return period
    purchases = tuple(stock.buy_transceivers(problem.existing, plan))
    switching = tuple(stock.buy_switching(plan))
    return replace(period, purchases=purchases, switching=switching, idle=stock.idle(plan))


class _PeriodMonitor(Monitor):
    """Names the period in its progress. A time limit counts from the period's own start."""

    def __init__(self, whole: Monitor, number: int) -> None:
        super().__init__()
        self.stop = whole.stop
        self._whole = whole
        self._number = number

    def progress(self, stage: str, done: float, total: float, note: str = "") -> None:
        self._whole.progress(f"Period {self._number}: {stage}", done, total, note)

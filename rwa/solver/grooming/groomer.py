"""The stages of a groomed plan: choose the trunks, have the solver place them, and certify."""

from dataclasses import replace
from itertools import compress

import numpy as np

from rwa.model import Certificate, Plan, Stage
from rwa.model.materials import SWITCHING_COST_DECIMALS
from rwa.model.problem import SearchOptions
from rwa.solver.budget import Budget
from rwa.solver.grooming.apart import admitting
from rwa.solver.grooming.assembly import added_costs, assemble, switching_cost
from rwa.solver.grooming.choices import Choices, Grooming
from rwa.solver.grooming.corridors import CorridorFinder
from rwa.solver.grooming.direct import direct_grooming
from rwa.solver.grooming.problem import GroomingProblem
from rwa.solver.grooming.rounds import PlacingRound, PlacingRounds, Solver
from rwa.solver.grooming.search import GroomingSearch, filled, search_budget
from rwa.solver.grooming.site_prices import site_prices
from rwa.solver.grooming.wanted import direct_corridors, may_switch, switched_corridors
from rwa.solver.params import SolverParams
from rwa.solver.translate.assembly import stage_from
from rwa.solver.translate.certificate import by_priority
from rwa.solver.translate.equipment import total_cost
from rwa.solver.translate.inventory import Inventory
from rwa.solver.translate.screening import Obstacle
from rwa.solver.translate.translation import Precautions, translate

_USELESS_BOUND = 0.5  # of the bound at the least cost; below this, that one's weights do better


class Groomer:
    """Creating it costs the trunks that could be built."""

    def __init__(
        self, problem: GroomingProblem, options: SearchOptions, params: SolverParams, budget: Budget
    ) -> None:
        self._problem = problem
        self._options = options
        self._params = params
        self._budget = budget
        self._rng = np.random.default_rng(options.seed)
        groups = problem.groups
        numbering = problem.numbering
        switches = problem.switches
        if not any(may_switch(group.demand, switches) for group in groups):
            switches = []
        wanted = direct_corridors(groups)
        wanted += switched_corridors(numbering, groups, switches, params.grooming.most_corridors)
        self._finder = CorridorFinder(numbering, problem.optics, list(dict.fromkeys(wanted)))
        corridors = self._finder.cheapest(params.routing.thorough_branches, budget)
        self._found = dict(zip(self._finder.wanted, corridors, strict=True))
        offered = [*problem.lit_corridors, *admitting(self._found, groups, problem.free_demands)]
        self._choices = Choices(numbering, groups, offered, switches, problem.switch_cost)

    def direct(self) -> Grooming:
        return direct_grooming(self._choices, self._budget)

    def plan(self, solver: Solver) -> Plan:
        """The plan. Its claims are generous: the verifier must lower each to what it proves."""
        problem = self._problem
        designed = self.direct()
        stages = [self._stage("direct grooming", designed)]
        prices = Certificate()
        if self._choices.switches and self._choices.corridors:
            designed, prices = self._switched(designed)
            stages.append(self._stage("switched grooming", designed))
        elif problem.lit_corridors and designed.waiting.any():  # only lit trunks may suit them
            designed = filled(designed, self._params.grooming, self._rng, self._budget)

        search = self._options, self._params, self._budget
        rounds = PlacingRounds(problem, designed, self._finder, solver, *search, self._rng)
        first = rounds.first()
        best = rounds.best_after(first)
        if best.placement.halves:
            return Groomer(problem.giving_up(best.placement.halves), *search).plan(solver)
        if best is not first:
            stages.append(self._stage("other trunks", best.chosen))
        stages += self._solver_stages(best)
        placement = rounds.topped_up(best.placement)
        plan = assemble(problem, placement, best.solved, self._obstacles(designed))
        if best.was_filled or placement is not best.placement:
            stages.append(stage_from("filling", plan.summary))
        return self._with_claims(replace(plan, stages=tuple(stages)), first, prices)

    def _switched(self, direct: Grooming) -> tuple[Grooming, Certificate]:
        """The best grooming that is found with switches, and the prices that bound its cost."""
        params = self._params.grooming
        shares = self._params.time
        budget = search_budget(self._budget, self._options, params)
        search = GroomingSearch(direct, params, self._rng)
        best = search.best(budget.at_most(shares.stage_share), "switched grooming")
        return best, site_prices(best, self._found, params, budget.at_most(shares.first_bound))

    def _obstacles(self, unlimited: Grooming) -> dict[str, Obstacle]:
        """For each demand that is blocked with spectrum to spare, why it can have no trunk."""
        prepared = self._problem.prepared
        groups = compress(self._choices.groups, unlimited.waiting)
        blocked = tuple(replace(share.demand, count=1) for one in groups for share in one.shares)
        if not blocked:
            return {}
        alone = prepared._replace(
            demands=replace(prepared.demands, demands=blocked), inventory=Inventory({}, [])
        )
        translation = translate(alone, self._params, self._budget, Precautions())
        return {
            translation.groups[number].demand.id: obstacle
            for number, obstacle in translation.impossible.items()
        }

    def _cost(self, grooming: Grooming) -> float:
        """With that of the lit trunks and their switching."""
        problem = self._problem
        lit = (one for trunk in problem.trunks.values() for one in trunk.lightpaths)
        lit_cost = total_cost(problem.optics, lit, 0) + switching_cost(problem, problem.services)
        return round(lit_cost + grooming.cost, SWITCHING_COST_DECIMALS)

    def _stage(self, name: str, grooming: Grooming) -> Stage:
        new = sum(not grooming.corridor(trunk).placed for trunk in range(len(grooming.trunks)))
        trunks = len(self._problem.trunks) + new
        return Stage(name, trunks, wavelengths=0, total_hops=0, cost=self._cost(grooming))

    def _solver_stages(self, best: PlacingRound) -> list[Stage]:
        """The solver's stages, with the cost of switching added."""
        switching = switching_cost(self._problem, self._problem.services)
        switching += best.chosen.switching_cost
        stages = best.solved.stages
        return [replace(one, cost=added_costs(one.cost or 0, switching)) for one in stages]

    def _with_claims(self, plan: Plan, first: PlacingRound, prices: Certificate) -> Plan:
        """The first round had all the routable clients, so its weights suit the whole problem."""
        summary = plan.summary
        solved = first.solved.summary
        weights = first.solved.certificate or Certificate()
        lower_bound = solved.lower_bound or 0
        if lower_bound < _USELESS_BOUND * (solved.lower_bound_at_cost or 0):
            lower_bound = solved.lower_bound_at_cost or 0
            weights = replace(weights, weights=weights.weights_at_cost)
        cost_bound = summary.cost
        if first.placement.unplaced:
            cost_bound = self._cost(first.chosen)
        rows = by_priority(self._problem.prepared.demands, plan.blocked)
        summary = replace(
            summary,
            lower_bound=lower_bound,
            lower_bound_at_cost=solved.lower_bound_at_cost,
            blocked_bound=summary.blocked,
            cost_bound=cost_bound,
            priorities=tuple(replace(row, blocked_bound=row.blocked) for row in rows),
            optimal=True,
        )
        certificate = replace(
            weights,
            held=(),
            site_prices=prices.site_prices,
            price_unit=prices.price_unit,
        )
        return replace(plan, summary=summary, certificate=certificate)

"""Attempts at a groomed plan with restoration or diversity.

Grooming knows nothing of what its trunks will need. So a second attempt states diversity as links
to avoid. While clients stay blocked, further ones withhold some until the others have their trunks.
"""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from rwa.model import Plan
from rwa.model.problem import SearchOptions
from rwa.solver.budget import Budget
from rwa.solver.grooming.groomer import Groomer
from rwa.solver.grooming.problem import GroomingProblem
from rwa.solver.grooming.rounds import Solver
from rwa.solver.grooming.surviving import SurvivingTrunks, lost_clients
from rwa.solver.grooming.territories import with_territories
from rwa.solver.params import SolverParams
from rwa.solver.survival.needs import SurvivalNeeds, needs_of
from rwa.solver.translate.certificate import with_generous_claims
from rwa.solver.translate.fibres import with_fibres
from rwa.solver.translate.translation import PreparedProblem

Survive = Callable[[PreparedProblem, Plan, SurvivalNeeds, Budget], Plan]

_WITHHELD_SHARE = 0.5  # of the demands that ask to survive, in an attempt at random


class GroomingAttempts:
    """Creating it grooms the clients as they are given, which the plan's claims then rest on."""

    def __init__(
        self,
        problem: GroomingProblem,
        solver: Solver,
        survive: Survive,
        options: SearchOptions,
        params: SolverParams,
        budget: Budget,
    ) -> None:
        self._problem = problem
        self._demands = problem.prepared.demands
        self._solver = solver
        self._survive = survive
        self._options = options
        self._params = params
        self._budget = budget
        self._groomed = self._groom(problem, budget)
        self._impossible = tuple(one for one in self._groomed.blocked if one.reason != "capacity")

    def plan(self) -> Plan:
        """The best attempt. Its claims are generous, and the verifier must lower them."""
        problem = self._problem
        has_diverse_clients = any(group.shares_with for group in problem.groups)
        may_switch_apart = has_diverse_clients and bool(problem.switches)
        budget = self._budget
        if may_switch_apart:
            budget = budget.at_most(self._params.time.stage_share)
        first = self._surviving(self._groomed, budget, is_first=True)
        best = first
        if has_diverse_clients and (may_switch_apart or self._blocked_demands(best)):
            problem = with_territories(problem, self._plan_apart)
            best = min(best, self._attempt(problem, self._budget), key=self._rank)
        best = self._best_by_withholding(problem, best)
        summary = replace(
            best.summary,
            lower_bound=first.summary.lower_bound,
            lower_bound_at_cost=first.summary.lower_bound_at_cost,
            cost_bound=first.summary.cost_bound,
        )
        best = replace(best, summary=summary, certificate=first.certificate)
        return with_generous_claims(best, self._demands)

    def _best_by_withholding(self, problem: GroomingProblem, best: Plan) -> Plan:
        """First the blocked demands are withheld, and last all that ask to survive.

        The more trunks there are, the fewer are the attempts between those two.
        """
        params = self._params.grooming
        smallness = params.full_attempts_trunks / max(self._groomed.summary.trunks or 0, 1)
        attempts = 2 + math.floor(params.attempts * min(smallness * self._budget.effort, 1))
        asking = sorted(self._problem.asking_to_survive)
        rng = np.random.default_rng(self._options.seed)
        tried: set[frozenset[str]] = {frozenset()}
        for attempt in range(attempts):
            blocked = self._blocked_demands(best)
            if not blocked or not self._budget.running():
                break
            if attempt == 0:
                withheld = frozenset(blocked.intersection(asking))
            elif attempt == attempts - 1:
                withheld = frozenset(asking)
            else:
                withheld = frozenset(name for name in asking if rng.random() < _WITHHELD_SHARE)
            if withheld not in tried:
                tried.add(withheld)
                budget = self._budget.scaled(params.round_effort)
                plan = self._attempt(replace(problem, withheld=withheld), budget)
                best = min(best, plan, key=self._rank)
        return best

    def _attempt(self, problem: GroomingProblem, budget: Budget) -> Plan:
        """The reasons that hold for the problem as it was given are those of the first grooming."""
        groomed = replace(self._groom(problem, budget), blocked=self._impossible)
        return self._surviving(groomed, budget, is_first=False)

    def _groom(self, problem: GroomingProblem, budget: Budget) -> Plan:
        budget = budget.at_most(self._params.time.stage_share)
        plan = Groomer(problem, self._options, self._params, budget).plan(self._solver)
        plan, _ = with_fibres(problem.prepared.topology, plan)
        return replace(plan, settings=problem.prepared.settings)

    def _surviving(self, groomed: Plan, budget: Budget, is_first: bool) -> Plan:
        def survive(trunks: PreparedProblem, first: Plan, needs: SurvivalNeeds) -> Plan:
            return self._survive(trunks, first, needs, budget)

        trunks = SurvivingTrunks(self._problem, groomed, self._params, budget, survive)
        return trunks.plan(always_offering=not is_first)

    def _plan_apart(self, prepared: PreparedProblem) -> Plan:
        budget = self._budget.scaled(self._params.grooming.round_effort)
        budget = budget.at_most(self._params.time.first_bound)
        first = self._solver(prepared, replace(self._options, refine=False), budget)
        return self._survive(prepared, first, needs_of(prepared.demands), budget)

    def _blocked_demands(self, plan: Plan) -> set[str]:
        """Leaving out those that no grooming can serve."""
        return {one.demand for one in plan.blocked} - {one.demand for one in self._impossible}

    def _rank(self, plan: Plan) -> tuple[list[int], float, int]:
        return lost_clients(self._demands, plan), plan.summary.cost or 0, plan.summary.spectrum

"""What `rwa defragment` and `--max-moves` share: plans around moved lightpaths, and claims."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Protocol, TypeVar

import numpy as np

from rwa.formats.problem_files import notices_withheld
from rwa.model import Lightpath, Move, Plan, Service
from rwa.model.moves import key_of, move_between, moved_to, position_of
from rwa.model.problem import PlanningProblem, SearchOptions
from rwa.model.trunks import lit_services, lone_backups
from rwa.monitor import Monitor
from rwa.planning.attempts import PARAMS, budget_for, checked, plan_prepared
from rwa.planning.preparation import mode_rules_of, prepare, with_lit
from rwa.solver.budget import Budget
from rwa.solver.compiling import compiling_ahead
from rwa.solver.core.instance import Context
from rwa.solver.moving.network import NumberedMove
from rwa.solver.moving.problem import MovingProblem
from rwa.solver.translate.certificate import with_generous_claims
from rwa.solver.translate.translation import PreparedProblem


class HasMoves(Protocol):
    @property
    def moves(self) -> list[NumberedMove]: ...


Found = TypeVar("Found", bound=HasMoves)


@dataclass(frozen=True)
class MovePlanner:
    """`services` are those that are lit, as they were given."""

    prepared: PreparedProblem
    services: Sequence[Service]
    options: SearchOptions
    budget: Budget

    @classmethod
    def of(
        cls, problem: PlanningProblem, options: SearchOptions, monitor: Monitor
    ) -> "MovePlanner":
        """The plans that it makes on the way have no moves, and nor have their settings."""
        prepared = prepare(problem, options, monitor)
        prepared = prepared._replace(settings=replace(prepared.settings, max_moves=None))
        return cls(prepared, lit_services(problem.existing), options, budget_for(monitor, options))

    def blocking(self, plan: Plan) -> list[int]:
        """The blocked requests, from the highest priority."""
        demands = self.prepared.demands
        blocked = Counter({demand.priority: 0 for demand in demands.demands})
        for entry in plan.blocked:
            blocked[demands.by_id[entry.demand].priority] += entry.count
        return [blocked[priority] for priority in sorted(blocked, reverse=True)]

    def share_of_time(self) -> Budget:
        """The budget for one of several steps."""
        return self.budget.at_most(PARAMS.moving.step_share)

    def plan_without_moves(self) -> Plan:
        return plan_prepared(self.prepared, self.services, self.options, self.share_of_time())

    def search(
        self,
        plan: Plan,
        find: Callable[[Context, MovingProblem], Found],
    ) -> tuple[MovingProblem, Found] | None:
        """The problem of moving a plan's lightpaths, and what `find` gives; None if none can.

        It is run again if a lightpath that the sums over its links allowed does not work.
        """
        budget = self.budget.at_most(PARAMS.time.stage_share)
        for trust_sums in True, False:
            problem = MovingProblem(self.prepared, plan, trust_sums)
            if not problem.is_lit.any():
                return None
            rng = np.random.default_rng(self.options.seed)
            with compiling_ahead(["ejection trees"], budget):
                found = find(Context(problem.untied, PARAMS, budget, rng), problem)
            if self._all_work(problem, found.moves):
                break
        return problem, found

    def _all_work(self, problem: MovingProblem, moves: list[NumberedMove]) -> bool:
        mode_rules = mode_rules_of(self.prepared)
        if mode_rules is None:
            return True
        moved = (problem.lightpath_at(move.lightpath, move.new) for move in moves)
        return not any(any(mode_rules.faults(replace(one, carries=1))) for one in moved)

    def after(self, moves: Sequence[Move], lightpaths: Sequence[Lightpath]) -> list[Lightpath]:
        """The lit ones among some lightpaths, as these moves leave them."""
        last = {key_of(move): move.to for move in moves}
        topology = self.prepared.topology
        lit = (one for one in lightpaths if one.existing)
        return [moved_to(one, last.get(key_of(one), position_of(one)), topology) for one in lit]

    def plan_around(
        self,
        lit: Sequence[Lightpath],
        services: Sequence[Service],
        budget: Budget,
        start: Sequence[Lightpath] | None = None,
    ) -> Plan:
        lone = lone_backups(lit)
        services = [one for one in services if lone.isdisjoint(one.trunks)]
        lit = [*(one for one in lit if one.trunk not in lone), *self._as_units(lit, lone)]
        with notices_withheld():  # they were given for the plan without moves
            prepared = with_lit(self.prepared, lit, services)
            return plan_prepared(prepared, services, self.options, budget, start)

    def _as_units(self, lit: Sequence[Lightpath], trunks: set[str]) -> list[Lightpath]:
        """The lit units that some trunks were made from. No trunk may be given as a lone backup."""
        backups = (one for one in self.prepared.inventory.listed if one.role == "backup")
        places = {(one.wavelength, one.links) for one in lit if one.trunk in trunks}
        return [one for one in backups if (one.wavelength, one.links) in places]

    def finished(self, plan: Plan, fresh: Plan, max_moves: int | None, defragment: bool) -> Plan:
        """The checked plan, with all that the certificate of a fresh plan proves of it."""
        summary = replace(
            plan.summary,
            lower_bound=fresh.summary.lower_bound,
            lower_bound_at_cost=fresh.summary.lower_bound_at_cost,
            cost_bound=fresh.summary.cost_bound,
        )
        plan = replace(
            plan,
            summary=summary,
            certificate=fresh.certificate,
            settings=replace(self.prepared.settings, max_moves=max_moves, defragment=defragment),
            interrupted=self.budget.monitor.stop.is_set(),
        )
        plan = with_generous_claims(plan, self.prepared.demands)
        return checked(self.prepared, plan, lower_claims=True, services=self.services)


def named(problem: MovingProblem, moves: Sequence[NumberedMove]) -> tuple[Move, ...]:
    at = problem.lightpath_at
    return tuple(move_between(at(one, old), at(one, new)) for one, old, new in moves)


def lists_all_moved(plan: Plan) -> bool:
    """It does not if a moved unit has lost its restoration or its second path."""
    listed = {(key_of(one), position_of(one)) for one in plan.lightpaths if one.existing}
    return listed.issuperset({key_of(move): move.to for move in plan.moves}.items())

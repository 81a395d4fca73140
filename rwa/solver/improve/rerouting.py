"""Changing as few routes as possible, so that no resource carries more than some layers hold.

It is a linear program in HiGHS. A column moves one lightpath to another route, and is added when
that pays at the dual prices. Fractional moves are then made whole one at a time.
"""

import numpy as np

from rwa.solver.core.instance import Context
from rwa.solver.core.solution import UNPLACED, Solution
from rwa.solver.kernels.jit import Array
from rwa.solver.relaxation.fractional import Fractional
from rwa.solver.relaxation.highs import add_columns, add_rows, new_highs, solve

_TOLERANCE = 1e-6


def rerouted(
    context: Context, solution: Solution, capacity: Array, work: float
) -> tuple[Solution | None, float]:
    """A copy whose routes fit `capacity[resource]`, if one is found, and the work that it took.

    The routes of unplaced lightpaths count too. Those that are moved are left unplaced.
    """
    program = _MoveProgram(context, solution, capacity)
    while context.budget.running() and program.solve(work):
        if program.overload > _TOLERANCE:
            if not program.add_moves():
                break
        elif not program.fix_a_move():
            return program.result(), program.work
    return None, program.work


class _MoveProgram:
    """Rows are the resources, then the lightpaths that have a move. Columns are the resources'
    overloads, then the moves.
    """

    def __init__(self, context: Context, solution: Solution, capacity: Array) -> None:
        instance, params, count = context.instance, context.params.reassignment, len(solution.group)
        self.solution, self.rng, self.params = solution, context.rng, params
        self.resource, self.resources = instance.network.resource, instance.network.resources
        self.routing = Fractional(context)
        self.routing.set_units(instance.count)
        self.movable = np.flatnonzero(solution.unit_size() == 1)
        power, luck = self.rng.uniform(*params.move_power), params.noise * self.rng.random(count)
        self.cost = (solution.hops / solution.hops.mean()) ** power * (1 + luck)  # [lightpath]
        self.just_fixed = False  # whether the last change was to require a move
        self.row = np.full(count, -1)  # [lightpath] or -1 while it has no move
        self.moves: list[tuple[int, Array]] = []  # a lightpath and its new route
        used = self.resource[solution.steps(np.arange(count))[1]]
        self.work, self.pricing_work = 0.0, params.work_per_size * instance.size
        self.pricing_work += params.work_per_hop * len(used)
        self.highs, each = new_highs(context.budget.running), np.arange(self.resources)
        spare = capacity - np.bincount(used, minlength=self.resources)
        add_rows(self.highs, np.full(self.resources, -np.inf), spare)
        add_columns(self.highs, each * 0 + params.overload_cost, each, each, each * 0 - 1)

    def solve(self, most_work: float) -> bool:
        """False once the time or the work has run out."""
        an_iteration = self.params.work_per_iteration * self.highs.getNumRow()
        found = solve(self.highs, (most_work - self.work) / an_iteration, self.just_fixed)
        self.work += an_iteration * (1 + self.highs.getInfo().simplex_iteration_count)
        if found:
            self.dual, values = found
            self.overload, self.made = values[: self.resources].sum(), values[self.resources :]
        return found is not None and self.work < most_work

    def add_moves(self) -> bool:
        """Add those that pay best, if any does."""
        solution, params, latest = self.solution, self.params, self.routing.latest
        price = np.maximum(self.dual[: self.resources], 0)
        hop = params.hop_price * price.mean() * (1 + params.noise * self.rng.random(len(price)))
        self.routing.survey(price + hop)
        self.work += self.pricing_work
        hops = latest.hops[solution.group[self.movable], 0]
        movable = self.movable[(hops > 0) & (hops <= solution.arcs.shape[1])]
        old, old_arc = solution.steps(movable)
        old = np.searchsorted(movable, old)
        new, new_arc = latest.steps(solution.group[movable])
        owner, resource = np.append(old, new), self.resource[np.append(old_arc, new_arc)]
        change = np.append(old * 0 - 1, new * 0 + 1)
        gain = -np.bincount(owner, change * price[resource], len(movable)) - self.cost[movable]
        gain -= np.where(self.row[movable] < 0, 0, self.dual[self.row[movable]])
        best = np.argsort(-gain / self.cost[movable], kind="stable")[: params.moves_per_solve]
        best = np.sort(best[gain[best] > _TOLERANCE])
        chosen, theirs = movable[best], np.isin(owner, best)
        fresh = chosen[self.row[chosen] < 0]
        self.row[fresh] = add_rows(self.highs, np.zeros(len(fresh)), np.ones(len(fresh)))
        add_columns(
            self.highs,
            self.cost[chosen],
            np.append(np.searchsorted(best, owner[theirs]), np.arange(len(best))),
            np.append(resource[theirs], self.row[chosen]),
            np.append(change[theirs], np.ones(len(best))),
        )
        for lightpath, group in zip(chosen.tolist(), solution.group[chosen].tolist(), strict=True):
            self.moves.append((lightpath, latest.arcs[group, 0, : latest.hops[group, 0]].copy()))
        self.just_fixed = False
        return len(best) > 0

    def fix_a_move(self) -> bool:
        """Require the fractional move that is most nearly made, if there is one."""
        partly = np.where(self.made < 1 - _TOLERANCE, self.made, 0)
        if partly.max(initial=0) < _TOLERANCE:
            return False
        self.highs.changeColBounds(self.resources + int(partly.argmax()), 1, 1)
        self.just_fixed = True
        return True

    def result(self) -> Solution:
        solution = self.solution.copy()
        for move in np.flatnonzero(self.made > 1 - _TOLERANCE).tolist():
            lightpath, route = self.moves[move]
            solution.put(lightpath, UNPLACED, route)
        return solution

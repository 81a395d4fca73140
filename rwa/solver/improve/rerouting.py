"""Changing as few routes as possible, so that no resource carries more than some layers hold.

It is a linear program in HiGHS. A *change* gives one lightpath another route. It is a column of
the program, which is added when it pays at the dual prices. Once no resource is overloaded, the
changes that are made only in part are made whole, one at a time.
"""

from typing import NamedTuple

import numpy as np

from rwa.solver.core.instance import Context
from rwa.solver.core.solution import UNPLACED, Solution
from rwa.solver.kernels.jit import Array
from rwa.solver.relaxation.fractional import Fractional
from rwa.solver.relaxation.highs import add_columns, add_rows, new_highs, solve

_TOLERANCE = 1e-6
_WORK_PER_ITERATION = 5  # of the simplex method, for each row
_WORK_PER_SIZE = 15  # of looking for changes, for each of `Instance.size` ...
_WORK_PER_HOP = 30  # ... and for each hop of the solution


def rerouted(
    context: Context, solution: Solution, capacity: Array, work: float
) -> tuple[Solution | None, float]:
    """A copy whose routes fit `capacity[resource]`, if one is found, and the work that it took.

    The routes of unplaced lightpaths count too. Those whose routes change are left unplaced.
    """
    program = _ReroutingProgram(context, solution, capacity)
    while context.budget.running() and program.solve(work):
        if program.overload > _TOLERANCE:
            if not program.add_changes():
                break
        elif not program.require_a_change():
            return program.result(), program.work
    return None, program.work


class _Proposals(NamedTuple):
    """One possible change for each of some lightpaths. An *entry* is a hop of either route."""

    lightpaths: Array  # [proposal]
    proposal: Array  # [entry]
    resource: Array  # [entry]
    added_load: Array  # [entry] -1 on the old route, and 1 on the new


class _ReroutingProgram:
    """The program, and its last solution.

    Its rows are the resources, and then the lightpaths that have a change, each of which may make
    one at most. Its columns are the overloads of the resources, and then the changes.
    """

    def __init__(self, context: Context, solution: Solution, capacity: Array) -> None:
        instance = context.instance
        params = context.params.reassignment
        lightpaths = len(solution.group)
        self.solution = solution
        self.rng = context.rng
        self.params = params
        self.network = instance.network
        self.routing = Fractional(context)
        self.routing.set_units(instance.count)
        self.reroutable = np.flatnonzero(solution.unit_size() == 1)
        self.cost = self._random_costs()  # [lightpath] of changing its route
        self.row = np.full(lightpaths, -1)  # [lightpath] or -1 while it has no change
        self.changes: list[tuple[int, Array]] = []  # a lightpath and its new route
        self.just_required = False  # whether the last step was to require a change
        _, arcs = solution.each_hop(np.arange(lightpaths))
        self.work = 0.0
        self.pricing_work = _WORK_PER_SIZE * instance.size + _WORK_PER_HOP * len(arcs)
        self.highs = new_highs(context.budget.running)
        load = np.bincount(self.network.resource[arcs], minlength=self.network.resources)
        self._add_resources(capacity - load)

    def _random_costs(self) -> Array:
        """[lightpath] a cost that grows with the square of its hops, with some noise."""
        hops = self.solution.hops
        noise = self.params.noise * self.rng.random(len(hops))
        return (hops / hops.mean()) ** 2 * (1 + noise)

    def _add_resources(self, spare: Array) -> None:
        """Let the changes add `spare[resource]` to each load, and any more at a high cost."""
        resources = self.network.resources
        each = np.arange(resources)
        add_rows(self.highs, np.full(resources, -np.inf), spare)
        cost = np.full(resources, self.params.overload_cost)
        add_columns(self.highs, cost, each, each, np.full(resources, -1))

    def solve(self, most_work: float) -> bool:
        """Set `dual[row]`, `overload` and `made[change]`. False once time or work has run out."""
        iteration_work = _WORK_PER_ITERATION * self.highs.getNumRow()
        iterations = (most_work - self.work) / iteration_work
        found = solve(self.highs, iterations, self.just_required)
        self.work += iteration_work * (1 + self.highs.getInfo().simplex_iteration_count)
        if found is None:
            return False
        self.dual, values = found
        self.overload = values[: self.network.resources].sum()
        self.made = values[self.network.resources :]
        return self.work < most_work

    def add_changes(self) -> bool:
        """Add the changes that pay best at the dual prices. Return whether any pays."""
        price = np.maximum(self.dual[: self.network.resources], 0)
        proposals = self._propose(price)
        best = self._best_paying(proposals, price)
        self._add_columns(proposals, best)
        self.just_required = False
        return len(best) > 0

    def _propose(self, price: Array) -> _Proposals:
        """Propose the cheapest route of its group to each lightpath that may change its route."""
        solution = self.solution
        cheapest = self.routing.latest
        noise = self.params.noise * self.rng.random(len(price))
        hop_price = self.params.hop_price * price.mean() * (1 + noise)
        self.routing.survey(price + hop_price)
        self.work += self.pricing_work
        hops = cheapest.hops[solution.group[self.reroutable], 0]
        lightpaths = self.reroutable[(hops > 0) & (hops <= solution.arcs.shape[1])]
        old_lightpath, old_arc = solution.each_hop(lightpaths)
        new_proposal, new_arc = cheapest.each_hop(solution.group[lightpaths])
        return _Proposals(
            lightpaths=lightpaths,
            proposal=np.append(np.searchsorted(lightpaths, old_lightpath), new_proposal),
            resource=self.network.resource[np.append(old_arc, new_arc)],
            added_load=np.append(np.full(len(old_arc), -1), np.full(len(new_arc), 1)),
        )

    def _best_paying(self, proposals: _Proposals, price: Array) -> Array:
        """The proposals that gain most for their cost, in rising order of their numbers."""
        cost = self.cost[proposals.lightpaths]
        row = self.row[proposals.lightpaths]
        entry_price = proposals.added_load * price[proposals.resource]
        saving = -np.bincount(proposals.proposal, entry_price, len(cost))
        row_price = np.where(row < 0, 0, self.dual[row])
        gain = saving - cost - row_price
        best = np.argsort(-gain / cost, kind="stable")[: self.params.changes_per_solve]
        return np.sort(best[gain[best] > _TOLERANCE])

    def _add_columns(self, proposals: _Proposals, chosen: Array) -> None:
        """Make some proposals changes of the program, with a row for each new lightpath."""
        lightpaths = proposals.lightpaths[chosen]
        new = lightpaths[self.row[lightpaths] < 0]
        self.row[new] = add_rows(self.highs, np.zeros(len(new)), np.ones(len(new)))
        entries = np.isin(proposals.proposal, chosen)
        entry_column = np.searchsorted(chosen, proposals.proposal[entries])
        column = np.append(entry_column, np.arange(len(chosen)))
        row = np.append(proposals.resource[entries], self.row[lightpaths])
        value = np.append(proposals.added_load[entries], np.ones(len(chosen)))
        add_columns(self.highs, self.cost[lightpaths], column, row, value)
        cheapest = self.routing.latest
        for lightpath in lightpaths.tolist():
            group = self.solution.group[lightpath]
            route = cheapest.arcs[group, 0, : cheapest.hops[group, 0]]
            self.changes.append((lightpath, route.copy()))

    def require_a_change(self) -> bool:
        """Require the partly made change that is nearest to whole. Return whether there is one."""
        partly_made = np.where(self.made < 1 - _TOLERANCE, self.made, 0)
        if partly_made.max(initial=0) < _TOLERANCE:
            return False
        column = self.network.resources + int(partly_made.argmax())
        self.highs.changeColBounds(column, 1, 1)
        self.just_required = True
        return True

    def result(self) -> Solution:
        """A copy of the solution with the changes that are made, whose lightpaths are unplaced."""
        solution = self.solution.copy()
        for change in np.flatnonzero(self.made > 1 - _TOLERANCE).tolist():
            lightpath, route = self.changes[change]
            solution.put(lightpath, UNPLACED, route)
        return solution

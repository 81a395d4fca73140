"""The multicommodity flow program in HiGHS, with the aims of a plan in their order.

Its columns are ways to serve a group, which callers add while any is cheaper at the dual prices.
Further variables say how many wavelengths of each subband are used. It minimises one *tally* at a
time: the requests blocked at a level or at all of them, the cost, or the spectrum.
"""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np

from rwa.solver.core.cuts import Cuts
from rwa.solver.core.instance import Instance
from rwa.solver.kernels.jit import Array
from rwa.solver.params import BoundParams
from rwa.solver.relaxation.highs import add_columns, add_rows, new_highs, solve
from rwa.solver.relaxation.odd_cuts import Supply

BLOCKED, COST, SPECTRUM = -3, -2, -1  # tallies, besides each level's by its number


class ProgramColumns(NamedTuple):
    group: Array  # [column]
    column: Array  # [entry]
    resource: Array  # [entry]
    usage: Array  # [entry] in layers
    blocked: Array  # [column] the requests that it leaves out
    cost: Array  # [column]


class Duals(NamedTuple):
    objective: float
    price: Array  # extended by the cuts
    group: Array  # [group] a new column must cost less than this
    tally: Array  # [tally] the price of one more


class FlowProgram:
    """`amount[group]` is what a group's columns add up to; a unit of it is `requests[group]`."""

    def __init__(
        self, instance: Instance, amount: Array, requests: Array, params: BoundParams, effort: float
    ) -> None:
        self.instance, self.amount, self.params, self.cuts = (
            instance,
            amount,
            params,
            Cuts.none(instance.network),
        )
        self.carry_on: Callable[[], bool] = lambda: True
        self.highs = new_highs(lambda: self.carry_on())
        resources, groups, spectrum = instance.network.resources, len(amount), instance.spectrum
        self.tallies = len(instance.priorities) - BLOCKED
        self.tally_row = resources + groups + np.arange(self.tallies)
        bound = np.concatenate([np.zeros(resources), amount, np.zeros(self.tallies)])
        lower = np.where(
            (np.arange(len(bound)) < resources) & (not instance.network.duplex), -np.inf, bound
        )
        add_rows(self.highs, lower, bound)
        self.iterations = self.usual_iterations = (
            params.program_work / len(bound) * max(effort, params.least_effort)
        )
        # After the subbands comes one of whole fibres, as if capacity were unlimited.
        self.free = np.vstack([spectrum.free, spectrum.fibres]).astype(np.float64)
        subband, resource = np.nonzero(self.free)
        subbands = np.arange(len(self.free))
        counted = np.full(len(subbands), self.tally_row[SPECTRUM])
        entries = (
            np.append(subband, subbands),
            np.append(resource, counted),
            np.append(-self.free[subband, resource], 1 + 0 * subbands),
        )
        self.subbands = self._add(len(subbands), *entries)
        self.totals, self.excess = (self._add_each(self.tally_row, -1.0) for _ in range(2))
        self.slack = self._add_each(np.arange(resources * instance.network.duplex), 1.0)
        nothing = np.zeros(0, np.int64)
        self.rejects = self.add(
            ProgramColumns(np.arange(groups), nothing, nothing, nothing, requests, 0 * amount)
        )

    def add(self, new: ProgramColumns) -> Array:
        """Return their places in `values`."""
        each, level = np.arange(len(new.group)), self.instance.level[new.group]
        rows = (
            self.instance.network.resources + new.group,
            self.tally_row[level],
            *(self.tally_row[tally] + 0 * each for tally in (BLOCKED, COST)),
        )
        values = 1 + 0 * each, new.blocked, new.blocked, new.cost
        return self._add(
            len(each),
            np.concatenate([new.column, *[each] * len(rows)]),
            np.concatenate([new.resource, *rows]),
            np.concatenate([new.usage, *values]),
        )

    def use_cuts(self, cuts: Cuts) -> None:
        """Add those that are new: the boundary's slack and the served ends cover the odd fibres."""
        new = Cuts(cuts.network, cuts.inside[len(self.cuts) :])
        self.cuts, columns = cuts, np.concatenate([self.slack, self.rejects, self.subbands])
        for boundary, ends in zip(new.boundary, new.ends(self.instance.rules), strict=True):
            values = np.concatenate([-boundary, ends, self.free @ boundary % 2])
            used = np.flatnonzero(values)
            self.highs.addRow(
                -np.inf, float(ends @ self.amount), len(used), columns[used], values[used]
            )

    def aim(self, tally: int, held: Mapping[int, float], least: Array, most: Array) -> None:
        """Minimise a tally. Hold others at or below a value, and each subband's use in a range."""
        upper, cost = np.full(self.tallies, np.inf), np.zeros(self.tallies)
        upper[list(held)], cost[tally] = list(held.values()), 1.0
        self.highs.changeColsBounds(self.tallies, self.totals, np.zeros(self.tallies), upper)
        self.highs.changeColsCost(self.tallies, self.totals, cost)
        self.highs.changeColsCost(
            self.tallies, self.excess, np.full(self.tallies, self.params.hold)
        )
        self.highs.changeColsBounds(len(self.subbands), self.subbands, least, most)

    def allow_rejects(self, allowed: bool) -> None:
        """Where all is sure to fit, the simplex method is far quicker without them."""
        upper = np.full(len(self.rejects), np.inf if allowed else 0.0)
        self.highs.changeColsBounds(len(upper), self.rejects, np.zeros(len(upper)), upper)

    def solve(self, carry_on: Callable[[], bool]) -> Duals | None:
        """None once the time or the work has run out."""
        self.carry_on = carry_on
        found = solve(self.highs, self.iterations)
        self.iterations -= self.highs.getInfo().simplex_iteration_count
        if found is None:
            return None
        resources, first_cut = self.instance.network.resources, self.tally_row[-1] + 1
        dual, self.values = found
        own = dual[:resources] - dual[first_cut:] @ self.cuts.boundary
        price = np.maximum(np.append(own, dual[first_cut:]), 0)
        objective = self.highs.getInfo().objective_function_value
        return Duals(objective, price, -dual[resources : self.tally_row[0]], dual[self.tally_row])

    @property
    def supply(self) -> Supply:
        return Supply(self.free, self.values[self.subbands])

    @property
    def load(self) -> Array:
        """[resource] in duplex."""
        return self.values[self.subbands] @ self.free - self.values[self.slack]

    @property
    def routed(self) -> Array:
        return self.amount - self.values[self.rejects]

    def _add_each(self, rows: Array, value: float) -> Array:
        return self._add(len(rows), np.arange(len(rows)), rows, np.full(len(rows), value))

    def _add(self, columns: int, column: Array, row: Array, value: Array) -> Array:
        return add_columns(self.highs, np.zeros(columns), column, row, value)

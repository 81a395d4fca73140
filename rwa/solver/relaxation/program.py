"""The multicommodity flow program in HiGHS, with the aims of a plan in their order.

Its columns are ways to serve a group, which callers add while any is cheaper at the dual prices.
Further variables say how many wavelengths of each subband are used. It minimises one *tally* at a
time: the requests blocked at a level or at all of them, the cost, or the spectrum. A *level* is
one priority, numbered from the highest.

The rows are one for each resource, one for each group, one for each tally, and then one for each
odd cut (see `core/cuts.py`).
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

# The first tallies are the requests blocked at each level. These three are counted from the end.
BLOCKED = -3
COST = -2
SPECTRUM = -1
_TALLIES_AFTER_LEVELS = 3
_EXCESS_PRICE = 1e4  # of going past a tally that is held, so that the program is never infeasible


class _Entries(NamedTuple):
    """Some cells of the matrix, in columns that are about to be added and are counted from 0."""

    column: Array
    row: Array
    value: Array


class ProgramColumns(NamedTuple):
    """Ways to serve groups. An *entry* is one column's use of one resource."""

    group: Array  # [column]
    column: Array  # [entry]
    resource: Array  # [entry]
    usage: Array  # [entry] in layers
    blocked: Array  # [column] the requests that it leaves out
    cost: Array  # [column]


class Duals(NamedTuple):
    objective: float
    price: Array  # of each resource, and then of each cut
    group: Array  # [group] a new column must cost less than this
    tally: Array  # [tally] the price of one more


class FlowProgram:
    """The program of one instance, which keeps its columns and its basis from aim to aim.

    The columns of a group add up to `amount[group]`. Rejecting 1 of that amount blocks
    `requests[group]` requests.
    """

    def __init__(
        self, instance: Instance, amount: Array, requests: Array, params: BoundParams, effort: float
    ) -> None:
        network = instance.network
        self.instance = instance
        self.amount = amount
        self.params = params
        self.cuts = Cuts.none(network)
        self.carry_on: Callable[[], bool] = lambda: True
        self.highs = new_highs(lambda: self.carry_on())

        self.tallies = len(instance.priorities) + _TALLIES_AFTER_LEVELS
        self.tally_row = network.resources + len(amount) + np.arange(self.tallies)
        rows = self._add_rows()
        self.usual_iterations = params.program_work / rows * max(effort, params.least_effort)
        self.iterations = self.usual_iterations  # of the simplex method, that are still allowed

        # After the subbands comes one of whole fibres, as if capacity were unlimited.
        spectrum = instance.spectrum
        self.free = np.vstack([spectrum.free, spectrum.fibres]).astype(np.float64)

        # Each of these holds the numbers of some columns.
        self.subbands = self._add_subbands()
        self.totals = self._add_one_per_row(self.tally_row, -1.0)  # a tally, up to its bound
        self.excess = self._add_one_per_row(self.tally_row, -1.0)  # the part past that bound
        # The rows of cuts need the unused capacity of each resource, but only duplex has cuts.
        rows_with_slack = np.arange(network.resources if network.duplex else 0)
        self.slack = self._add_one_per_row(rows_with_slack, 1.0)
        self.rejects = self._add_rejects(requests)

    def add(self, new: ProgramColumns) -> Array:
        """Add columns, and return their places in `values`."""
        count = len(new.group)
        columns = np.arange(count)
        group_rows = self.instance.network.resources + new.group
        level_rows = self.tally_row[self.instance.level[new.group]]
        return self._add(
            count,
            _Entries(new.column, new.resource, new.usage),
            _Entries(columns, group_rows, np.ones(count)),
            _Entries(columns, level_rows, new.blocked),
            _Entries(columns, np.full(count, self.tally_row[BLOCKED]), new.blocked),
            _Entries(columns, np.full(count, self.tally_row[COST]), new.cost),
        )

    def use_cuts(self, cuts: Cuts) -> None:
        """Add a row for each cut after those that the program already has.

        On each wavelength where the boundary has an odd number of free fibres, one is either left
        unused or taken by a served lightpath with exactly one end inside.
        """
        new = Cuts(cuts.network, cuts.inside[len(self.cuts) :])
        self.cuts = cuts
        columns = np.concatenate([self.slack, self.rejects, self.subbands])
        for boundary, ends in zip(new.boundary, new.ends(self.instance.rules), strict=True):
            is_odd = (self.free @ boundary) % 2  # [subband]
            values = np.concatenate([-boundary, ends, is_odd])
            used = np.flatnonzero(values)
            all_ends = float(ends @ self.amount)
            self.highs.addRow(-np.inf, all_ends, len(used), columns[used], values[used])

    def aim(self, tally: int, held: Mapping[int, float], least: Array, most: Array) -> None:
        """Minimise a tally. Hold others at or below a value, and each subband's use in a range."""
        upper = np.full(self.tallies, np.inf)
        upper[list(held)] = list(held.values())
        cost = np.zeros(self.tallies)
        cost[tally] = 1.0
        excess_cost = np.full(self.tallies, _EXCESS_PRICE)
        self.highs.changeColsBounds(self.tallies, self.totals, np.zeros(self.tallies), upper)
        self.highs.changeColsCost(self.tallies, self.totals, cost)
        self.highs.changeColsCost(self.tallies, self.excess, excess_cost)
        self.highs.changeColsBounds(len(self.subbands), self.subbands, least, most)

    def allow_rejects(self, allowed: bool) -> None:
        """Allow or forbid rejecting. Where all is sure to fit, forbidding it is far quicker."""
        upper = np.full(len(self.rejects), np.inf if allowed else 0.0)
        self.highs.changeColsBounds(len(upper), self.rejects, np.zeros(len(upper)), upper)

    def solve(self, carry_on: Callable[[], bool]) -> Duals | None:
        """Write `values` and return the prices; or None once the time or the work has run out."""
        self.carry_on = carry_on
        found = solve(self.highs, self.iterations)
        self.iterations -= self.highs.getInfo().simplex_iteration_count
        if found is None:
            return None
        dual, self.values = found
        resources = self.instance.network.resources
        cut_price = dual[self.tally_row[-1] + 1 :]
        # The dual of a resource includes the prices of the cuts whose boundary it is on.
        resource_price = dual[:resources] - cut_price @ self.cuts.boundary
        return Duals(
            objective=self.highs.getInfo().objective_function_value,
            price=np.maximum(np.append(resource_price, cut_price), 0),
            group=-dual[resources : self.tally_row[0]],
            tally=dual[self.tally_row],
        )

    @property
    def supply(self) -> Supply:
        """The wavelengths that the last solution uses."""
        return Supply(self.free, self.values[self.subbands])

    @property
    def load(self) -> Array:
        """[resource] its load in the last solution. This is only known in duplex."""
        return self.values[self.subbands] @ self.free - self.values[self.slack]

    @property
    def routed(self) -> Array:
        """[group] how much of its amount the last solution does not reject."""
        return self.amount - self.values[self.rejects]

    def _add_rows(self) -> int:
        """Add the rows of the resources, the groups and the tallies. Return how many they are."""
        network = self.instance.network
        upper = np.concatenate([np.zeros(network.resources), self.amount, np.zeros(self.tallies)])
        lower = upper.copy()
        if not network.duplex:  # In duplex, slack columns take up the unused capacity.
            lower[: network.resources] = -np.inf
        add_rows(self.highs, lower, upper)
        return len(upper)

    def _add_subbands(self) -> Array:
        """Add a column for each subband, whose wavelengths give capacity and count as spectrum."""
        count = len(self.free)
        subband, resource = np.nonzero(self.free)
        return self._add(
            count,
            _Entries(subband, resource, -self.free[subband, resource]),
            _Entries(np.arange(count), np.full(count, self.tally_row[SPECTRUM]), np.ones(count)),
        )

    def _add_rejects(self, requests: Array) -> Array:
        """Add a column for each group that uses no resource, and blocks its requests."""
        groups = len(self.amount)
        no_entries = np.zeros(0, np.int64)
        rejects = ProgramColumns(
            group=np.arange(groups),
            column=no_entries,
            resource=no_entries,
            usage=no_entries,
            blocked=requests,
            cost=np.zeros(groups),
        )
        return self.add(rejects)

    def _add_one_per_row(self, rows: Array, value: float) -> Array:
        """Add a column for each of these rows, with the value there as its only entry."""
        count = len(rows)
        return self._add(count, _Entries(np.arange(count), rows, np.full(count, value)))

    def _add(self, count: int, *entries: _Entries) -> Array:
        """Add so many columns, at no cost in the objective. Return their numbers."""
        column = np.concatenate([some.column for some in entries])
        row = np.concatenate([some.row for some in entries])
        value = np.concatenate([some.value for some in entries])
        return add_columns(self.highs, np.zeros(count), column, row, value)

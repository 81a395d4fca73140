"""Choosing every unit's chains together, by the flow program, whose prices also give the bounds.

A column is a *split*: one way to divide a group's requests into units, with their chains. While
the cheapest chains have room, the program spreads them to use the least spectrum. If they have
not, it takes the aims in order: the most requests at each priority, the least cost, the least
spectrum. New columns come from *quotes*: each group's cheapest unit of each size at some prices.
"""

import math
from collections.abc import Iterable

import numpy as np

from rwa.solver.bounds.ledger import BoundLedger
from rwa.solver.bounds.search import SLACK, subband_ranges
from rwa.solver.bounds.weighting import Aim
from rwa.solver.budget import Budget
from rwa.solver.core.instance import Context
from rwa.solver.design.modes import ModeTable
from rwa.solver.design.pricing import DesignPricer, Quotes
from rwa.solver.design.quoted_bounds import record_any_cost, record_least_cost
from rwa.solver.design.rounding import balanced, whole_units
from rwa.solver.design.units import UnitDesign, carried_by, cost_of, load_of
from rwa.solver.kernels.jit import Array
from rwa.solver.relaxation.program import (
    BLOCKED,
    COST,
    SPECTRUM,
    Duals,
    FlowProgram,
    ProgramColumns,
)

_TIE_BREAK = 0.25  # all the tie-breaking prices together, so that they never make a whole weight
_CHEAPER = 1e-7  # a column must gain this much at the dual prices
_LARGEST_WEIGHT = 100_000  # leaves room in a float for the steps of cost above the weights

Split = list[UnitDesign]


class Designer:
    """Creating it finds each group's cheapest units on its shortest routes, and bounds the cost."""

    def __init__(self, context: Context, modes: ModeTable) -> None:
        instance = context.instance
        self.context = context
        self.instance = instance
        self.params = context.params.design
        routing = context.params.routing
        self.branches = routing.quick_branches
        self.modes = modes
        self.ledger = BoundLedger(instance)
        self._pricer = DesignPricer(context, modes)
        lengths = instance.network.length_prices
        self._tie_breaks = lengths / lengths.max(initial=1e-9)  # [resource] between equal weights

        quotes = self._quotes_by_cost(np.zeros(len(lengths)), routing.thorough_branches)
        # By group: the latest of its splits that have the least cost.
        self.cheapest = {
            group: self._pricer.cheapest_split(group, quote) for group, quote in quotes.items()
        }
        self.shortest = _joined(self.cheapest.values())

        effort = context.budget.effort
        work = self.params.work * max(effort, context.params.bound.least_effort)
        self._most_work = self._pricer.finder.work + work
        one_split_each = np.where(instance.count > 0, 1.0, 0.0)
        requests = instance.count.astype(np.float64)
        self._program = FlowProgram(
            instance, one_split_each, requests, context.params.bound, effort
        )
        self._columns: dict[int, Split] = {}  # by their places in the program
        self._values = np.zeros(0)  # of the program's last solution
        self._add(self.cheapest.values())

    def choose(self) -> list[UnitDesign]:
        """Units for all the requests, or for those that capacity has room for."""
        budget = self.context.budget.at_most(self.context.params.time.stage_share)
        self._add_spread_splits(budget)
        if not self._optimise(SPECTRUM, {BLOCKED: 0.0}, budget, cheapest_only=True):
            return self.shortest
        program = self._program
        # `excess` is how far the program had to go past no blocking and the least cost.
        cheapest_have_room = program.values[program.excess].sum() <= SLACK
        if not cheapest_have_room:
            self._optimise_in_order(budget)
        places = np.flatnonzero(self._values > SLACK).tolist()
        shares = [(self._values[at], self._columns[at]) for at in places if at in self._columns]
        room = self._values[program.subbands] @ program.free
        return balanced(self.context, self._pricer, whole_units(shares), room)

    def bound_any_cost(self) -> None:
        """Seek weights for the spectrum that plans of any cost need."""
        budget = self.context.budget.at_most(self.context.params.time.first_bound)
        if not self.modes.cost.any() or not budget.running():
            return
        self._most_work = self._pricer.finder.work + self.params.bound_share * self._most_work
        self._quotes(self.ledger.cost_weights.weights, 0.0, self.branches)
        if self.ledger.spectrum < self.ledger.spectrum_at_cost:
            self._optimise(SPECTRUM, {BLOCKED: 0.0}, budget)

    def _add_spread_splits(self, budget: Budget) -> None:
        """Give the program a good start, with chains that keep off the fullest resources."""
        params = self.params
        mean_load = load_of(self.instance, self.shortest)
        for loads_seen in range(2, params.spreading_passes + 2):
            if not self._has_work(budget) or not mean_load.any():
                break
            fill = mean_load / self.instance.spectrum.fibres
            self._tie_breaks = params.floor + np.exp(params.sharpness * (fill / fill.max() - 1))
            quotes = self._quotes_by_cost(np.zeros_like(mean_load), self.branches)
            splits = self._cheapest_splits(quotes)
            self._add(splits)
            mean_load += (load_of(self.instance, _joined(splits)) - mean_load) / loads_seen

    def _optimise_in_order(self, budget: Budget) -> None:
        """Take one aim after another, each with those before it held to what they reached."""
        held: dict[int, float] = {}
        levels = range(len(self.instance.priorities))
        for tally in (*levels, COST, SPECTRUM):
            duals = self._optimise(tally, held, budget)
            if duals:
                held[tally] = math.ceil(duals.objective - SLACK)

    def _optimise(
        self, tally: int, held: dict[int, float], budget: Budget, cheapest_only: bool = False
    ) -> Duals | None:
        """Add columns while any is of use. Return the last solution, unless there was none."""
        most_rounds = self.context.params.bound.program_rounds
        last = None
        for rounds_done in range(most_rounds + 1):
            if cheapest_only:
                held = held | {COST: cost_of(_joined(self.cheapest.values()))}
            bound = self._spectrum_bound(cheapest_only)
            least, most = subband_ranges(self.instance, Aim(tally), bound, short=False)
            self._program.aim(tally, held, least, most)
            duals = self._program.solve(budget.running)
            if duals is None:
                break
            last = duals
            self._values = self._program.values
            best_possible = bound if tally == SPECTRUM else 0
            is_at_bound = tally != COST and duals.objective <= best_possible + SLACK
            if is_at_bound or rounds_done == most_rounds or not self._has_work(budget):
                break
            better = self._better_splits(duals, tally, cheapest_only)
            if not better and self._spectrum_bound(cheapest_only) == bound:
                break
            self._add(better)
        return last

    def _spectrum_bound(self, cheapest_only: bool) -> int:
        return self.ledger.spectrum_at_cost if cheapest_only else self.ledger.spectrum

    def _better_splits(self, duals: Duals, tally: int, cheapest_only: bool) -> list[Split]:
        """The splits that would improve the program's solution, at its dual prices."""
        top = duals.price.max(initial=0)
        scale = _LARGEST_WEIGHT / top if top > 0 else 1.0
        weights = np.rint(duals.price * scale)
        for_blocking = tally != SPECTRUM
        blocking_price = duals.tally[self.instance.level] + duals.tally[BLOCKED]  # [group]
        if cheapest_only:
            splits = self._cheapest_splits(self._quotes_by_cost(weights, self.branches))
        else:
            step_price = max(duals.tally[COST], 0) * scale
            quotes = self._quotes(weights, step_price, self.branches, for_blocking)
            splits = [
                self._pricer.best_split(group, quote, blocking_price[group] * scale)
                for group, quote in quotes.items()
            ]

        def gain(split: Split) -> float:
            group = split[0].group
            price = sum(
                duals.price[unit.resources] @ unit.usage + unit.cost * duals.tally[COST]
                for unit in split
            )
            blocked = self.instance.count[group] - carried_by(split)
            return duals.group[group] - price - blocked * blocking_price[group]

        return [split for split in splits if split and gain(split) > _CHEAPER * (1 + top)]

    def _quotes_by_cost(self, weights: Array, branches: int) -> dict[int, Quotes]:
        """Quotes in which a step of cost outweighs any unit's weights. They bound the cost."""
        step_price = int(self.modes.width.max()) * int(weights.sum()) + 1
        quotes = self._pricer.quotes(self._with_tie_breaks(weights), float(step_price), branches)
        record_least_cost(self.ledger, weights, quotes, step_price)
        if not self.modes.cost.any():
            record_any_cost(self.ledger, weights, quotes, for_blocking=False)
        return quotes

    def _quotes(
        self, weights: Array, step_price: float, branches: int, for_blocking: bool = False
    ) -> dict[int, Quotes]:
        """Quotes at any price for cost. Where that is nothing, they bound plans of any cost."""
        quotes = self._pricer.quotes(self._with_tie_breaks(weights), step_price, branches)
        if step_price == 0 or not self.modes.cost.any():
            record_any_cost(self.ledger, weights, quotes, for_blocking)
        return quotes

    def _with_tie_breaks(self, weights: Array) -> Array:
        scale = _TIE_BREAK / max(self._tie_breaks.sum(), 1.0) / self.modes.width.max()
        return weights + self._tie_breaks * scale

    def _cheapest_splits(self, quotes: dict[int, Quotes]) -> list[Split]:
        """Each group's cheapest split, if it costs no more than any that was found before."""
        splits = []
        for group, quote in quotes.items():
            split = self._pricer.cheapest_split(group, quote)
            before = self.cheapest[group]
            if split and (not before or cost_of(split) <= cost_of(before)):
                self.cheapest[group] = split
                splits.append(split)
        return splits

    def _add(self, offered: Iterable[Split]) -> None:
        """Make each split that has any units a column of the program."""
        splits = [split for split in offered if split]
        if not splits:
            return
        units = _joined(splits)
        group = np.array([split[0].group for split in splits])
        entries = [sum(len(unit.usage) for unit in split) for split in splits]
        columns = ProgramColumns(
            group=group,
            column=np.repeat(np.arange(len(splits)), entries),
            resource=np.concatenate([unit.resources for unit in units]),
            usage=np.concatenate([unit.usage for unit in units]),
            blocked=self.instance.count[group] - [carried_by(split) for split in splits],
            cost=np.array([float(cost_of(split)) for split in splits]),
        )
        places = self._program.add(columns)
        self._columns.update(zip(places.tolist(), splits, strict=True))

    def _has_work(self, budget: Budget) -> bool:
        return budget.running() and self._pricer.finder.work < self._most_work


def _joined(splits: Iterable[Split]) -> list[UnitDesign]:
    return [unit for split in splits for unit in split]

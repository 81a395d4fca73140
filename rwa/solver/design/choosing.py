"""Choosing every unit's chains together, by the flow program, whose prices also give the bounds.

A column is one way to split a group's requests into units, with their chains. While the cheapest
chains have room, the program spreads them to use the least spectrum. If they have not, it takes
the aims in order: the most requests at each priority, the least cost, the least spectrum.
"""

import math
from collections import Counter
from collections.abc import Callable

import numpy as np

from rwa.solver.bounds.search import SLACK, run_ranges
from rwa.solver.bounds.weighting import Aim
from rwa.solver.core.instance import Context
from rwa.solver.design.bounds import DesignBounds
from rwa.solver.design.chains import ModeTable, UnitDesign
from rwa.solver.design.pricing import DesignPricer, Quotes
from rwa.solver.kernels.jit import Array
from rwa.solver.relaxation.program import (
    BLOCKED,
    COST,
    SPECTRUM,
    Duals,
    FlowProgram,
    ProgramColumns,
)

_TILT = 0.25  # all the tie-breaking prices together, so that they never add up to a whole weight
_DEEPEST = 6.0  # resources that are further from full than this power of e all cost the same
_CHEAPER = 1e-7  # a column must gain this much at the dual prices


class Designer:
    def __init__(self, context: Context, modes: ModeTable) -> None:
        self.context, self.instance, self.params, self.modes = (
            context,
            context.instance,
            context.params.design,
            modes,
        )
        self.pricer, self.bounds = (
            DesignPricer(context, modes),
            DesignBounds(context.instance, modes),
        )
        network = self.instance.network
        self.congestion = network.length_prices / network.length_prices.max(initial=1e-9)
        self.quotes = self._priced(np.zeros(network.resources), None, self.params.first_branches)
        self.cheapest = {
            group: self.pricer.split(group, own, by_cost=True) for group, own in self.quotes.items()
        }
        self.columns: dict[int, list[UnitDesign]] = {}  # by their places in the program
        self.most_work = self.pricer.finder.work + self.params.work * max(
            context.budget.effort, context.params.bound.least_effort
        )
        amount, effort = 1.0 * (self.instance.count > 0), context.budget.effort
        self.program = FlowProgram(
            self.instance, amount, 1.0 * self.instance.count, context.params.bound, effort
        )
        self.shortest = [unit for units in self.cheapest.values() for unit in units]
        self._add(list(self.cheapest.values()))

    def choose(self) -> list[UnitDesign]:
        """Units for all the requests, or for those that capacity has room for."""
        budget = self.context.budget.at_most(self.context.params.time.tightening)
        self._spread(budget.running)
        held: dict[int, float] = {BLOCKED: 0.0}
        solved = self._optimise(SPECTRUM, held, budget.running, cheapest_only=True)
        if solved and self.program.values[self.program.excess].sum() > SLACK:
            held = {}
            for tally in (*range(len(self.instance.priorities)), COST, SPECTRUM):
                if duals := self._optimise(tally, held, budget.running):
                    solved, held[tally] = duals, math.ceil(duals.objective - SLACK)
        if not solved:
            return self.shortest
        self._balance(units := self._rounded(), self.load_of(units))
        return units

    def bound_any_cost(self) -> None:
        """Seek weights for the spectrum that plans of any cost need."""
        budget = self.context.budget.at_most(self.context.params.time.first_bound)
        if not self.modes.cost.any() or not budget.running():
            return
        self.most_work = self.pricer.finder.work + self.params.bound_share * self.most_work
        self._priced(self.bounds.at_cost.weights, 0.0, self.params.branches)
        if self.bounds.spectrum < self.bounds.spectrum_at_cost:
            self._optimise(SPECTRUM, {BLOCKED: 0.0}, budget.running)

    def load_of(self, units: list[UnitDesign]) -> Array:
        load = np.zeros(self.instance.network.resources)
        for unit in units:
            load[unit.resources] += unit.usage
        return load

    def _spread(self, running: Callable[[], bool]) -> None:
        """Give the program a good start, with chains that keep off the fullest resources."""
        load, params = self.load_of(self.shortest), self.params
        for turn in range(params.spreading_passes):
            if self._has_work(running) and load.any():
                fill = load / self.instance.spectrum.fibres
                self.congestion = params.floor + np.exp(params.sharpness * (fill / fill.max() - 1))
                quotes = self._priced(0 * load, None, params.branches)
                self._add(splits := self._cheapest_splits(quotes))
                load += (self.load_of([unit for units in splits for unit in units]) - load) / (
                    turn + 2
                )

    def _optimise(
        self,
        tally: int,
        held: dict[int, float],
        running: Callable[[], bool],
        cheapest_only: bool = False,
    ) -> Duals | None:
        """Add columns while any is of use. Return the last solution, unless there was none."""
        last, bounds = None, self.bounds
        for turn in range(self.params.rounds + 1):
            cost = (
                {COST: sum(unit.cost for units in self.cheapest.values() for unit in units)}
                if cheapest_only
                else {}
            )
            bound = bounds.spectrum_at_cost if cheapest_only else bounds.spectrum
            self.program.aim(
                tally, {**held, **cost}, *run_ranges(self.instance, Aim(tally), bound, False)
            )
            if (duals := self.program.solve(running)) is None:
                break
            last, self.values = duals, self.program.values
            if turn == self.params.rounds or not self._has_work(running):
                break
            if tally != COST and duals.objective <= (bound if tally == SPECTRUM else 0) + SLACK:
                break
            better = self._better(duals, tally, cheapest_only)
            if (
                not better
                and (bounds.spectrum_at_cost if cheapest_only else bounds.spectrum) == bound
            ):
                break
            self._add(better)
        return last

    def _better(self, duals: Duals, tally: int, cheapest_only: bool) -> list[list[UnitDesign]]:
        top = duals.price.max(initial=0)
        scale = self.params.finest / top if top > 0 else 1.0
        a_step = max(duals.tally[COST], 0) * scale
        quotes = self._priced(
            np.rint(duals.price * scale),
            None if cheapest_only else a_step,
            self.params.branches,
            tally,
        )
        a_blocked = duals.tally[self.instance.level] + duals.tally[BLOCKED]
        if cheapest_only:
            splits = self._cheapest_splits(quotes)
        else:
            splits = [
                self.pricer.split(group, own, a_blocked[group] * scale)
                for group, own in quotes.items()
            ]

        def gain(units: list[UnitDesign]) -> float:
            group = units[0].group
            price = sum(
                duals.price[u.resources] @ u.usage + u.cost * duals.tally[COST] for u in units
            )
            blocked = self.instance.count[group] - sum(unit.carries for unit in units)
            return duals.group[group] - price - blocked * a_blocked[group]

        return [units for units in splits if units and gain(units) > _CHEAPER * (1 + top)]

    def _priced(
        self, weights: Array, a_step: float | None, branches: int, tally: int = SPECTRUM
    ) -> dict[int, Quotes]:
        """Quotes at whole weights, which the bounds take in. With no `a_step`, cost comes first."""
        price = weights + self.congestion * (
            _TILT / max(self.congestion.sum(), 1.0) / self.modes.width.max()
        )
        quotes = self.pricer.quotes(
            price, float(self._a_step(weights)) if a_step is None else a_step, branches
        )
        if a_step is None:
            self.bounds.take_cheapest(weights, quotes, self._a_step(weights))
        if a_step == 0 or not self.modes.cost.any():
            self.bounds.take_any(weights, quotes, blocking=tally != SPECTRUM)
        return quotes

    def _a_step(self, weights: Array) -> int:
        """A price for a step of cost that outweighs any unit's weights."""
        return int(self.modes.width.max()) * int(weights.sum()) + 1

    def _cheapest_splits(self, quotes: dict[int, Quotes]) -> list[list[UnitDesign]]:
        """Each group's best split, if it costs no more than any that was found before."""
        splits = []
        for group, own in quotes.items():
            units, before = self.pricer.split(group, own, by_cost=True), self.cheapest[group]
            if units and (not before or sum(u.cost for u in units) <= sum(u.cost for u in before)):
                self.cheapest[group] = units
                splits.append(units)
        return splits

    def _add(self, splits: list[list[UnitDesign]]) -> None:
        if not (splits := [units for units in splits if units]):
            return
        group, each = (
            np.array([units[0].group for units in splits]),
            [unit for units in splits for unit in units],
        )
        column = np.repeat(
            np.arange(len(splits)), [sum(len(unit.usage) for unit in units) for units in splits]
        )
        resource, usage = (
            np.concatenate([u.resources for u in each]),
            np.concatenate([u.usage for u in each]),
        )
        blocked = self.instance.count[group] - [
            sum(unit.carries for unit in units) for units in splits
        ]
        cost = np.array([float(sum(unit.cost for unit in units)) for units in splits])
        places = self.program.add(ProgramColumns(group, column, resource, usage, blocked, cost))
        self.columns.update(zip(places.tolist(), splits, strict=True))

    def _has_work(self, running: Callable[[], bool]) -> bool:
        return running() and self.pricer.finder.work < self.most_work

    def _rounded(self) -> list[UnitDesign]:
        """Each group's heaviest column, with its units spread over the chains of the others."""
        shares: dict[int, list[tuple[float, list[UnitDesign]]]] = {}
        for place in np.flatnonzero(self.values > SLACK).tolist():
            if units := self.columns.get(place):
                shares.setdefault(units[0].group, []).append((self.values[place], units))
        chosen = []
        for own in shares.values():
            wanted = round(
                sum(share * sum(unit.carries for unit in units) for share, units in own) + SLACK
            )
            expected: Counter[UnitDesign] = Counter()
            for share, units in own:
                expected.update({unit: share * times for unit, times in Counter(units).items()})
            heaviest = max(
                own,
                key=lambda column: (sum(unit.carries for unit in column[1]) >= wanted, column[0]),
            )[1]
            for unit in heaviest:
                if wanted > 0:
                    alike = (
                        other
                        for other in expected
                        if (other.carries, other.cost) == (unit.carries, unit.cost)
                    )
                    chosen.append(unit := max(alike, key=expected.__getitem__))
                    expected[unit] -= 1
                    wanted -= unit.carries
        return chosen

    def _balance(self, units: list[UnitDesign], load: Array) -> None:
        """Let each unit take the least congested of the known chains that cost the same."""
        spectrum, width = self.instance.spectrum, self.modes.width.mean()
        room = self.values[self.program.runs] @ self.program.free
        rate = self.params.balancing_step / width / spectrum.fibres
        for _ in range(self.params.balancing_passes * self.context.budget.running()):
            for index, unit in enumerate(units):
                if len(choices := self.pricer.choices(unit)) > 1:
                    load[unit.resources] -= unit.usage
                    price = np.exp(np.clip(rate * (load - room), -_DEEPEST, _DEEPEST))
                    best = min(
                        (unit, *choices),
                        key=lambda own: (
                            price[own.resources] @ np.expm1(own.usage * rate[own.resources])
                        ),
                    )
                    units[index] = best.of(unit.group, unit.carries)
                    load[best.resources] += best.usage

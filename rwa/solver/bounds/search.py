"""Finding the weights that prove the best bounds: cheap prices first, then the linear program."""

import math
from collections import deque
from collections.abc import Callable, Iterator
from functools import cached_property

import numpy as np

from rwa.solver.bounds.route_prices import RoutePrices
from rwa.solver.bounds.weighting import Aim, Weighting, no_weights
from rwa.solver.core.cuts import Cuts
from rwa.solver.core.instance import Context, Instance
from rwa.solver.core.solution import RouteTable
from rwa.solver.kernels.jit import Array
from rwa.solver.params import Steps
from rwa.solver.relaxation.fractional import Fractional
from rwa.solver.relaxation.odd_cuts import Supply, strained_cuts
from rwa.solver.relaxation.program import BLOCKED, SPECTRUM, Duals, FlowProgram, ProgramColumns

SLACK = 1e-6  # for the rounding error of an objective
_UNLIMITED = 1e7  # stands for an endless capacity
_CHEAPER = 1 - 1e-6  # a route is taken in if it costs less than this share of its group's dual


class WeightSearch:
    """Keeps the best weighting for each aim that it was asked about."""

    def __init__(self, context: Context) -> None:
        self.context, self.instance, self.params = context, context.instance, context.params.bound
        self.everything = Aim(SPECTRUM, self.instance.by_level(self.instance.count))
        self.best, self.settled = {self.everything: no_weights(self.instance)}, set[Aim]()
        self.cuts, self.packing = self.instance.cuts, self._fractional(rejecting=False)
        self.prices = RoutePrices(context, self.packing)
        self.layer_weights = np.ones(self.instance.network.resources) + self.params.rank_floor
        self.seeks_cuts = True
        self.short = False  # some weights have shown that not everything fits
        self.routings = [self.packing]  # whose routes the program starts from

    def extend(self, times: float) -> None:
        """Allow so many times the usual work from here on."""
        self.prices.work *= 1 + times
        if "program" in vars(self):
            self.program.iterations = times * self.program.usual_iterations

    def strongest(self, aim: Aim) -> Weighting:
        own = [self.best[aim]] if aim in self.best else []
        return max([*own, *list(self.best.values())], key=lambda weighting: weighting.bound(aim))

    def value(self, aim: Aim) -> int:
        return self.strongest(aim).bound(aim)

    def consider(self, aim: Aim, cuts: Cuts, price: Array, exact: bool = False) -> None:
        if aim.tally != SPECTRUM:  # an endless resource blocks nothing
            price = np.where(cuts.extend(self.instance.spectrum.free[-1]) > 0, 0, price)
        if price.max(initial=0) > 0:
            weighting = self.prices.weighting(cuts, price, self.params.finest, exact)
            if weighting.bound(aim) > self.best.get(aim, no_weights(self.instance)).bound(aim):
                self.best[aim] = weighting
                self.short |= weighting.need(self.instance.count) > weighting.room

    def simplest(self, aim: Aim) -> Weighting:
        """The weighting with the smallest weights that is as strong."""
        best = self.strongest(aim)
        exact = (
            best.bound(aim)
            > self.prices.weighting(best.cuts, best.weights, self.params.finest, False).bound(aim)
            if best.weights.any()
            else False
        )
        for scale in self.params.scales if best.weights.any() else ():
            if (simpler := self.prices.weighting(best.cuts, best.weights, scale, exact)).bound(
                aim
            ) >= best.bound(aim):
                return simpler
        return best

    def balance(self, aim: Aim, steps: Steps, carry_on: Callable[[], bool]) -> None:
        """Sharpen the prices step by step, and try weights made from them."""
        routing = self.packing if aim == self.everything else self.rejecting
        for sharpness, passes in steps:
            if routing.cuts is not self.cuts:
                routing.use_cuts(self.cuts)
            supply, cuts = self._supply(aim), self.cuts
            capacity, total = np.minimum(supply.capacity(cuts), _UNLIMITED), routing.on_resources(0)
            for turn in range(passes):
                if not carry_on():
                    return
                routing.balance(capacity, sharpness, self.params.floor / sharpness)
                total += (routing.own - routing.flows.floor) * (turn + 1)
            prices = total / (passes * (passes + 1) / 2)
            for price in self._variants(prices, capacity):
                self.consider(aim, cuts, price)
            full = 1.0 if routing.rejecting else routing.congestion(capacity)
            load, routed = routing.flows.load[: cuts.network.resources], routing.routed.sum(axis=1)
            self._separate(
                Supply(supply.free, supply.sizes * full),
                load,
                routed,
                self.context.params.cuts.strain,
            )
            if not routing.rejecting:
                self.layer_weights = cuts.fold(prices) + self.params.rank_floor
                same = cuts is self.cuts and np.array_equal(supply.sizes, self._supply(aim).sizes)
                if same and full <= 1 + SLACK and not routing.flows.load[capacity == 0].any():
                    self.settled.add(aim)
                    return

    def tighten(self, aim: Aim, reached: int, running: Callable[[], bool]) -> None:
        """Sharpen further, then get the exact weights from HiGHS, until a plan's figure is met."""

        def carry_on() -> bool:
            return running() and self.value(aim) < reached

        groups = len(self.packing.groups)
        if (
            aim not in self.settled
            and aim in (self.everything, Aim(BLOCKED))
            and groups > self.params.few_groups
        ):
            self.balance(aim, self._later_steps(), carry_on)
        while aim not in self.settled and groups <= self.params.most_groups and carry_on():
            before, duals = (self.value(aim), self.short), None
            for duals in self.generate(aim, running):
                self.consider(aim, self.program.cuts, duals.price)
                if not carry_on():
                    return
                if duals.objective <= self.value(aim) + SLACK and self._separated():
                    self.settled.add(aim)
                    return
            if duals:
                self.consider(aim, self.program.cuts, duals.price, exact=True)
            moved = self.short != before[1] or self.instance.spectrum.flexible
            if aim.tally != SPECTRUM or not moved or (self.value(aim), self.short) == before:
                self.settled.update([aim] * (carry_on() and self.program.iterations >= 1))
                return

    def generate(
        self, aim: Aim, carry_on: Callable[[], bool], short_by: int = 0
    ) -> Iterator[Duals]:
        """Solve the program, adding routes and cuts while any is of use. Yield each solution."""
        program, totals, prices = self.program, self.everything.held, self.prices
        held = {level: totals[level] - served for level, served in enumerate(aim.held)}
        short = self.short and aim == self.everything
        least, most = run_ranges(self.instance, aim, self.value(aim) - short_by, short)
        program.aim(aim.tally, held, least, most)
        endless = program.free[most >= _UNLIMITED].all(axis=1).any()
        program.allow_rejects(not (endless and aim == self.everything))
        for _ in range(self.params.program_rounds):
            program.use_cuts(self.cuts)
            if (duals := program.solve(carry_on)) is None:
                return
            yield duals
            # Among equally cheap routes, those that the routing finds uncongested help the most.
            price, worth = program.cuts.fold(duals.price), duals.group * _CHEAPER
            tilt = np.minimum(self.layer_weights, 1.0) * price.max() * self.params.tilt
            distance = prices.survey(price + tilt)
            separated = self._separated()
            if separated and not (distance < worth)[self.packing.groups].any():
                prices.search_exactly(price + tilt, distance, worth)
            better = np.flatnonzero((distance < worth) & (self.instance.count > 0))
            if separated and not len(better):
                return
            program.add(_columns(self.instance, self.packing.latest, better, better))

    def bottleneck(self, carry_on: Callable[[], bool]) -> Weighting | None:
        """Small weights for the resources that are fullest at the bound."""
        solutions = (
            self.generate(self.everything, carry_on, 1)
            if len(self.packing.groups) <= self.params.most_groups
            else ()
        )
        if (last := deque(solutions, maxlen=1)) and last[0].price.any():
            return self.prices.weighting(
                self.program.cuts, last[0].price, self.params.bottleneck_scale, True
            )
        return None

    def selection(self, carry_on: Callable[[], bool]) -> Array | None:
        """[group] the members that the program serves, taking all the priorities together."""
        served: tuple[int, ...] = ()
        for level, total in enumerate(self.everything.held):
            if len(self.packing.groups) > self.params.most_groups or not (
                last := deque(self.generate(aim := Aim(level, served), carry_on), maxlen=1)
            ):
                return None
            self.consider(aim, self.program.cuts, last[0].price)
            served += (total - math.ceil(last[0].objective - SLACK),)
        return np.rint(self.program.routed / self.instance.rules.width).astype(np.int64)

    @cached_property
    def rejecting(self) -> Fractional:
        self.routings.append(self._fractional(rejecting=True))
        return self.routings[-1]

    @cached_property
    def program(self) -> FlowProgram:
        instance, width = self.instance, self.instance.rules.width
        program = FlowProgram(
            instance,
            1.0 * instance.count * width,
            1 / width,
            self.params,
            self.context.budget.effort,
        )
        for routing in self.routings:
            rows = np.flatnonzero(routing.routed > 0)
            program.add(_columns(instance, routing.kept, rows, rows // routing.params.routes_kept))
        return program

    def _later_steps(self) -> Steps:
        steps, effort = self.params.later_steps, max(self.context.budget.effort, 1)
        work = self.instance.size * sum(passes for _, passes in steps)
        share = min(effort * self.params.later_work / work, 1)
        return tuple((sharpness, math.ceil(passes * share)) for sharpness, passes in steps)

    def _fractional(self, rejecting: bool) -> Fractional:
        routing = Fractional(self.context, rejecting, strict=False)
        routing.carry(self.instance.count)
        return routing

    def _separate(self, supply: Supply, load: Array, routed: Array, share: float) -> None:
        if not self.seeks_cuts:
            return
        self.cuts = strained_cuts(
            self.cuts, self.instance.rules, supply, load, routed, share, self.context.params.cuts
        )

    def _separated(self) -> bool:
        """Look for cuts that the program's solution violates. Return whether it has them all."""
        program = self.program
        if self.instance.network.duplex and self.cuts is program.cuts:
            self._separate(program.supply, program.load, program.routed, 1.0)
        return len(self.cuts) == len(program.cuts)

    def _supply(self, aim: Aim) -> Supply:
        """The wavelengths that the flows are to fit in."""
        spectrum = self.instance.spectrum
        if aim.tally != SPECTRUM:
            return Supply(spectrum.free, np.minimum(spectrum.size, _UNLIMITED))
        wavelengths = max(self.value(aim), 1)
        layers = spectrum.layers(self.layer_weights, wavelengths)
        if self.short or len(layers) < wavelengths:
            return Supply(spectrum.fibres[None], np.array([float(wavelengths)]))
        return Supply(spectrum.free, layers.runs_in(0, wavelengths))

    def _variants(self, prices: Array, capacity: Array) -> Iterator[Array]:
        """The prices, and the bottlenecks that they suggest. What is closed is weighed heavily."""
        top = prices[capacity > 0].max(initial=0) or 1.0
        yield np.where(capacity > 0, prices, self.params.closed_weight * top)
        for share in self.params.cut_shares:
            yield np.where(capacity > 0, prices > share * top, 1.0)


def run_ranges(instance: Instance, aim: Aim, bound: int, short: bool) -> tuple[Array, Array]:
    """The least and most wavelengths of each run for `FlowProgram.aim`, given the bound so far."""
    spectrum = instance.spectrum
    least, most, beyond = spectrum.size * spectrum.lit, np.minimum(spectrum.size, _UNLIMITED), 0.0
    if aim.tally == SPECTRUM and short:
        least, most, beyond = 0 * least, 0 * most, np.inf
    elif aim.tally == SPECTRUM and spectrum.flexible:  # slots come in order, so take the first ones
        least = most = np.clip(bound + 1 - spectrum.start, 0, spectrum.size)
        beyond = np.inf
    return np.append(least, 0.0), np.append(most, beyond)


def _columns(instance: Instance, routes: RouteTable, rows: Array, groups: Array) -> ProgramColumns:
    column, arc = routes.steps(rows)
    nothing = np.zeros(len(rows))
    return ProgramColumns(
        groups, column, instance.network.resource[arc], np.ones(len(arc)), nothing, nothing
    )

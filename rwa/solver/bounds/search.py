"""Finding the weights that prove the best bounds: cheap prices first, then the linear program.

The *program* is the multicommodity flow program of relaxation/program.py. For *aim* and
`everything`, see ledger.py.
"""

import math
from collections.abc import Callable, Iterator
from functools import cached_property

import numpy as np

from rwa.solver.bounds.ledger import BoundLedger
from rwa.solver.bounds.route_prices import RoutePrices
from rwa.solver.bounds.weighting import Aim, Weighting
from rwa.solver.core.cuts import Cuts
from rwa.solver.core.instance import Context, Instance
from rwa.solver.core.solution import RouteTable
from rwa.solver.kernels.jit import Array
from rwa.solver.params import Schedule
from rwa.solver.relaxation.fractional import Fractional
from rwa.solver.relaxation.odd_cuts import Supply, strained_cuts
from rwa.solver.relaxation.program import BLOCKED, SPECTRUM, Duals, FlowProgram, ProgramColumns

SLACK = 1e-6  # for the rounding error of an objective
_UNLIMITED = 1e7  # stands for an endless capacity
_CHEAPER = 1 - 1e-6  # a route is taken in if it costs less than this share of its group's dual
_LARGEST_WEIGHT = 1_000_000
_SIMPLE_SCALES = 1, 2, 3, 4, 6, 12, 100, 10_000  # smaller largest weights, tried for a certificate

CarryOn = Callable[[], bool]  # false once a search is to stop


class WeightSearch:
    """Searches for weights for one aim after another, and offers them to a ledger."""

    def __init__(self, context: Context, ledger: BoundLedger, seeks_cuts: bool) -> None:
        self.context = context
        self.instance = context.instance
        self.params = context.params.bound
        self.ledger = ledger
        self.everything = ledger.everything
        self.seeks_cuts = seeks_cuts
        self.cuts = self.instance.cuts  # all that have been found
        self.short = False  # whether some weights have shown that not everything fits
        self.layer_weights = np.ones(self.instance.network.resources) + self.params.floor
        self._settled: set[Aim] = set()  # the aims for which no weights can prove more
        self._packing = self._new_routing(rejecting=False)  # of all the members
        self._routings = [self._packing]  # whose routes the linear program starts from
        self._prices = RoutePrices(context, self._packing)

    def extend(self, times: float) -> None:
        """Allow so many times the usual work from here on."""
        self._prices.work *= 1 + times
        if "program" in vars(self):  # only if it has been built
            self.program.iterations = times * self.program.usual_iterations

    def simplest(self, aim: Aim) -> Weighting:
        """The weighting with the smallest weights that proves as much as the strongest."""
        best = self.ledger.strongest(aim)
        if not best.weights.any():
            return best
        bound = best.bound(aim)
        surveyed = self._prices.weighting(best.cuts, best.weights, _LARGEST_WEIGHT, exact=False)
        needs_exact_pairs = surveyed.bound(aim) < bound
        for scale in _SIMPLE_SCALES:
            simpler = self._prices.weighting(best.cuts, best.weights, scale, needs_exact_pairs)
            if simpler.bound(aim) >= bound:
                return simpler
        return best

    def balance(self, aim: Aim, schedule: Schedule, carry_on: CarryOn) -> None:
        """Sharpen the prices of a fractional routing step by step, and make weights of them."""
        routing = self._packing if aim == self.everything else self._rejecting
        for sharpness, passes in schedule:
            cuts = self.cuts
            if routing.cuts is not cuts:
                routing.use_cuts(cuts)
            supply = self._supply(aim)
            capacity = np.minimum(supply.capacity(cuts), _UNLIMITED)
            prices = self._mean_prices(routing, capacity, sharpness, passes, carry_on)
            if prices is None:
                return
            for price in self._variants(prices, capacity):
                self._consider(aim, cuts, price)
            congestion = 1.0 if routing.rejecting else routing.congestion(capacity)
            self._add_strained_cuts(
                Supply(supply.free, supply.sizes * congestion),
                routing.flows.load[: cuts.network.resources],
                routing.routed.sum(axis=1),
                self.context.params.cuts.strain,
            )
            if routing.rejecting:
                continue
            self.layer_weights = cuts.fold(prices) + self.params.floor
            unchanged = cuts is self.cuts and np.array_equal(supply.sizes, self._supply(aim).sizes)
            flows_fit = congestion <= 1 + SLACK and not routing.flows.load[capacity == 0].any()
            if unchanged and flows_fit:
                self._settled.add(aim)
                return

    def tighten(self, aim: Aim, reached: int, running: CarryOn) -> None:
        """Sharpen further, then get the exact weights from HiGHS, until a plan's figure is met."""

        def falls_short() -> bool:
            return running() and self.ledger.value(aim) < reached

        has_routing = aim in (self.everything, Aim(BLOCKED))
        has_many_groups = len(self._packing.groups) > self.params.few_groups
        if aim not in self._settled and has_routing and has_many_groups:
            self.balance(aim, self._later_schedule(), falls_short)
        while aim not in self._settled and self._suits_program and falls_short():
            bound_before = self.ledger.value(aim)
            short_before = self.short
            if self._take_program_weights(aim, running, falls_short):
                return
            # The wavelengths on offer in the program depend on what had been proved.
            found_short = self.short != short_before
            raised_slots = (
                self.instance.spectrum.flexible and self.ledger.value(aim) != bound_before
            )
            if aim.tally != SPECTRUM or not (found_short or raised_slots):
                if falls_short() and self.program.iterations >= 1:  # it ended, and was not cut off
                    self._settled.add(aim)
                return

    def bottleneck(self, carry_on: CarryOn) -> Weighting | None:
        """Small weights for the resources that are fullest at the bound."""
        duals = self._optimum(self.everything, carry_on, short_by=1)
        if duals is None or not duals.price.any():
            return None
        scale = self.params.bottleneck_scale
        return self._prices.weighting(self.program.cuts, duals.price, scale, exact=True)

    def selection(self, carry_on: CarryOn) -> Array | None:
        """[group] the members that the program serves, taking the priorities in their order."""
        served: tuple[int, ...] = ()
        for level, total in enumerate(self.everything.must_serve):
            aim = Aim(level, served)
            duals = self._optimum(aim, carry_on)
            if duals is None:
                return None
            self._consider(aim, self.program.cuts, duals.price)
            served += (total - math.ceil(duals.objective - SLACK),)
        return np.rint(self.program.routed / self.instance.rules.width).astype(np.int64)

    @cached_property
    def program(self) -> FlowProgram:
        """The linear program, starting with the routes that the fractional routings use."""
        instance = self.instance
        width = instance.rules.width
        amount = (instance.count * width).astype(np.float64)
        program = FlowProgram(instance, amount, 1 / width, self.params, self.context.budget.effort)
        for routing in self._routings:
            rows = np.flatnonzero(routing.routed > 0)
            groups = rows // routing.params.routes_kept
            program.add(_columns(instance, routing.kept, rows, groups))
        return program

    @property
    def _suits_program(self) -> bool:
        return len(self._packing.groups) <= self.params.most_groups

    def _consider(self, aim: Aim, cuts: Cuts, price: Array, exact: bool = False) -> None:
        """Round some extended prices to weights, and offer them to the ledger."""
        if aim.tally != SPECTRUM:  # a resource with endless capacity blocks nothing
            is_endless = cuts.extend(self.instance.spectrum.free[-1]) > 0
            price = np.where(is_endless, 0, price)
        if price.max(initial=0) > 0:
            weighting = self._prices.weighting(cuts, price, _LARGEST_WEIGHT, exact)
            is_best = self.ledger.offer(aim, weighting)
            if is_best and weighting.need(self.instance.count) > weighting.room:
                self.short = True

    def _mean_prices(
        self, routing: Fractional, capacity: Array, sharpness: int, passes: int, carry_on: CarryOn
    ) -> Array | None:
        """The prices over some passes, of which the later ones weigh more; None if stopped."""
        total = routing.on_resources(0)
        for done in range(1, passes + 1):
            if not carry_on():
                return None
            routing.balance(capacity, sharpness, self.params.floor / sharpness)
            total += (routing.extended_price - routing.flows.floor) * done
        return total / (passes * (passes + 1) / 2)

    def _take_program_weights(self, aim: Aim, running: CarryOn, falls_short: CarryOn) -> bool:
        """Consider the prices of each of the program's solutions. Return whether that is enough."""
        duals = None
        for duals in self._solutions(aim, running):
            self._consider(aim, self.program.cuts, duals.price)
            if not falls_short():
                return True
            if duals.objective <= self.ledger.value(aim) + SLACK and self._separate_cuts():
                self._settled.add(aim)
                return True
        if duals:
            self._consider(aim, self.program.cuts, duals.price, exact=True)
        return False

    def _optimum(self, aim: Aim, carry_on: CarryOn, short_by: int = 0) -> Duals | None:
        """The last of the program's solutions, or None if there is none."""
        last = None
        if self._suits_program:
            for duals in self._solutions(aim, carry_on, short_by):
                last = duals
        return last

    def _solutions(self, aim: Aim, carry_on: CarryOn, short_by: int = 0) -> Iterator[Duals]:
        """Solve the program, adding routes and cuts while any is of use. Yield each solution.

        On the flexible grid it is offered the slots up to the bound, less `short_by`.
        """
        program = self.program
        self._aim_program(aim, short_by)
        for _ in range(self.params.program_rounds):
            program.use_cuts(self.cuts)
            duals = program.solve(carry_on)
            if duals is None:
                return
            yield duals
            price = program.cuts.fold(duals.price)
            # Among equally cheap routes, those that the routing finds uncongested help the most.
            price = (
                price
                + np.minimum(self.layer_weights, 1.0) * price.max() * self.params.tie_break_share
            )
            worth = duals.group * _CHEAPER
            distance = self._prices.survey(price)
            has_all_cuts = self._separate_cuts()
            if has_all_cuts and not (distance < worth)[self._packing.groups].any():
                self._prices.search_exactly(price, distance, worth)
            better = np.flatnonzero((distance < worth) & (self.instance.count > 0))
            if has_all_cuts and not len(better):
                return
            program.add(_columns(self.instance, self._packing.latest, better, better))

    def _aim_program(self, aim: Aim, short_by: int) -> None:
        program = self.program
        totals = self.everything.must_serve
        most_blocked = {
            level: totals[level] - served for level, served in enumerate(aim.must_serve)
        }
        for_everything = aim == self.everything
        bound = self.ledger.value(aim) - short_by
        least, most = subband_ranges(self.instance, aim, bound, self.short and for_everything)
        program.aim(aim.tally, most_blocked, least, most)
        is_endless = program.free[most >= _UNLIMITED].all(axis=1).any()
        program.allow_rejects(not (is_endless and for_everything))

    @cached_property
    def _rejecting(self) -> Fractional:
        """The fractional routing that leaves members out, which gives the weights for blocking."""
        routing = self._new_routing(rejecting=True)
        self._routings.append(routing)
        return routing

    def _new_routing(self, rejecting: bool) -> Fractional:
        routing = Fractional(self.context, rejecting, strict=False)
        routing.set_units(self.instance.count)
        return routing

    def _later_schedule(self) -> Schedule:
        """The later schedule, with its passes cut down to the work that they may take."""
        schedule = self.params.later_schedule
        effort = max(self.context.budget.effort, 1)
        work = self.instance.size * sum(passes for _, passes in schedule)
        share = min(effort * self.params.later_work / work, 1)
        return tuple((sharpness, math.ceil(passes * share)) for sharpness, passes in schedule)

    def _add_strained_cuts(self, supply: Supply, load: Array, routed: Array, share: float) -> None:
        if self.seeks_cuts:
            rules = self.instance.rules
            params = self.context.params.cuts
            self.cuts = strained_cuts(self.cuts, rules, supply, load, routed, share, params)

    def _separate_cuts(self) -> bool:
        """Add the cuts that the program's solution violates. Return whether it had them all."""
        program = self.program
        if self.instance.network.duplex and self.cuts is program.cuts:
            self._add_strained_cuts(program.supply, program.load, program.routed, 1.0)
        return len(self.cuts) == len(program.cuts)

    def _supply(self, aim: Aim) -> Supply:
        """The wavelengths that the flows are to fit in."""
        spectrum = self.instance.spectrum
        if aim.tally != SPECTRUM:
            return Supply(spectrum.free, np.minimum(spectrum.size, _UNLIMITED))
        wavelengths = max(self.ledger.value(aim), 1)
        layers = spectrum.layers(self.layer_weights, wavelengths)
        if self.short or len(layers) < wavelengths:  # so take capacity to be unlimited
            return Supply(spectrum.fibres[None], np.array([float(wavelengths)]))
        return Supply(spectrum.free, layers.subbands_in(0, wavelengths))

    def _variants(self, prices: Array, capacity: Array) -> Iterator[Array]:
        """The prices as they are, and then equal weights on only the dearest resources.

        A resource with no capacity gives no room at any weight, so it gets a heavy one.
        """
        is_open = capacity > 0
        top = prices[is_open].max(initial=0) or 1.0
        yield np.where(is_open, prices, self.params.closed_weight * top)
        for share in self.params.thresholds:
            yield np.where(is_open, prices > share * top, 1.0)


def subband_ranges(instance: Instance, aim: Aim, bound: int, short: bool) -> tuple[Array, Array]:
    """For `FlowProgram.aim`: the least and the most wavelengths that it may use of each subband.

    The last entry of each is for whole fibres beyond the capacity. They are offered where the
    capacity is `short`, and on the flexible grid above the `bound` so far.
    """
    spectrum = instance.spectrum
    if aim.tally == SPECTRUM and short:
        nothing = np.zeros(len(spectrum.size))
        return np.append(nothing, 0.0), np.append(nothing, np.inf)
    if aim.tally == SPECTRUM and spectrum.flexible:
        up_to_bound = spectrum.sizes_up_to(bound)
        return np.append(up_to_bound, 0.0), np.append(up_to_bound, np.inf)
    lit = np.where(spectrum.lit, spectrum.size, 0)
    return np.append(lit, 0.0), np.append(np.minimum(spectrum.size, _UNLIMITED), 0.0)


def _columns(instance: Instance, routes: RouteTable, rows: Array, groups: Array) -> ProgramColumns:
    """A column for each of some rows of routes. They block nothing and cost nothing."""
    column, arc = routes.each_hop(rows)
    resource = instance.network.resource[arc]
    nothing = np.zeros(len(rows))
    return ProgramColumns(groups, column, resource, np.ones(len(arc)), nothing, nothing)

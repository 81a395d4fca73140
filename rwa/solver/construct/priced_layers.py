"""Message-passing layers, priced by the congestion of the demand that is still to come.

Each layer gets one or more *rounds* of message passing. The *fill* then places what still fits on
cheap free routes.
"""

import itertools
import math
from dataclasses import replace

import numpy as np

from rwa.solver.construct.construction import Construction, construct
from rwa.solver.construct.layer_builder import LayerOffer
from rwa.solver.construct.layer_loop import LayerLoop, StatsByLayer
from rwa.solver.construct.layer_prices import LayerPricer
from rwa.solver.core.instance import Context
from rwa.solver.core.solution import Solution
from rwa.solver.kernels.jit import Array
from rwa.solver.kernels.waiting import working_time
from rwa.solver.params import LayerParams, MinSumParams


def priced_layers(
    context: Context, variant: int, horizon: int | None, selection: Array | None = None
) -> Construction:
    """Layers for demand that is expected to need `horizon` of them.

    With no horizon, capacity is short, and the aim is to place the most units. With a
    `selection`, the layers are built for so many members of each group, whatever their priority.
    """
    instance = context.instance
    detour = context.params.construction.detour
    layer_params = _layer_params(context, variant)

    def build(solution: Solution, waiting: Array) -> StatsByLayer:
        if selection is not None:
            waiting = waiting[instance.selected(solution, selection)[waiting]]
        loop = LayerLoop(context, solution, waiting)
        pricer = LayerPricer(context, loop, layer_params, horizon)
        pace = _Pace(context, layer_params.min_sum)
        expected_layers = horizon or len(instance.layers)
        for layer in loop:
            min_sum = pace.next(layers_left=max(expected_layers - layer, 1))
            offer, distance = _play_rounds(context, loop, pricer, min_sum)
            dearest_first = np.argsort(-distance, kind="stable")
            limits = detour * distance[dearest_first]
            loop.builder.fill(offer.price, offer.batches[dearest_first], limits)
            if horizon and _is_last_chance(loop):
                loop.builder.fill(offer.price, np.flatnonzero(loop.backlog.waiting))
        return loop.stats

    return construct(context, build, by_priority=horizon is None and selection is None)


def _layer_params(context: Context, variant: int) -> LayerParams:
    """The parameters of a variant, made faster if the effort is low."""
    params = context.params.construction
    chosen = params.variants[variant % len(params.variants)]
    if context.hurried:
        return replace(chosen, passes=1, min_sum=chosen.min_sum.hurried(params.hurried_halvings))
    return chosen


def _play_rounds(
    context: Context, loop: LayerLoop, pricer: LayerPricer, min_sum: MinSumParams | None
) -> tuple[LayerOffer, Array]:
    """Pass messages on the open layer, unless `min_sum` is None. Return the pricer's last offer.

    Further rounds are for further fibres, or for the batches that a round had to leave out.
    """
    params = context.params.construction
    builder = loop.builder
    if min_sum is None:
        return pricer.offer(loop.layer, reprice=False)
    several_fibres = context.instance.spectrum.fibres.max(initial=0) > 1
    most_placed = 0
    for round_number in itertools.count(1):
        offer, distance = pricer.offer(loop.layer, reprice=several_fibres or round_number == 1)
        if not len(offer.batches):
            break
        placed = builder.pass_messages(offer, min_sum, lambda _: context.budget.running())
        most_placed = max(most_placed, placed)
        for_next_fibre = several_fibres and placed > params.least_round_share * most_placed
        for_left_out = builder.left_out and placed and round_number < params.ruled_rounds
        if not (loop.backlog.waiting.any() and (for_next_fibre or for_left_out)):
            break
    return offer, distance


def _is_last_chance(loop: LayerLoop) -> bool:
    """Whether the loop may now leave the open layer's subband, so that any detour is worth taking.

    That is so at the end of the subband, or if nothing was placed and the next layers are no freer.
    """
    subband = loop.layers.subband
    above_window = loop.layer + loop.window
    if above_window >= len(subband) or subband[above_window] != subband[loop.layer]:
        return True
    free = loop.builder.free
    return not loop.builder.stats.placed and np.array_equal(free[0], free[-1])


class _Pace:
    """Under a time limit, speeds up reinforcement so that every layer gets its turn."""

    def __init__(self, context: Context, slowest: MinSumParams) -> None:
        self.budget = context.budget
        self.params = context.params.construction
        self.slowest = slowest
        self.halvings = 0  # of the sweeps
        self.last_start = math.inf  # the time at which the last layer began

    def next(self, layers_left: int) -> MinSumParams | None:
        """How to run the next layer, or None if there is only time to fill it."""
        params = self.params
        now = working_time()
        seconds_needed = params.pace_margin * (now - self.last_start) * layers_left
        self.last_start = now
        if seconds_needed > self.budget.seconds_left:
            self.halvings = min(self.halvings + 1, params.most_halvings)
        else:
            self.halvings = max(self.halvings - 1, 0)
        if self.halvings == params.most_halvings or not self.budget.running():
            return None
        return self.slowest.hurried(self.halvings)

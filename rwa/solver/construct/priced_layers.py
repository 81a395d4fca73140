"""Message-passing layers, priced by the congestion of the demand that is still to come."""

import itertools
import math
from dataclasses import replace

import numpy as np

from rwa.solver.construct.construction import Construction, construct
from rwa.solver.construct.layer_loop import LayerLoop, Tallies
from rwa.solver.construct.layer_prices import LayerPricer
from rwa.solver.core.instance import Context
from rwa.solver.core.solution import Solution
from rwa.solver.kernels.jit import Array
from rwa.solver.kernels.waiting import working_time
from rwa.solver.params import MinSumParams


def priced_layers(
    context: Context, variant: int, horizon: int | None, selection: Array | None = None
) -> Construction:
    """Layers for demand that is expected to need `horizon` of them.

    With no horizon, capacity is short, and the aim is to place the most units. With a
    `selection`, the layers are built for so many members of each group, whatever their priority.
    """
    params, subbands = context.params.construction, context.instance.layers.subband
    own = params.variants[variant % len(params.variants)]
    if context.hurried:
        own = replace(own, passes=1, min_sum=own.min_sum.hurried(params.hurried_halvings))
    several_fibres = context.instance.spectrum.fibres.max(initial=0) > 1

    def build(solution: Solution, waiting: Array) -> Tallies:
        if selection is not None:
            waiting = waiting[context.instance.selected(solution, selection)[waiting]]
        loop = LayerLoop(context, solution, waiting)
        builder, pricer = loop.builder, LayerPricer(context, loop, own, horizon)
        pace = _Pace(context, own.min_sum)
        for layer in loop:
            min_sum, best = pace.next(max((horizon or len(subbands)) - layer, 1)), 0
            for round_number in itertools.count(1):  # for each fibre, or for those left out
                reprice = min_sum is not None and (several_fibres or round_number == 1)
                offer, distance = pricer.offer(layer, reprice)
                if min_sum is None or not len(offer.batches):
                    break
                placed = builder.pass_messages(offer, min_sum, lambda _: context.budget.running())
                best = max(best, placed)
                another_fibre = several_fibres and placed > params.least_round_share * best
                another_turn = builder.left_out and placed and round_number < params.own_rounds
                if not (loop.backlog.waiting.any() and (another_fibre or another_turn)):
                    break
            order = np.argsort(-distance, kind="stable")
            builder.fill(offer.price, offer.batches[order], params.detour * distance[order])
            last_of_subband = (top := layer + loop.window) >= len(subbands) or subbands[
                top
            ] != subbands[layer]
            stuck = not builder.tally.placed and np.array_equal(builder.free[0], builder.free[-1])
            if horizon and (last_of_subband or stuck):
                builder.fill(offer.price, np.flatnonzero(loop.backlog.waiting))
        return loop.tallies

    return construct(context, build, by_priority=horizon is None and selection is None)


class _Pace:
    """Under a time limit, speeds up reinforcement so that every layer gets its turn."""

    def __init__(self, context: Context, slowest: MinSumParams) -> None:
        self.budget, self.params = context.budget, context.params.construction
        self.slowest, self.halvings, self.last = slowest, 0, math.inf

    def next(self, layers_left: int) -> MinSumParams | None:
        """How to run the next layer, or None if there is only time to fill it."""
        now, most_halvings = working_time(), self.params.most_halvings
        behind = (
            self.params.pace_margin * (now - self.last) * layers_left > self.budget.seconds_left
        )
        self.halvings, self.last = (
            min(max(self.halvings + (1 if behind else -1), 0), most_halvings),
            now,
        )
        if self.halvings == most_halvings or not self.budget.running():
            return None
        return self.slowest.hurried(self.halvings)

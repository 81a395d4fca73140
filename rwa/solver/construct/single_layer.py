"""Building a single wavelength once, by min-sum or by the multi-start greedy."""

import sys
from dataclasses import replace

import numpy as np

from rwa.model import Settings
from rwa.solver.construct.construction import Build, Construction, in_tiers, layer_record
from rwa.solver.construct.greedy import hop_limit
from rwa.solver.construct.layer_builder import LayerOffer
from rwa.solver.construct.layer_loop import LayerLoop, StatsByLayer
from rwa.solver.construct.top_up import top_up
from rwa.solver.core.instance import Context
from rwa.solver.core.solution import Solution
from rwa.solver.kernels.jit import Array
from rwa.solver.params import MinSumParams

_LEAST_PRICE = 1e-4  # added to each length, where the mean is 1


def min_sum_params(context: Context, settings: Settings) -> MinSumParams:
    """How to drive min-sum: with the user's reinforcement, or with one that suits the size."""
    params = context.params.single_layer
    affordable_sweeps = params.size_sweeps / max(context.instance.size, 1)
    sweeps = int(np.clip(affordable_sweeps, *params.sweep_range))
    if settings.reinforcement is None:  # fewer sweeps get the same reinforcement in total
        rate = params.rate * (params.sweep_range[1] / sweeps) ** 2
        return MinSumParams(rate, most_sweeps=sweeps)
    chosen = MinSumParams(settings.reinforcement, bool(settings.cumulative), most_sweeps=sweeps)
    return chosen if settings.reinforcement else replace(chosen, noise=params.plain_noise)


def single_layer(context: Context, solution: Solution, build: Build) -> Construction:
    """Build for the waiting lightpaths, priority by priority, and top up."""
    tiers = in_tiers(context, solution, build)
    stats = [layer_stats for tier in tiers for layer_stats in tier.values()]
    solution = top_up(context, solution)
    record = layer_record(wavelength=1, placed=len(solution.placed), stats=stats)
    return Construction(solution, (record,))


def by_greedy(context: Context, bounded: bool) -> Build:
    """Building by the best of many random orders. Under a time limit, it goes on until that.

    If `bounded`, paths take the fewest hops and keep to `hop_limit`. Otherwise they are shortest.
    """
    budget = context.budget
    starts = context.params.baseline.single_layer_starts
    if bounded:
        price = np.ones(context.instance.network.resources)
        limit = hop_limit(context.instance)
    else:
        price = _length_prices(context)
        limit = np.inf

    def carry_on(done: int) -> bool:
        budget.progress("greedy", done, max(done, starts))
        return budget.running()

    def build(solution: Solution, waiting: Array) -> StatsByLayer:
        most_starts = sys.maxsize if budget.timed else starts
        loop = LayerLoop(context, solution, waiting)
        for _ in loop:
            loop.builder.fill_best_of(most_starts, price, limit, carry_on)
        return loop.stats

    return build


def by_min_sum(context: Context, params: MinSumParams, reward: float) -> Build:
    """Building by a round of min-sum for each fibre, and then by shortest free routes.

    `reward` is what a path earns, in lengths of the longest request.
    """
    instance = context.instance
    network = instance.network
    price = _length_prices(context)
    group, arc = instance.first_routes.each_hop(np.arange(len(instance.count)))
    distance = np.bincount(group, price[network.resource[arc]], len(instance.count))
    # On a tree plain min-sum is exact, given a reward that no saving in length can outweigh.
    is_exact = not params.rate and network.arcs < 2 * network.nodes
    path_reward = price.sum() + 1 if is_exact else reward * distance.max(initial=1)

    def carry_on(sweeps: int) -> bool:
        context.budget.progress("message passing", sweeps, params.most_sweeps)
        return context.budget.running()

    def play_rounds(loop: LayerLoop, batches: Array) -> None:
        while True:
            connected = loop.builder.connected(batches)
            if not len(connected):
                return
            offer = LayerOffer(
                price=price,
                batches=connected,
                paths=loop.backlog.waiting[connected],
                reward=np.full(len(connected), path_reward),
            )
            placed = loop.builder.pass_messages(offer, params, carry_on)
            if not placed or instance.spectrum.fibres.max() == 1:
                return

    def build(solution: Solution, waiting: Array) -> StatsByLayer:
        loop = LayerLoop(context.silenced(), solution, waiting)
        shortest_first = np.argsort(distance[loop.backlog.group], kind="stable")
        for _ in loop:
            play_rounds(loop, shortest_first)
            loop.builder.fill(price, shortest_first)
        return loop.stats

    return build


def _length_prices(context: Context) -> Array:
    """[resource] its length over the mean length, and a little more so that none is free."""
    length = context.instance.network.length
    if not len(length):
        return length
    return length / (length.mean() or 1.0) + _LEAST_PRICE

"""One run for a single wavelength, by min-sum or by the multi-start greedy."""

import sys
from dataclasses import replace

import numpy as np

from rwa.model import Layer, Settings
from rwa.solver.construct.construction import Build, Construction, in_tiers
from rwa.solver.construct.greedy import hop_limit
from rwa.solver.construct.layer_builder import LayerOffer
from rwa.solver.construct.layer_loop import LayerLoop, Tallies
from rwa.solver.construct.top_up import top_up
from rwa.solver.core.instance import Context
from rwa.solver.core.solution import Solution
from rwa.solver.kernels.jit import Array
from rwa.solver.params import MinSumParams


def min_sum_params(context: Context, settings: Settings) -> MinSumParams:
    params = context.params.single_layer
    sweeps = int(np.clip(params.size_sweeps / max(context.instance.size, 1), *params.sweep_range))
    if settings.reinforcement is None:
        return MinSumParams(params.rate * (params.sweep_range[1] / sweeps) ** 2, most_sweeps=sweeps)
    chosen = MinSumParams(settings.reinforcement, bool(settings.cumulative), most_sweeps=sweeps)
    return chosen if settings.reinforcement else replace(chosen, noise=params.plain_noise)


def single_layer(context: Context, solution: Solution, build: Build) -> Construction:
    """Build for the waiting lightpaths, priority by priority, and top up."""
    tallies = [tally for tier in in_tiers(context, solution, build) for tally in tier.values()]
    solution = top_up(context, solution)
    placed, sweeps = len(solution.placed), sum(tally.sweeps for tally in tallies)
    by_messages = min(sum(tally.by_messages for tally in tallies), placed)
    converged = sweeps > 0 and all(tally.converged for tally in tallies)
    return Construction(solution, (Layer(1, by_messages, placed - by_messages, sweeps, converged),))


def by_greedy(context: Context, bounded: bool) -> Build:
    budget, starts = context.budget, context.params.baseline.single_layer_starts
    price = np.ones(context.instance.network.resources) if bounded else _prices(context)
    limit = hop_limit(context.instance) if bounded else np.inf

    def carry_on(done: int) -> bool:
        budget.progress("greedy", done, max(done, starts))
        return budget.running()

    def build(solution: Solution, waiting: Array) -> Tallies:
        for _ in (loop := LayerLoop(context, solution, waiting)):
            loop.builder.fill_best_of(
                sys.maxsize if budget.timed else starts, price, limit, carry_on
            )
        return loop.tallies

    return build


def by_min_sum(context: Context, params: MinSumParams, reward: float) -> Build:
    """One run for each fibre, and the fill. `reward` is in lengths of the longest request."""
    instance, network, price = context.instance, context.instance.network, _prices(context)
    group, arc = instance.first_routes.steps(np.arange(len(instance.count)))
    distance = np.bincount(group, price[network.resource[arc]], len(instance.count))
    # On a tree plain min-sum is exact, given a reward that no saving in length can outweigh.
    exact = not params.rate and network.arcs < 2 * network.nodes
    reward = price.sum() + 1 if exact else reward * distance.max(initial=1)

    def carry_on(sweeps: int) -> bool:
        context.budget.progress("message passing", sweeps, params.most_sweeps)
        return context.budget.running()

    def build(solution: Solution, waiting: Array) -> Tallies:
        loop = LayerLoop(context.silenced(), solution, waiting)
        builder, backlog = loop.builder, loop.backlog
        for _ in loop:
            batches = np.argsort(distance[backlog.group], kind="stable")
            while len(open_ := builder.connected(batches)):
                offer = LayerOffer(
                    price, open_, backlog.waiting[open_], np.full(len(open_), reward)
                )
                placed = builder.pass_messages(offer, params, carry_on)
                if not placed or instance.spectrum.fibres.max() == 1:
                    break
            builder.fill(price, batches)
        return loop.tallies

    return build


def _prices(context: Context) -> Array:
    length, least = context.instance.network.length, context.params.single_layer.least_price
    return length / (length.mean() or 1.0) + least if len(length) else length

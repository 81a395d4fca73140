"""Rounding a bound in slots up by the widths: Gomory's group relaxation, on a bottleneck.

If most lightpaths are 3 slots wide, a link fills up exactly only if the others on it leave the
right remainder. So follow each weighted resource's load modulo a width, over all the ways in
which the other requests can cross. Each way has an excess price, and each remainder wastes room.
"""

from collections.abc import Iterator
from itertools import product

import numpy as np

from rwa.solver.bounds.weighting import Weighting
from rwa.solver.core.instance import Context
from rwa.solver.kernels.jit import Array
from rwa.solver.routing.router import RouteQuery, Router


def rounded_by_residues(context: Context, weighting: Weighting, highest: int) -> int:
    """The lowest highest slot, from this one up, that the remainders do not rule out."""
    instance, params = context.instance, context.params.bound
    bottleneck = np.flatnonzero(weighting.weights[: instance.network.resources])
    moduli = [
        w for w in instance.widths if w > 1 and float(w) ** len(bottleneck) <= params.most_residues
    ]
    need, router = weighting.need(instance.count), Router.of(instance)
    while len(bottleneck) and context.budget.running():
        sizes = np.clip(highest + 1 - instance.spectrum.start, 0, instance.spectrum.size)
        free = sizes @ weighting.cuts.extend(instance.spectrum.free).astype(np.int64)
        slack = int(free @ weighting.weights) - need
        losses = (
            _least_loss(context, router, weighting, bottleneck, free[bottleneck], own, slack)
            for own in moduli
        )
        if slack < 0 or all(loss <= slack for loss in losses) or highest >= len(instance.layers):
            break
        highest += 1
    return highest


def _least_loss(
    context: Context,
    router: Router,
    weighting: Weighting,
    bottleneck: Array,
    free: Array,
    modulus: int,
    slack: int,
) -> float:
    instance, weights = context.instance, weighting.weights[bottleneck]
    loss = np.full((modulus,) * len(bottleneck), np.inf)  # by the remainder of each load
    loss.flat[0], axes = 0, tuple(range(len(bottleneck)))
    groups = np.flatnonzero(instance.count * (instance.rules.width % modulus)).tolist()
    if instance.count[groups].sum() * loss.size > context.params.bound.residue_work:
        return 0
    for group in groups:
        ways = list(_ways(context, router, weighting, bottleneck, group, slack))
        for _ in range(instance.count[group]):
            shifted = (
                np.roll(loss, crossed * instance.rules.width[group], axes) + excess
                for crossed, excess in ways
            )
            loss = np.min([loss + np.inf, *shifted], axis=0)
    wasted = (free - np.moveaxis(np.indices(loss.shape), 0, -1)) % modulus
    return float((loss + wasted @ weights).min())


def _ways(
    context: Context,
    router: Router,
    weighting: Weighting,
    bottleneck: Array,
    group: int,
    slack: int,
) -> Iterator[tuple[Array, float]]:
    """Each set of the resources that a unit might cross, and the least that doing so adds."""
    network, rules, cuts, weights = router.network, router.rules, weighting.cuts, weighting.weights
    width, price, rebate = (
        int(rules.width[group]),
        int(weighting.price[group]),
        cuts.rebate(weights, rules)[group],
    )
    for crossed in map(np.array, product((0, 1), repeat=len(bottleneck))):
        if (least := float(crossed @ weights[bottleneck])) * width - price <= slack:
            closed = np.flatnonzero(np.isin(network.resource, bottleneck[crossed == 0]))
            query = RouteQuery(group, cuts.fold(weights), without=frozenset(closed.tolist()))
            router.search(query, context.params.bound.exact_branches)
            if (excess := max(least, router.least - rebate) * width - price) <= slack:
                yield crossed, max(excess, 0)

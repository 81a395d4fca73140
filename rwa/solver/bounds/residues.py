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
    instance = context.instance
    bottleneck = _Bottleneck(context, weighting)
    need = weighting.need(instance.count)
    extended_free = weighting.cuts.extend(instance.spectrum.free).astype(np.int64)
    while bottleneck.moduli and context.budget.running() and highest < len(instance.layers):
        free = instance.spectrum.sizes_up_to(highest) @ extended_free
        slack = int(free @ weighting.weights) - need
        if slack < 0 or not bottleneck.rules_out(free, slack):
            break
        highest += 1
    return highest


class _Bottleneck:
    """The resources that have a weight."""

    def __init__(self, context: Context, weighting: Weighting) -> None:
        self.instance = context.instance
        self.params = context.params.bound
        self.branches = context.params.routing.thorough_branches
        self.weighting = weighting
        self.router = Router.of(self.instance)
        self.resources = np.flatnonzero(weighting.weights[: self.instance.network.resources])
        self.weights = weighting.weights[self.resources]
        self.moduli = [width for width in self.instance.widths if self._is_worth_trying(width)]

    def rules_out(self, free: Array, slack: int) -> bool:
        """Whether every plan would lose more weight than the `slack` that `free` slots leave."""
        free = free[self.resources]
        return any(self._least_loss(free, modulus, slack) > slack for modulus in self.moduli)

    def _is_worth_trying(self, width: int) -> bool:
        remainders = float(width) ** len(self.resources)
        return 1 < remainders <= self.params.most_residues

    def _least_loss(self, free: Array, modulus: int, slack: int) -> float:
        """The least weight that detours and unusable remainders take; 0 if too slow to find."""
        count = self.instance.count
        width = self.instance.rules.width
        axes = tuple(range(len(self.resources)))
        # The least excess price so far, for each remainder of the load on each resource:
        excess = np.full((modulus,) * len(axes), np.inf)
        excess.flat[0] = 0
        groups = np.flatnonzero((count > 0) & (width % modulus != 0)).tolist()
        if count[groups].sum() * excess.size > self.params.residue_work:
            return 0
        for group in groups:
            ways = list(self._ways(group, slack))
            for _ in range(count[group]):
                after = np.full_like(excess, np.inf)
                for crossed, price in ways:
                    after = np.minimum(after, np.roll(excess, crossed * width[group], axes) + price)
                excess = after
        remainders = np.moveaxis(np.indices(excess.shape), 0, -1)
        wasted_slots = (free - remainders) % modulus
        return float((excess + wasted_slots @ self.weights).min())

    def _ways(self, group: int, slack: int) -> Iterator[tuple[Array, float]]:
        """Each set of the resources that a unit might cross, with its least excess price."""
        network = self.instance.network
        rules = self.instance.rules
        cuts = self.weighting.cuts
        width = int(rules.width[group])
        cheapest = int(self.weighting.member_need[group])
        rebate = cuts.rebate(self.weighting.weights, rules)[group]
        folded = cuts.fold(self.weighting.weights)
        for crossed in map(np.array, product((0, 1), repeat=len(self.resources))):
            least = float(crossed @ self.weights)
            if least * width - cheapest > slack:
                continue
            avoided = np.flatnonzero(np.isin(network.resource, self.resources[crossed == 0]))
            query = RouteQuery(group, folded, without=frozenset(avoided.tolist()))
            self.router.search(query, self.branches)
            excess = max(least, self.router.least - rebate) * width - cheapest
            if excess <= slack:
                yield crossed, max(excess, 0)

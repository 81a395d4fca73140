"""Finding the odd cuts that a fractional routing strains.

On a graph whose edges weigh the spare capacity of the links and the demand between the nodes, a
set is violated if its cut weighs less than the wavelengths on which its boundary is odd (Padberg
and Rao). Such sets are nearly always small, so they are grown greedily from each node and link.
"""

from typing import NamedTuple

import numpy as np

from rwa.solver.core.cuts import Cuts
from rwa.solver.core.rules import PAIR, Rules
from rwa.solver.kernels.jit import Array
from rwa.solver.params import CutParams


class Supply(NamedTuple):
    """Some wavelengths, as subbands of them."""

    free: Array  # [subband, resource]
    sizes: Array  # [subband] how many of its wavelengths, perhaps in fractions

    def capacity(self, cuts: Cuts) -> Array:
        """Extended by the cuts."""
        return self.sizes @ cuts.extend(self.free)


def strained_cuts(
    known: Cuts,
    rules: Rules,
    supply: Supply,
    load: Array,
    routed: Array,
    share: float,
    params: CutParams,
) -> Cuts:
    """The known cuts, and others that are fuller than `share` of their capacity.

    `load` is by resource, and `routed` is each group's flow.
    """
    network = known.network
    if not network.duplex or network.nodes > params.most_nodes or len(known) >= params.most_cuts:
        return known
    supply = Supply(supply.free[supply.sizes > 0], supply.sizes[supply.sizes > 0])
    demand, spare = np.zeros((2, network.nodes, network.nodes))
    np.add.at(demand, (rules.source, rules.target), routed * (1 + rules.has(PAIR)))
    demand += demand.T
    slack = np.maximum(supply.sizes @ supply.free - load, 0)
    np.add.at(spare, (network.tail, network.head), slack[network.resource])
    found = Cuts(network, _light_sets(known, demand + spare, float(supply.sizes.sum()), params))
    inside = found.inside.astype(np.float64)
    parted = ((inside @ demand) * (1 - inside)).sum(axis=1)
    capacity = supply.capacity(found)[network.resources :]
    left_over = found.boundary @ (supply.sizes @ supply.free) - capacity
    excess = found.boundary @ load - parted - share * capacity
    useful = np.flatnonzero((excess > params.tolerance) & (parted < left_over))
    most = min(params.cuts_per_round, params.most_cuts - len(known))
    order = useful[
        np.argsort(
            inside[useful].sum(axis=1) * params.size_penalty
            - excess[useful] / (capacity[useful] + 1),
            kind="stable",
        )
    ]
    return (
        Cuts(network, np.concatenate([known.inside, found.inside[order[:most]]]))
        if len(order)
        else known
    )


def _light_sets(known: Cuts, weight: Array, limit: float, params: CutParams) -> Array:
    """New connected sets whose cut weighs less than the limit, each as the smaller side."""
    network, degree = known.network, weight.sum(axis=1)
    single = np.eye(network.nodes, dtype=np.bool_)
    adjacent = np.zeros_like(single)
    adjacent[network.tail, network.head] = True
    light = [single[degree < params.heaviest * limit]]
    tail, head = np.nonzero(np.triu(adjacent))
    sets = single[tail] | single[head]
    attached, near = weight[tail] + weight[head], adjacent[tail] | adjacent[head]
    steps = min(network.nodes // 2 - 1, params.growth_work // max(sets.size, 1))
    for _ in range(steps):
        light.append(sets[(attached * ~sets).sum(axis=1) < params.heaviest * limit])
        joining = np.where(near & ~sets, degree - 2 * attached, np.inf).argmin(axis=1)
        sets, attached, near = (
            sets | single[joining],
            attached + weight[joining],
            near | adjacent[joining],
        )
    seen = {side.tobytes() for inside in known.inside for side in (inside, ~inside)}
    fresh = []
    for inside in np.concatenate(light):
        if inside.tobytes() not in seen:
            seen |= {inside.tobytes(), (~inside).tobytes()}
            fresh.append(inside)
    return np.array(fresh, np.bool_).reshape(-1, network.nodes)

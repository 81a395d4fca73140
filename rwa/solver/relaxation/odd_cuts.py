"""Finding the odd cuts that a fractional routing strains.

A *cut* is a set of nodes, and its *boundary* is the links that leave it. In duplex, a boundary with
an odd number of free fibres has one left over on each wavelength, unless a lightpath with one end
inside takes it (see `core/cuts.py`). A cut is *strained* if the flow nearly or fully breaks that.

Let each pair of nodes weigh the spare capacity of the links between them, plus their demand. A set
is then violated if the pairs that it separates weigh less than the number of wavelengths on which
its boundary is odd (Padberg and Rao). Such sets are nearly always small, so they are grown greedily
from each node and link.
"""

from typing import NamedTuple

import numpy as np

from rwa.solver.core.cuts import Cuts
from rwa.solver.core.network import Network
from rwa.solver.core.rules import PAIR, Rules
from rwa.solver.kernels.jit import Array
from rwa.solver.params import CutParams

_TOLERANCE = 1e-4  # of flow, by which a cut must be past its share


class Supply(NamedTuple):
    """The wavelengths on offer, by subband."""

    free: Array  # [subband, resource] its free fibres
    sizes: Array  # [subband] how many of its wavelengths, perhaps in fractions

    def capacity(self, cuts: Cuts) -> Array:
        """The capacity of each resource, and then that of each cut."""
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
    in_use = supply.sizes > 0
    supply = Supply(supply.free[in_use], supply.sizes[in_use])
    resource_capacity = supply.sizes @ supply.free
    demand = _demand_between(network, rules, routed)
    spare = _spare_between(network, resource_capacity, load)
    wavelengths = float(supply.sizes.sum())
    found = Cuts(network, _light_sets(known, demand + spare, wavelengths, params))

    # Each of these has an entry for every cut that was found.
    inside = found.inside.astype(np.float64)
    separated = ((inside @ demand) * (1 - inside)).sum(axis=1)  # flow with one end inside
    capacity = supply.capacity(found)[network.resources :]
    left_over = found.boundary @ resource_capacity - capacity
    excess = found.boundary @ load - separated - share * capacity
    useful = np.flatnonzero((excess > _TOLERANCE) & (separated < left_over))
    if len(useful) == 0:
        return known

    strain = excess[useful] / (capacity[useful] + 1)
    best_first = useful[np.argsort(-strain, kind="stable")]
    most = params.most_cuts - len(known)
    return Cuts(network, np.concatenate([known.inside, found.inside[best_first[:most]]]))


def _demand_between(network: Network, rules: Rules, routed: Array) -> Array:
    """[node, node] the flow between them in either direction, with that of backup paths."""
    paths_per_unit = np.where(rules.has(PAIR), 2, 1)
    demand = np.zeros((network.nodes, network.nodes))
    np.add.at(demand, (rules.source, rules.target), routed * paths_per_unit)
    return demand + demand.T


def _spare_between(network: Network, capacity: Array, load: Array) -> Array:
    """[node, node] the unused capacity of the links that join them."""
    unused = np.maximum(capacity - load, 0)
    spare = np.zeros((network.nodes, network.nodes))
    np.add.at(spare, (network.tail, network.head), unused[network.resource])
    return spare


def _light_sets(known: Cuts, weight: Array, wavelengths: float, params: CutParams) -> Array:
    """[set, node] new connected sets, of at most half the nodes, that separate little weight.

    Each node is tried alone. A set also starts from each pair of neighbours, and takes in one
    neighbour after another, always the one that adds the least to the weight that it separates.
    """
    network = known.network
    too_heavy = params.heaviest * wavelengths
    node_weight = weight.sum(axis=1)
    single = np.eye(network.nodes, dtype=np.bool_)  # Each row is the set of one node.
    adjacent = np.zeros_like(single)
    adjacent[network.tail, network.head] = True
    light = [single[node_weight < too_heavy]]

    tail, head = np.nonzero(np.triu(adjacent))
    sets = single[tail] | single[head]
    weight_to_set = weight[tail] + weight[head]  # [set, node]
    touches_set = adjacent[tail] | adjacent[head]  # [set, node]
    steps = min(network.nodes // 2 - 1, params.growth_work // max(sets.size, 1))
    for _ in range(steps):
        separated = np.where(sets, 0.0, weight_to_set).sum(axis=1)
        light.append(sets[separated < too_heavy])
        added_weight = np.where(touches_set & ~sets, node_weight - 2 * weight_to_set, np.inf)
        joining = added_weight.argmin(axis=1)
        sets |= single[joining]
        weight_to_set += weight[joining]
        touches_set |= adjacent[joining]
    return _new_sets(known, np.concatenate(light))


def _new_sets(known: Cuts, sets: Array) -> Array:
    """The sets that are not known, each once. A set and its complement are the same cut."""
    seen = {side.tobytes() for inside in known.inside for side in (inside, ~inside)}
    new = []
    for inside in sets:
        if inside.tobytes() not in seen:
            seen |= {inside.tobytes(), (~inside).tobytes()}
            new.append(inside)
    return np.array(new, np.bool_).reshape(-1, known.network.nodes)

"""The risks that a working path shares with those of the demands that it is to be diverse from."""

from rwa.solver.core.rules import NODE, SRLG
from rwa.solver.kernels.jit import inline, part
from rwa.solver.survival.arrays import ARC, CONFLICTS, WORK, WORKING, SurvivalState, hops_of

NO_UNIT = -1


@part
def price_shared_risks(state: SurvivalState, unit: int) -> None:
    """Set `apart_price[link]` to the tolls that the unit's working path would pay there."""
    table = state.diversity
    price = state.scratch.apart_price
    for link in range(len(price)):
        price[link] = 0
    group = state.types.group[state.units.type[unit]]
    for entry in range(table.entry_first[group], table.entry_first[group + 1]):
        other = table.other[entry]
        _mark_shared(state, entry, table.unit_first[other], table.unit_first[other + 1])
        for link in range(len(price)):
            if table.is_shared[link]:
                price[link] += table.weight[entry, link]


@part
def diversity_tolls(state: SurvivalState, unit: int, raise_by: float) -> float:
    """The tolls that a unit's working path pays for shared risks, once they have been raised."""
    table = state.diversity
    path = state.units.paths[unit, WORKING]
    group = state.types.group[state.units.type[unit]]
    tolls = 0.0
    for entry in range(table.entry_first[group], table.entry_first[group + 1]):
        other = table.other[entry]
        _mark_shared(state, entry, table.unit_first[other], table.unit_first[other + 1])
        for hop in range(hops_of(path)):
            link = state.network.link[path[hop, ARC]]
            if table.is_shared[link]:
                table.weight[entry, link] += raise_by
                tolls += table.weight[entry, link]
    return tolls


@part
def unit_not_apart(state: SurvivalState, unit: int) -> int:
    """A served or lit unit that shares a risk with this one, though it should not; or NO_UNIT."""
    table = state.diversity
    path = state.units.paths[unit, WORKING]
    group = state.types.group[state.units.type[unit]]
    for entry in range(table.entry_first[group], table.entry_first[group + 1]):
        other_group = table.other[entry]
        for other in range(table.unit_first[other_group], table.unit_first[other_group + 1]):
            _mark_shared(state, entry, other, other + 1)
            for hop in range(hops_of(path)):
                if table.is_shared[state.network.link[path[hop, ARC]]]:
                    return other
    return NO_UNIT


@part
def list_if_not_apart(state: SurvivalState, unit: int) -> None:
    cells = state.cells
    if not state.diversity.is_listed[unit] and diversity_tolls(state, unit, 0.0) > 0:
        state.diversity.is_listed[unit] = True
        cells.conflicts[cells.counts[CONFLICTS]] = ~unit
        cells.counts[CONFLICTS] += 1


@part
def _mark_shared(state: SurvivalState, entry: int, first: int, end: int) -> None:
    """Set `is_shared[link]` for the links that share a risk with the units in a range.

    A lit working path counts even if its unit is not served, since it still carries traffic.
    """
    network = state.network
    rules = state.rules
    table = state.diversity
    for link in range(len(table.is_shared)):
        table.is_shared[link] = False
    state.cells.counts[WORK] += len(table.is_shared)
    for unit in range(first, end):
        if not (state.units.is_served[unit] or state.units.is_lit[unit, WORKING]):
            continue
        path = state.units.paths[unit, WORKING]
        for hop in range(hops_of(path)):
            arc = path[hop, ARC]
            link = network.link[arc]
            table.is_shared[link] = True
            if table.kind[entry] == SRLG:
                for index in range(rules.sharing_first[link], rules.sharing_first[link + 1]):
                    table.is_shared[network.link[rules.sharing[index]]] = True
            if table.kind[entry] == NODE:
                _mark_node(state, entry, network.tail[arc])
                _mark_node(state, entry, network.head[arc])
            state.cells.counts[WORK] += 1


@inline
def _mark_node(state: SurvivalState, entry: int, node: int) -> None:
    """Mark the links at a node, unless the two groups may share it."""
    network = state.network
    table = state.diversity
    if node == table.ends[entry, 0] or node == table.ends[entry, 1]:
        return
    for arc in range(network.first[node], network.first[node + 1]):
        table.is_shared[network.link[arc]] = True

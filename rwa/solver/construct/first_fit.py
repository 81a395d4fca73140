"""The first-fit baseline: k shortest routes, and the lowest wavelength that any of them has.

An *option* is one way to route a unit: a route for each of its lightpaths.
"""

from itertools import islice

import numpy as np

from rwa.solver.construct.construction import Construction, recorded
from rwa.solver.core.instance import Context, Instance
from rwa.solver.core.occupancy import Occupancy
from rwa.solver.core.solution import Solution
from rwa.solver.kernels.jit import Array
from rwa.solver.routing.router import RouteQuery, Router

_Option = list[Array]


def first_fit(context: Context) -> Construction:
    """Place the units in the order listed, higher priorities first."""
    instance = context.instance
    router = Router.of(instance)
    solution = instance.new_solution()
    occupancy, last_spares = _in_wavelength_order(instance, solution)
    sizes = solution.unit_size()
    leads = np.flatnonzero(solution.leads)
    leads = leads[np.argsort(-instance.priority[solution.group[leads]], kind="stable")]
    group = -1  # the one whose options were found last
    for done, lead in enumerate(leads.tolist()):
        if instance.design:  # their routes were chosen with their regenerators
            options = [[solution.route(lightpath) for lightpath in range(lead, lead + sizes[lead])]]
        elif solution.group[lead] != group:
            context.budget.progress("first fit", done, len(leads))
            group = int(solution.group[lead])
            options = _options(context, router, group, solution)
        layers = _place_lowest(occupancy, lead, options)
        if last_spares.intersection(layers):
            occupancy, last_spares = _in_wavelength_order(instance, solution)
    return recorded(instance, solution, [])


def _place_lowest(occupancy: Occupancy, lead: int, options: list[_Option]) -> list[int]:
    """Place a unit on the option whose highest wavelength is lowest. Return the layers taken."""
    best_option: _Option = []
    best_rows: list[int] = []
    for option in options:
        rows = [occupancy.lowest_fit(lead + index, route) for index, route in enumerate(option)]
        if min(rows) >= 0 and (not best_rows or max(rows) < max(best_rows)):
            best_option = option
            best_rows = rows
    layers = occupancy.layers[best_rows].tolist()
    for index, layer in enumerate(layers):
        occupancy.place(lead + index, layer, best_option[index])
    return layers


def _options(context: Context, router: Router, group: int, solution: Solution) -> list[_Option]:
    """A group's shortest routes, or pairs of routes. Once time is up, it has just its first."""
    params = context.params.baseline
    options = []
    if context.budget.running():
        query = RouteQuery(group, router.network.length_prices)
        alternatives = router.alternatives(query, context.params.routing.quick_branches)
        for paths in islice(alternatives, params.first_fit_routes):
            options.append([path.arcs for path in paths])
    first = context.instance.first_routes
    options.append(
        [first.arcs[group, role, :hops] for role, hops in enumerate(first.hops[group]) if hops]
    )
    most_hops = solution.arcs.shape[1]
    options = [option for option in options if max(map(len, option)) <= most_hops]
    return options[: params.first_fit_routes]


def _in_wavelength_order(instance: Instance, solution: Solution) -> tuple[Occupancy, set[int]]:
    """An occupancy of the layers in use and of some spare ones in each subband, lowest first.

    Also return the last spare layers of each subband that has more. Once a lightpath takes one of
    those, the occupancy must be made again.
    """
    layers = instance.layers
    used = layers.in_use(solution)
    margin = 2 * instance.widest
    spare = layers.spare(used, len(used) + margin)
    rows = np.concatenate([used, spare])
    occupancy = Occupancy(instance, solution, rows[np.argsort(layers.wavelength[rows])])
    first_left_out = np.setdiff1d(layers.spare(used, len(used) + margin + 1), spare)
    last_spares = {layer - back for layer in first_left_out.tolist() for back in range(1, margin)}
    return occupancy, last_spares

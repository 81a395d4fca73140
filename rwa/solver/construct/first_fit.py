"""The first-fit baseline: k shortest routes, and the lowest wavelength that any of them has."""

from itertools import islice

import numpy as np

from rwa.solver.construct.construction import Construction, recorded
from rwa.solver.core.instance import Context, Instance
from rwa.solver.core.occupancy import Occupancy
from rwa.solver.core.solution import Solution
from rwa.solver.kernels.jit import Array
from rwa.solver.routing.router import RouteQuery, Router


def first_fit(context: Context) -> Construction:
    """Place the units in the order listed, higher priorities first."""
    instance, router = context.instance, Router.of(context.instance)
    solution, group = instance.new_solution(), -1
    occupancy, last_spares = _in_wavelength_order(instance, solution)
    units, sizes = np.flatnonzero(solution.leads), solution.unit_size()
    units = units[np.argsort(-instance.priority[solution.group[units]], kind="stable")].tolist()
    for done, unit in enumerate(units):
        if instance.units:  # their routes were chosen with their regenerators
            options = [[solution.route(lightpath) for lightpath in range(unit, unit + sizes[unit])]]
        elif solution.group[unit] != group:
            context.budget.progress("first fit", done, len(units))
            options = _options(context, router, group := int(solution.group[unit]), solution)
        rows = [
            [occupancy.lowest_fit(own, route) for own, route in enumerate(option, unit)]
            for option in options
        ]
        if usable := [index for index, own in enumerate(rows) if min(own) >= 0]:
            best = min(usable, key=lambda index: max(rows[index]))
            layers = occupancy.layers[rows[best]].tolist()
            for index, layer in enumerate(layers):
                occupancy.place(unit + index, layer, options[best][index])
            if last_spares.intersection(layers):
                occupancy, last_spares = _in_wavelength_order(instance, solution)
    return recorded(instance, solution, [])


def _options(context: Context, router: Router, group: int, solution: Solution) -> list[list[Array]]:
    """A group's shortest routes, or pairs of routes."""
    first, params = context.instance.first_routes, context.params.baseline
    options = [[first.arcs[group, role, :n] for role, n in enumerate(first.hops[group]) if n]]
    if context.budget.running():
        query = RouteQuery(group, router.network.length_prices)
        found = islice(
            router.alternatives(query, params.first_fit_branches), params.first_fit_routes
        )
        options = [[path.arcs for path in paths] for paths in found] + options
    options = [option for option in options if max(map(len, option)) <= solution.arcs.shape[1]]
    return options[: params.first_fit_routes]


def _in_wavelength_order(instance: Instance, solution: Solution) -> tuple[Occupancy, set[int]]:
    """The layers in use and as many again of each subband; and the last of those spare ones."""
    layers, used = instance.layers, instance.layers.in_use(solution)
    spare = layers.spare(used, len(used) + 2 * instance.widest)
    rows = np.concatenate([used, spare])
    occupancy = Occupancy(instance, solution, rows[np.argsort(layers.wavelength[rows])])
    cut_short = np.setdiff1d(layers.spare(used, len(used) + 2 * instance.widest + 1), spare)
    return occupancy, {
        layer - back for layer in cut_short.tolist() for back in range(1, 2 * instance.widest)
    }

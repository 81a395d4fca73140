"""A plan's claims and the certificate that proves them."""

from dataclasses import replace

import numpy as np

from rwa.model import Certificate, Plan, Weight
from rwa.solver.bounds.bounds import Bounds
from rwa.solver.core.solution import Solution
from rwa.solver.kernels.jit import Array
from rwa.solver.translate.numbering import Numbering
from rwa.solver.translate.translation import Translation


def certify(translation: Translation, bounds: Bounds, plan: Plan, solution: Solution) -> Plan:
    """The plan with its bounds, their certificate, and whether they prove it optimal."""
    groups, numbering, used = translation.groups, translation.numbering, plan.summary.wavelengths
    unfinished = {name: group.demand for group in groups for name, _ in group.units}
    for spare in (one for one in plan.unlisted if one.demand in unfinished):
        if spare.role == "working" or unfinished[spare.demand].protection != "none":
            return plan  # it might serve an open unit, which no proof accounts for
    obstacles = translation.impossible
    proved = sum(len(groups[group].units) for group, why in obstacles.items() if why.proved)
    certificate = Certificate(_named(numbering, bounds.wavelengths.simplest().weights))
    optimal, must_block = used <= bounds.wavelengths.value, 0
    if not solution.complete:
        weighting, must_block = bounds.blocking.simplest(), bounds.blocking.value
        optimal = bounds.prove_optimal(weighting, solution, used)
        if not optimal and bounds.prove_optimal(bounds.blocking.best, solution, used):
            weighting, optimal = bounds.blocking.best, True
        certificate = replace(certificate, blocking_weights=_named(numbering, weighting.weights))
    summary = replace(
        plan.summary,
        lower_bound=bounds.wavelengths.value,
        blocked_bound=proved + must_block,
        optimal=optimal and all(why.proved for why in obstacles.values()),
    )
    return replace(plan, summary=summary, certificate=certificate)


def _named(numbering: Numbering, weights: Array) -> tuple[Weight, ...]:
    """The positive weights, in the order of the links."""
    network, topology, resources = numbering.network, numbering.topology, np.flatnonzero(weights)
    return tuple(
        Weight(
            topology.links[network.resource_link[resource]].id,
            int(weights[resource]),
            None if network.duplex else topology.nodes[network.tail[resource]].id,
        )
        for resource in resources[np.argsort(network.resource_link[resources], kind="stable")]
    )

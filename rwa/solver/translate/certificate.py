"""A plan's claims and the certificate that proves them."""

from collections import Counter
from dataclasses import replace

import numpy as np

from rwa.checking.verdict import confirmed
from rwa.model import Certificate, Plan, Weight
from rwa.model.plan import HeldWeights, OddCut, PriorityResult
from rwa.solver.bounds.findings import ProvedBounds
from rwa.solver.bounds.weighting import Weighting
from rwa.solver.core.rules import BANS, PAIR, SRLG
from rwa.solver.translate.equipment import cost_step
from rwa.solver.translate.numbering import Numbering
from rwa.solver.translate.translation import Translation


def certify(translation: Translation, proved: ProvedBounds, plan: Plan) -> Plan:
    """The plan with its bounds, their certificate, and whether they prove it optimal.

    Where pricing takes a search that may give up, it claims no more than the verifier confirms.
    """
    numbering, obstacles, impossible = translation.numbering, translation.impossible, Counter[int]()
    for number, group in enumerate(translation.groups):
        if number in obstacles and obstacles[number].proved:
            impossible[group.demand.priority] += group.count
    for_all, blocking, at_cost = (
        _named(numbering, own) for own in (proved.for_all, proved.blocking, proved.at_cost)
    )
    held = tuple(
        replace(_named(numbering, own), priority=priority) for priority, own in proved.held.items()
    )
    certificate = Certificate(
        for_all.weights, blocking.weights, at_cost.weights, for_all.cuts, blocking.cuts, held
    )
    summary = replace(
        plan.summary,
        lower_bound=proved.spectrum,
        blocked_bound=impossible.total() + proved.blocked,
        cost_bound=_cost_bound(translation, plan, proved.cost),
        lower_bound_at_cost=proved.spectrum_at_cost,
        priorities=_by_priority(translation, plan, impossible + Counter(proved.by_priority)),
        optimal=proved.optimal and all(why.proved for why in obstacles.values()),
    )
    plan, rules = (
        replace(plan, summary=summary, certificate=certificate),
        translation.instance.rules,
    )
    searched = (
        plan.grid == "flexible"
        or rules.beyond(PAIR | BANS).any()
        or (rules.protection == SRLG).any()
    )
    lit_aside = any(one.demand in translation.demands.by_id for one in plan.unlisted)
    if searched or lit_aside or translation.optics or translation.inventory.serving:
        lit = translation.inventory.lit
        summary = confirmed(numbering.topology, translation.demands, plan, lit, translation.optics)
    return replace(plan, summary=summary)


def _cost_bound(translation: Translation, plan: Plan, steps: int | None) -> float | None:
    if not (optics := translation.optics) or steps is None:
        return None
    return float(
        optics.cost(one for one in plan.lightpaths if one.existing) + steps * cost_step(optics)
    )


def _by_priority(
    translation: Translation, plan: Plan, bounds: Counter[int]
) -> tuple[PriorityResult, ...]:
    requested, blocked, demands = Counter[int](), Counter[int](), translation.demands
    for demand in demands.demands:
        requested[demand.priority] += demand.count
    for entry in plan.blocked:
        blocked[demands.by_id[entry.demand].priority] += entry.count
    levels = sorted(+requested, reverse=True) if len(+requested) > 1 and plan.blocked else []
    return tuple(
        PriorityResult(p, requested[p], requested[p] - blocked[p], blocked[p], bounds[p])
        for p in levels
    )


def _named(numbering: Numbering, weighting: Weighting | None) -> HeldWeights:
    """The positive weights in the order of the links, and each cut as its smaller side."""
    if weighting is None:
        return HeldWeights()
    network, topology, weights = numbering.network, numbering.topology, weighting.weights
    resources = np.flatnonzero(weights[: network.resources])
    named = (
        Weight(
            topology.links[network.resource_link[resource]].id,
            int(weights[resource]),
            None if network.duplex else topology.nodes[network.tail[resource]].id,
        )
        for resource in resources[np.argsort(network.resource_link[resources], kind="stable")]
    )
    sides = (
        np.flatnonzero(inside ^ (2 * inside.sum() > len(inside)))
        for inside in weighting.cuts.inside
    )
    cuts = (
        OddCut(tuple(topology.nodes[node].id for node in side), int(weight))
        for side, weight in zip(sides, weights[network.resources :], strict=True)
    )
    return HeldWeights(None, tuple(named), tuple(cuts))

"""A plan's claims and the certificate that proves them."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from rwa.model import Blocked, Certificate, Demands, Plan, Weight
from rwa.model.plan import HeldWeights, OddCut, PriorityResult
from rwa.solver.bounds.ledger import ProvedBounds
from rwa.solver.bounds.weighting import Weighting
from rwa.solver.core.rules import BANS, PAIR, SRLG
from rwa.solver.translate.equipment import total_cost
from rwa.solver.translate.numbering import Numbering
from rwa.solver.translate.translation import Translation


def certify(translation: Translation, proved: ProvedBounds, plan: Plan) -> Plan:
    """The plan with its bounds, their certificate, and whether they prove it optimal."""
    obstacles = translation.impossible
    impossible = Counter[int]()  # by priority: the requests that are proved to have no route
    for number, obstacle in obstacles.items():
        if obstacle.proved:
            group = translation.groups[number]
            impossible[group.demand.priority] += group.count
    bounds = impossible + Counter(proved.by_priority)
    rows = by_priority(translation.problem.demands, plan.blocked)
    summary = replace(
        plan.summary,
        lower_bound=proved.spectrum,
        blocked_bound=impossible.total() + proved.blocked,
        cost_bound=_cost_bound(translation, plan, proved.cost),
        lower_bound_at_cost=proved.spectrum_at_cost,
        priorities=tuple(replace(row, blocked_bound=bounds[row.priority]) for row in rows),
        optimal=proved.optimal and all(obstacle.proved for obstacle in obstacles.values()),
    )
    return replace(plan, summary=summary, certificate=_certificate(translation.numbering, proved))


def with_generous_claims(plan: Plan, demands: Demands) -> Plan:
    """The plan, claiming at least that it is optimal. The verifier must lower each claim."""
    summary = plan.summary
    rows = by_priority(demands, plan.blocked)
    summary = replace(
        summary,
        lower_bound=max(summary.lower_bound or 0, summary.spectrum),
        blocked_bound=summary.blocked,
        priorities=tuple(replace(row, blocked_bound=row.blocked) for row in rows),
        optimal=True,
    )
    if summary.cost is not None:
        summary = replace(
            summary,
            cost_bound=max(summary.cost_bound or 0, summary.cost),
            lower_bound_at_cost=max(summary.lower_bound_at_cost or 0, summary.lower_bound or 0),
        )
    return replace(plan, summary=summary)


def may_claim_too_much(translation: Translation, plan: Plan) -> bool:
    """Whether the verifier might not reach the same bounds from the certificate.

    That is so where its pricing takes a search that may give up. It is also so where lightpaths
    are lit, since its bounds must hold however another plan would use them.
    """
    rules = translation.instance.rules
    problem = translation.problem
    needs_search = (
        problem.optics is not None
        or plan.grid == "flexible"
        or rules.has_other_than(PAIR | BANS).any()
        or (rules.protection == SRLG).any()
    )
    lit_set_aside = any(lightpath.demand in problem.demands.by_id for lightpath in plan.unlisted)
    return bool(needs_search or lit_set_aside or translation.inventory.serving)


def _cost_bound(translation: Translation, plan: Plan, steps: int | None) -> float | None:
    optics = translation.problem.optics
    if optics is None or steps is None:
        return None
    lit = (lightpath for lightpath in plan.lightpaths if lightpath.existing)
    return total_cost(optics, lit, steps)


def by_priority(demands: Demands, entries: Sequence[Blocked]) -> list[PriorityResult]:
    """A row for each priority, with no bound, if there are several and anything is blocked."""
    requested = Counter[int]()
    for demand in demands.demands:
        requested[demand.priority] += demand.count
    blocked = Counter[int]()
    for entry in entries:
        blocked[demands.by_id[entry.demand].priority] += entry.count
    priorities = sorted((priority for priority in requested if requested[priority]), reverse=True)
    if len(priorities) < 2 or not entries:
        return []
    return [
        PriorityResult(p, requested[p], requested[p] - blocked[p], blocked[p]) for p in priorities
    ]


def _certificate(numbering: Numbering, proved: ProvedBounds) -> Certificate:
    spectrum = named_weights(numbering, proved.spectrum_weights)
    blocking = named_weights(numbering, proved.blocking_weights)
    held = (
        replace(named_weights(numbering, weighting), priority=priority)
        for priority, weighting in proved.weights_by_aim.items()
    )
    return Certificate(
        weights=spectrum.weights,
        blocking_weights=blocking.weights,
        weights_at_cost=named_weights(numbering, proved.cost_weights).weights,
        cuts=spectrum.cuts,
        blocking_cuts=blocking.cuts,
        held=tuple(held),
    )


def named_weights(numbering: Numbering, weighting: Weighting | None) -> HeldWeights:
    """The positive weights in the order of the links, and each cut as its smaller side."""
    if weighting is None:
        return HeldWeights()
    network = numbering.network
    topology = numbering.topology
    link_of = network.resource_link
    resources = np.flatnonzero(weighting.weights[: network.resources])
    weights = []
    for resource in resources[np.argsort(link_of[resources], kind="stable")]:
        tail = None if network.duplex else topology.nodes[network.tail[resource]].id
        link = topology.links[link_of[resource]].id
        weights.append(Weight(link, int(weighting.weights[resource]), tail))
    cuts = []
    cut_weights = weighting.weights[network.resources :]
    for inside, weight in zip(weighting.cuts.inside, cut_weights, strict=True):
        smaller_side = ~inside if 2 * inside.sum() > len(inside) else inside
        nodes = tuple(topology.nodes[node].id for node in np.flatnonzero(smaller_side))
        cuts.append(OddCut(nodes, int(weight)))
    return HeldWeights(None, tuple(weights), tuple(cuts))

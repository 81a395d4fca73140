"""The bounds that come from a failure, in words."""

from collections import Counter
from collections.abc import Collection, Iterator

from rwa.checking.graph import Graph
from rwa.model import Demands, Plan, Topology
from rwa.model.failures import Outage, is_restored_after
from rwa.model.names import some
from rwa.model.plan import FailureWeights
from rwa.report import claims
from rwa.report.text import counted
from rwa.studies.aftermath import on_links_left, outage_of, unrestorable_demands

_LINKS_NAMED = 4


def failure_bound_sentences(topology: Topology, demands: Demands, plan: Plan) -> Iterator[str]:
    """Explain what failures add to the bound on cost, and to that on blocking or on spectrum.

    A bound is the best of these proofs and of that for the working plan, which may prove more
    where some demands are not restored. The sentences hold either way.
    """
    for_cost = claims.failure_proofs(plan, "cost")
    if for_cost and plan.summary.cost_bound:
        fact = "even the cheapest paths need more equipment"
        yield _sentence("The bound on cost allows for a failure", for_cost, fact)
    proofs = claims.failure_bottlenecks(plan)
    if not proofs or not any(claims.heaviest(on_links_left(topology, proofs[0]))):
        return
    lead = "The bound on spectrum allows for a failure"
    if proofs[0].proves == "blocking":
        lead = "A failure makes blocking unavoidable"
    yield _sentence(lead, proofs, _squeeze(topology, demands, plan, proofs[0]))
    links, _ = claims.heaviest(claims.working_proof(plan))
    if links and any(demand.restoration == "none" for demand in demands.demands):
        yield f"With no failure, the bottleneck is {some(links, _LINKS_NAMED)}."


def _sentence(lead: str, proofs: list[FailureWeights], fact: str) -> str:
    first, *others = proofs
    sentence = f"{lead}: after {claims.failure_name(first.kind, first.id)}, {fact}."
    if others:
        sentence += f" The proof also covers {counted(len(others), 'other failure')}."
    return sentence


def _squeeze(topology: Topology, demands: Demands, plan: Plan, proof: FailureWeights) -> str:
    """Say where the traffic that must survive the failure is short of room."""
    outage = outage_of(topology, proof)
    links, cuts = claims.heaviest(on_links_left(topology, proof))
    if not links:
        return f"the bottleneck is at {some(cuts[0].nodes, _LINKS_NAMED)}"
    crossing = _restorable_across(topology, demands, plan, outage, links)
    names = some(links, _LINKS_NAMED)
    if not crossing:
        return f"the traffic that must survive is squeezed onto {names}"
    requests = counted(crossing, f"restorable {claims.request_noun(plan)}")
    return f"{requests} must cross {'one of ' if len(links) > 1 else ''}{names}"


def _restorable_across(
    topology: Topology, demands: Demands, plan: Plan, outage: Outage, links: Collection[str]
) -> int:
    """Count the routable requests that must be restored, and have no way round these links."""
    graph = Graph(topology)
    failed = {graph.link[name] for name in outage.links}
    left = graph.components(failed)
    without_links = graph.components(failed | {graph.link[name] for name in links})
    unroutable = Counter[str]()
    for blocked in plan.blocked:
        if blocked.reason != "capacity":
            unroutable[blocked.demand] += blocked.count
    excused = set()
    for entry in plan.restoration:
        if (entry.kind, entry.id) == (outage.kind, outage.id):
            excused.update(unrestorable_demands(demands, plan, entry))
    count = 0
    for demand in demands.demands:
        if is_restored_after(demand, outage) and demand not in excused:
            source = graph.node[demand.source]
            target = graph.node[demand.target]
            if left[source] == left[target] and without_links[source] != without_links[target]:
                count += demand.count - unroutable[demand.id]
    return count

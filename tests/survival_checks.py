"""Checks of `hunting` for restoration and diversity. They use no code of the verifier."""

from collections import defaultdict
from dataclasses import replace

import exact_failures
import exact_routes as routing
from exact_program import COST_SLACK, with_true_totals


def survival(trial):
    problem = trial.problem
    trial.tally["with restoration"] += bool(trial.plan.restoration)
    trial.tally["with diversity"] += bool(problem.demands.diverse_pairs)
    yield from survival_faults(problem, trial.plan)


def survival_faults(problem, plan):
    """Diverse demands keep apart, each failure is mended, and the totals cover every state."""
    problem = problem.equipped
    topology, demands = problem.topology, problem.demands
    for one, other in exact_failures.broken_pairs(
        topology, demands, plan.lightpaths, plan.services
    ):
        yield f"{one.id} is not apart from {other.id}"
    if not (demands.has_restoration or plan.restoration):
        return
    entries = {(entry.kind, entry.id): entry for entry in plan.restoration}
    for failure in exact_failures.every_failure(topology):
        entry = entries.get((failure.kind, failure.id))
        restored, lost = (entry.lightpaths, entry.unrestorable) if entry else ((), ())
        for fault in _state_faults(problem, plan, failure, restored, lost):
            yield f"when {failure.kind} {failure.id} fails, {fault}"
    truth = with_true_totals(plan, demands, problem.equipment).summary
    if truth.spectrum != plan.summary.spectrum:
        yield "the spectrum does not cover every state"
    if abs((truth.cost or 0) - (plan.summary.cost or 0)) > COST_SLACK:
        yield "the cost does not cover the spares"


def _state_faults(problem, plan, failure, restored, lost):
    topology = problem.topology
    working = _paths(plan.lightpaths)
    detours = _paths(restored)
    for key, path in working.items():
        askers = list(filter(failure.concerns, _demands_on(problem, plan, path[0])))
        if not (askers and failure.cuts(_route(topology, path)[1])):
            if key in detours:
                yield f"{key} is moved"
        elif key in detours:
            yield from _detour_faults(problem, plan, failure, path, detours[key], askers)
        elif key[0] not in lost:
            yield f"{key} is forgotten"
        elif any(
            exact_failures.is_restorable(topology, d, failure, problem.equipment) for d in askers
        ):
            yield f"{key} could be restored"
    paths = (*working.values(), *_paths(plan.unlisted).values())
    spared = [one for path in paths if not failure.cuts(_route(topology, path)[1]) for one in path]
    load = routing.load_of(topology, plan.direction, restored)
    beside = routing.load_of(topology, plan.direction, spared)
    for place, lightpaths in load.items():
        link, _, wavelength = place
        if lightpaths + beside[place] > link.fibres * link.offers(wavelength):
            yield f"{link.id} has no room on {wavelength}"


def _detour_faults(problem, plan, failure, path, detour, askers):
    """A client's limits are held against this one trunk, and not against the sum of its trunks."""
    topology, equipment = problem.topology, problem.equipment
    nodes, _ = _route(topology, path)
    route = _route(topology, detour)
    for demand in askers:
        between = replace(demand, source=nodes[0], target=nodes[-1])
        if route not in exact_failures.detours(topology, between, failure):
            yield f"{demand.id} takes a route that is not allowed"
            return
    gbps = path[0].carries * routing.request_gbps(askers[0])
    if plan.groomed:
        services = plan.services + plan.unlisted_services
        gbps = sum(one.count * one.gbps * one.trunks.count(path[0].trunk) for one in services)
    modes = equipment.by_id if equipment else {}
    chain = tuple((*_route(topology, [one]), modes.get(one.mode)) for one in detour)
    if chain not in routing.chains(topology, route, equipment, gbps):
        yield f"{path[0].demand} is restored in modes that do not work"


def _demands_on(problem, plan, lightpath):
    names = [one.demand for one in plan.services if lightpath.trunk in one.trunks]
    return [problem.demands.by_id[name] for name in (names if plan.groomed else [lightpath.demand])]


def _paths(lightpaths):
    paths = defaultdict(list)
    for one in sorted(lightpaths, key=lambda one: one.segment):
        paths[one.demand, one.unit, one.role].append(one)
    return dict(paths)


def _route(topology, path):
    nodes = path[0].path[:1] + tuple(node for one in path for node in one.path[1:])
    return nodes, tuple(topology.link_by_id[name] for one in path for name in one.links)

"""Why requests are blocked, once restoration and diversity have been planned."""

from collections import Counter, defaultdict

import numpy as np

from rwa.model import Blocked, Lightpath
from rwa.model.demands import Diversity
from rwa.model.names import some
from rwa.solver.survival.arrays import MUST_AVOID
from rwa.solver.survival.needs import arcs_at_risk_with
from rwa.solver.survival.network import SurvivingNetwork
from rwa.solver.survival.problem import SurvivalProblem
from rwa.solver.translate.screening import Obstacle

_SHARED: dict[Diversity, str] = {"link": "link", "node": "node", "srlg": "SRLG"}
_OUT_OF_REACH = "no mode that holds all its requests has the reach to restore it"


def blocked_entries(network: SurvivingNetwork, working: list[Lightpath]) -> list[Blocked]:
    """The first plan's entries for the requests that were never open, and new ones for the rest."""
    problem = network.problem
    roster = network.roster
    paths = defaultdict(list)
    served = Counter[str]()
    for lightpath in working:
        if lightpath.role == "working":
            paths[lightpath.demand].append(lightpath)
            served[lightpath.demand] += lightpath.carries if lightpath.segment == 1 else 0
    set_aside = network.is_set_aside
    unrestorable = set()  # the groups of the lit units that no spectrum would restore
    for unit in np.flatnonzero(set_aside).tolist():
        lit_path = [k for k in roster.first_lightpaths[unit] if k.existing and k.role == "working"]
        paths[problem.demands[roster.group[unit]].id] += lit_path
        if _outruns_its_modes(network, unit, lit_path):
            unrestorable.add(int(roster.group[unit]))
    of_lit = np.bincount(roster.group[set_aside], network.carries[set_aside], len(problem.demands))
    earlier = defaultdict(list)
    for entry in problem.first.blocked:
        earlier[entry.demand].append(entry)

    entries = []
    for group, demand in enumerate(problem.demands):
        impossible = [entry for entry in earlier[demand.id] if entry.reason != "capacity"]
        entries += impossible
        left = demand.count - served[demand.id] - sum(entry.count for entry in impossible)
        lit = int(of_lit[group])
        if lit:
            lacking = "its restoration" if problem.needs[group].askers else "its second path"
            cause = _OUT_OF_REACH if group in unrestorable else f"{lacking} does not fit"
            entries.append(Blocked(demand.id, lit, "capacity", f"it is lit, but {cause}"))
        if left > lit:
            obstacle = why_not_apart(problem, group, paths) or why_no_room(problem, group)
            entries.append(Blocked(demand.id, left - lit, obstacle.reason, obstacle.detail))
    return entries


def _outruns_its_modes(network: SurvivingNetwork, unit: int, path: list[Lightpath]) -> bool:
    """Whether a failure cuts a lit path, and leaves routes only for smaller units than its own."""
    problem = network.problem
    duty = network.roster.types[network.units.type[unit]].duty
    cutting = (problem.cutting_states(problem.numbering.arcs_of(one)) for one in path)
    return any(MUST_AVOID in duty[states] for states in cutting)


def why_no_room(problem: SurvivalProblem, group: int) -> Obstacle:
    spectrum = "run of slots" if problem.instance.spectrum.flexible else "wavelength"
    if problem.needs[group].askers:
        return Obstacle("capacity", f"no {spectrum} is free for it, or for its restoration")
    routes = "route" if problem.demands[group].protection == "none" else "pair of routes"
    besides = ", besides what restoration needs" if problem.outages else ""
    return Obstacle("capacity", f"no {spectrum} is free along any allowed {routes}{besides}")


def why_not_apart(
    problem: SurvivalProblem, group: int, paths: dict[str, list[Lightpath]]
) -> Obstacle | None:
    """The obstacle of a group that has no route apart from these working lightpaths, by demand."""
    name = problem.demands[group].id
    shared: set[int] = set()  # arcs
    others = {}
    for _, other, diversity, ends in problem.diverse_from.get(name, ()):
        if paths.get(other):
            others[other] = _SHARED[diversity]
            shared |= arcs_at_risk_with(problem.numbering, paths[other], diversity, ends)
    if not shared or problem.has_route(group, frozenset(shared)):
        return None
    if not problem.has_route(group, frozenset()):  # it is a client that can only ride lit trunks
        return None
    kinds = " and ".join(sorted(set(others.values())))
    return Obstacle("no-disjoint-path", f"no allowed route is {kinds}-diverse from {some(others)}")

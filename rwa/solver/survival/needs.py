"""What the units of each demand must survive, and what they must keep apart from."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from rwa.model import Demand, Demands, Lightpath
from rwa.model.demands import Diversity
from rwa.solver.translate.numbering import Numbering


class Needs(NamedTuple):
    """A demand speaks for itself. A trunk, as a demand of one request, speaks for its clients."""

    restored: Demand  # the ends and rules of a restored path
    askers: tuple[Demand, ...]  # it is restored if any of these asks for that, and has a route
    worth: Mapping[int, int]  # by priority: the requests that one of its own stands for


class Apart(NamedTuple):
    """The ids of two demands whose working paths are kept apart."""

    first: str
    second: str
    diversity: Diversity
    ends: tuple[str, ...]  # the nodes that they may share in spite of node diversity


class SurvivalNeeds(NamedTuple):
    by_demand: Mapping[str, Needs]
    apart: Sequence[Apart]


def own_needs(demand: Demand) -> Needs:
    askers = () if demand.restoration == "none" else (demand,)
    return Needs(after_failure(demand), askers, {demand.priority: 1})


def needs_of(demands: Demands) -> SurvivalNeeds:
    """For demands that have lightpaths of their own."""
    by_demand = {demand.id: own_needs(demand) for demand in demands.demands}
    apart = [
        Apart(pair.first.id, pair.second.id, pair.diversity, pair.common_ends)
        for pair in demands.diverse_pairs
    ]
    return SurvivalNeeds(by_demand, apart)


def arcs_at_risk_with(
    numbering: Numbering,
    lightpaths: Iterable[Lightpath],
    diversity: Diversity,
    ends: Collection[str],
) -> set[int]:
    """The arcs that a path may not take, to be diverse from these. It may share the `ends`."""
    arcs: set[int] = set()
    places = []
    for lightpath in lightpaths:
        places += [~numbering.link[link] for link in lightpath.links]
        if diversity == "node":
            places += [numbering.node[node] for node in lightpath.path if node not in ends]
        if diversity == "srlg":
            links = (numbering.topology.link_by_id[name] for name in lightpath.links)
            for risk in (risk for link in links for risk in link.srlg):
                arcs.update(numbering.risk_groups[risk])
    return arcs.union(np.flatnonzero(numbering.touching(places)).tolist())


def after_failure(demand: Demand) -> Demand:
    """The rules for the one path that carries a demand after a failure."""
    return replace(demand, protection="none", via=())

"""Bounds from single failures: the network less one must still carry all that survives it.

Such a network is an ordinary instance, so its weights are sought as any others are.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from rwa.model import Demand, Lightpath
from rwa.model.chains import is_cut, lit_paths
from rwa.model.failures import Outage, ends_at
from rwa.model.places import link_name
from rwa.model.plan import BoundKind, FailureWeights
from rwa.solver.bounds.bounds import Bounds
from rwa.solver.bounds.weighting import Aim, Weighting
from rwa.solver.budget import Budget
from rwa.solver.core.instance import Context
from rwa.solver.kernels.jit import Array
from rwa.solver.params import SolverParams
from rwa.solver.relaxation.program import BLOCKED
from rwa.solver.routing.trees import distances
from rwa.solver.survival.arrays import MUST_RESTORE, NOTHING_DOWN
from rwa.solver.survival.needs import after_failure
from rwa.solver.survival.network import SurvivingNetwork
from rwa.solver.translate.certificate import named_weights
from rwa.solver.translate.inventory import Inventory
from rwa.solver.translate.translation import Precautions, PreparedProblem, Translation, translate


class _FailedNetwork(NamedTuple):
    state: int
    translation: Translation
    bounds: Bounds


class _Proof(NamedTuple):
    bound: int
    weights: FailureWeights | None = None


class FailureBounds:
    """The best bounds that any of the failures that were looked at has given.

    With equipment they count units of the largest size in the narrowest mode. The verifier may
    then prove more from the same weights.
    """

    def __init__(self, network: SurvivingNetwork, params: SolverParams, budget: Budget) -> None:
        self._network = network
        self._problem = network.problem
        self._params = params
        self._budget = budget.silenced()
        self._progress = budget.progress
        self._failed: dict[int, _FailedNetwork] = {}  # by state
        self._best: dict[BoundKind, _Proof] = {"spectrum": _Proof(0), "blocking": _Proof(0)}

    @property
    def spectrum(self) -> int:
        """The least that serving every request takes."""
        return self._best["spectrum"].bound

    @property
    def blocked(self) -> int:
        """The fewest units that any plan blocks."""
        return self._best["blocking"].bound

    def certificate(self) -> tuple[FailureWeights, ...]:
        weights = [proof.weights for proof in self._best.values() if proof.weights]
        return (*weights, *self._dearest_failure())

    def needs(self) -> Array:
        """[group] the room that a request takes, at the weights of the failures that block any."""
        roster = self._network.roster
        network = self._problem.numbering.network
        rules = self._problem.instance.rules
        groups = len(roster.hops)
        sources, source_row = np.unique(rules.source[:groups], return_inverse=True)
        target = rules.target[:groups]
        least_hops = distances(network, np.ones(network.resources), sources)[source_row, target]
        scarcity = np.zeros(groups)
        for failed in self._failed.values():
            weighting = failed.bounds.ledger.strongest(Aim(BLOCKED))
            is_down = self._problem.is_down[failed.state, network.link]
            price = weighting.cuts.fold(weighting.weights.astype(np.float64))
            distance = distances(network, price, sources, is_down)[source_row, target]
            distance[distance == np.inf] = 0
            if distance.any():
                scarcity += weighting.bound(Aim(BLOCKED)) * distance / distance.mean()
        width = roster.hops / least_hops  # with the paths of a unit, over the requests of one
        scarcity *= width / (scarcity.mean() or 1)
        return scarcity + self._params.survival.hop_need * roster.hops / roster.hops.mean()

    def seek(self, strain: Array, used: int) -> None:
        """Look at the failures of the highest `strain[state]`, given a plan on so many layers."""
        params = self._params.survival
        budget = self._budget.at_most(self._params.time.first_bound)
        ranked = np.argsort(-strain, kind="stable").tolist()
        states = [state for state in ranked if state != NOTHING_DOWN and state not in self._failed]
        states = states[: params.failures_bounded]
        blocked = self._network.blocked_requests
        for done, state in enumerate(states):
            if (self.spectrum >= used and not blocked) or (done and not budget.running()):
                break
            self._progress("bound", done, len(states), "failures")
            self._failed[state] = self._failed_network(state)
            self._consider(self._failed[state], used=0, blocked=0)
            if blocked:
                self._failed[state].bounds.strongest(Aim(BLOCKED), 0)
        by_bound = sorted(self._failed.values(), key=lambda one: -one.bounds.wavelengths)
        for failed in by_bound[: params.failures_tightened]:
            if budget.running():
                self._consider(failed, used if self.spectrum < used else 0, blocked)

    def _consider(self, failed: _FailedNetwork, used: int, blocked: int) -> None:
        """Take in a failure's bounds, once they have been tightened toward these figures."""
        bounds = failed.bounds
        everything = bounds.ledger.everything
        if bounds.wavelengths < used:
            bounds.search.tighten(everything, used, self._budget.running)
        if bounds.wavelengths > self.spectrum:
            weighting = bounds.strongest(everything, 0)
            self._record(failed, "spectrum", weighting.bound(everything), weighting)
        if blocked > self.blocked:
            weighting = bounds.strongest(Aim(BLOCKED), blocked)
            self._record(failed, "blocking", weighting.bound(Aim(BLOCKED)), weighting)

    def _record(
        self, failed: _FailedNetwork, kind: BoundKind, bound: int, weighting: Weighting
    ) -> None:
        if bound > self._best[kind].bound:
            outage = self._problem.outage(failed.state)
            named = named_weights(failed.translation.numbering, weighting)
            standing = tuple(one for one in named.weights if one.link not in outage.links)
            weights = FailureWeights(outage.kind, outage.id, kind, standing, named.cuts)
            self._best[kind] = _Proof(bound, weights)

    def _failed_network(self, state: int) -> _FailedNetwork:
        problem = self._problem
        prepared = problem.prepared
        outage = problem.outage(state)
        topology = problem.numbering.topology
        links = (replace(k, capacity=0) if k.id in outage.links else k for k in topology.links)
        demands = self._surviving_demands(state)
        lit = self._spared_lit(outage, {demand.id for demand in demands})
        failed = PreparedProblem(
            replace(topology, links=tuple(links)),
            replace(prepared.demands, demands=tuple(demands)),
            Inventory({}, lit, lit),
            None,
            prepared.settings,
        )
        translation = translate(failed, self._params, self._budget, Precautions())
        context = Context(translation.instance, self._params, self._budget, self._network.rng)
        return _FailedNetwork(state, translation, Bounds(context, seek_cuts=not prepared.optics))

    def _surviving_demands(self, state: int) -> list[Demand]:
        """Those that have a path after the failure in any plan, with the rules of that path."""
        network = self._network
        problem = self._problem
        roster = network.roster
        outage = problem.outage(state)
        down = tuple(link_name(problem.numbering.topology, name) for name in sorted(outage.links))
        requests = roster.open_requests.copy()
        np.add.at(requests, roster.group[roster.has_lit_path], network.carries[roster.has_lit_path])
        restored = {one.group for one in roster.types if one.duty[state] == MUST_RESTORE}
        demands = []
        for group, demand in enumerate(problem.demands):
            if not requests[group] or not (group in restored or _is_protected(demand, outage)):
                continue
            rules = problem.needs[group].restored if group in restored else after_failure(demand)
            count = int(requests[group])
            width = demand.slots
            if problem.prepared.optics:
                holds = problem.modes.holds(group)
                count = -(-count // max(int(holds.max()), 1))
                width = int(problem.modes.width[holds > 0].min(initial=problem.modes.width.max()))
            avoid = rules.avoid + down
            demands.append(replace(rules, id=demand.id, count=count, slots=width, avoid=avoid))
        return demands

    def _spared_lit(self, outage: Outage, counted: set[str]) -> list[Lightpath]:
        """The lit paths that take room after a failure, and serve none of the counted demands."""
        chains = (chain for lit in self._problem.lit for chain in lit_paths(lit))
        others = (chain for chain in chains if chain[0].demand not in counted)
        return [one for chain in others if not is_cut(chain, outage.links) for one in chain]

    def _dearest_failure(self) -> list[FailureWeights]:
        """The failure that adds most to the cost of the cheapest paths, if any adds to it."""
        costs = self._network.cheapest_costs()
        if costs.max() <= costs[NOTHING_DOWN]:
            return []
        outage = self._problem.outage(int(costs.argmax()))
        return [FailureWeights(outage.kind, outage.id, "cost")]


def _is_protected(demand: Demand, outage: Outage) -> bool:
    """Whether one path of a 1+1 unit always survives this failure."""
    covers = demand.protection != "none" and outage.kind in ("link", demand.protection)
    return covers and not ends_at(demand, outage)

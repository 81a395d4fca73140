"""What a single failure proves: the network without it must still carry the requests that survive.

Each such proof is the usual one, for a problem in which those requests are unprotected and all
others are free.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from rwa.checking.filling import least_price_of_demand
from rwa.checking.graph import Graph
from rwa.checking.modes import ModeRules
from rwa.checking.open_requests import OpenRequests
from rwa.checking.restoration.routes import RoutesAfterFailures
from rwa.checking.weights import Prices
from rwa.model import Certificate, Demand, Demands, Lightpath, Plan
from rwa.model.chains import is_cut
from rwa.model.failures import Outage, is_restored_after
from rwa.model.plan import FailureWeights, HeldWeights


class ProblemAfterFailure(NamedTuple):
    """The problem that one failure leaves to every plan."""

    graph: Graph
    demands: Demands  # all of them; each that is counted asks for one unprotected path
    uncounted: set[str]  # the demands that may be lost, and so pay nothing
    lit: list[Lightpath]  # those that still take room
    claims: Plan  # the plan, with the failure's weights as its whole certificate


class Failures:
    """The failures of one feasible plan, around what is lit before it."""

    def __init__(
        self,
        graph: Graph,
        demands: Demands,
        plan: Plan,
        lit: Sequence[Lightpath],
        mode_rules: ModeRules | None,
        routes: RoutesAfterFailures,
        left_out: Iterable[str] = (),
    ) -> None:
        """The demands that are `left_out` are never counted."""
        self._graph = graph
        self._demands = demands
        self._plan = plan
        self._lit = lit
        self._mode_rules = mode_rules
        self._routes = routes
        self._left_out = set(left_out)

    def network_after(self, entry: FailureWeights) -> ProblemAfterFailure:
        outage = self._routes.outages[entry.kind, entry.id]
        counted = self._counted(outage)
        demands = tuple(counted.get(one.id, one) for one in self._demands.demands)
        certificate = Certificate(weights=entry.weights, cuts=entry.cuts)
        if entry.proves == "blocking":
            certificate = Certificate(blocking_weights=entry.weights, blocking_cuts=entry.cuts)
        return ProblemAfterFailure(
            self._graph.without(outage.links),
            replace(self._demands, demands=demands),
            uncounted=self._demands.by_id.keys() - counted.keys(),
            lit=self._still_lit(outage, counted),
            claims=replace(self._plan, certificate=certificate),
        )

    def least_cost(self, entry: FailureWeights, open_requests: OpenRequests) -> Fraction:
        """Of the transceivers that serve every routable request after a failure, with no grooming.

        A unit that is not restored keeps those of its working paths, whether or not it is cut.
        """
        mode_rules = self._mode_rules
        if mode_rules is None:
            return Fraction(0)
        outage = self._routes.outages[entry.kind, entry.id]
        by_id = self._demands.by_id
        counted = self._counted(outage)
        restored = {name: one for name, one in counted.items() if by_id[name].protection == "none"}
        steps_per_cost = mode_rules.optics.equipment.cost_denominator
        after = Prices(self._graph.without(outage.links), HeldWeights(), mode_rules, steps_per_cost)
        steps = 0
        for one in open_requests.routable:
            if one.demand.id in restored:
                steps += after.for_requests(restored[one.demand.id], one.requests)
            else:
                steps += least_price_of_demand(self._working_costs, one)
        lit_costs = (unit.cost(mode_rules, unit.carries) for unit in open_requests.wholes)
        return sum(lit_costs, Fraction(steps, steps_per_cost))

    @cached_property
    def _working_costs(self) -> Prices:
        assert self._mode_rules
        steps_per_cost = self._mode_rules.optics.equipment.cost_denominator
        return Prices(self._graph, HeldWeights(), self._mode_rules, steps_per_cost)

    def _counted(self, outage: Outage) -> dict[str, Demand]:
        """The demands whose served requests have a path after this failure, in every valid plan."""
        shown = self._routes.shown_by_plan(outage)
        counted = {}
        for demand in self._demands.demands:
            survivor = _as_one_path(demand)
            if demand.id in self._never_counted or not is_restored_after(survivor, outage):
                continue
            has_backup = demand.protection != "none"
            if has_backup or demand.id in shown or self._routes.exists(survivor, outage):
                counted[demand.id] = survivor
        return counted

    @cached_property
    def _never_counted(self) -> set[str]:
        """Those that could ride a lit lightpath for less than any new one would pay."""
        odd = {one.demand for one in self._lit if self._may_serve(one) and not self._as_new(one)}
        if odd and self._plan.groomed:
            return set(self._demands.by_id)
        return odd | self._left_out

    def _may_serve(self, lit: Lightpath) -> bool:
        return lit.trunk is not None or lit.demand in self._demands.by_id

    def _as_new(self, lit: Lightpath) -> bool:
        """Whether a new lightpath could take a lit one's place, in each mode that works for it.

        One that is lit may lie in a guard band, or work only thanks to its extra width.
        """
        mode_rules = self._mode_rules
        if mode_rules is None:
            return True
        links = [self._graph.topology.link_by_id[name] for name in lit.links]
        if not all(link.offers(number) for link in links for number in lit.spectrum):
            return False
        for mode in mode_rules.usable:
            if lit.mode and lit.mode != mode.id:
                continue
            old = replace(lit, existing=True, mode=mode.id, carries=1, margin_db=None)
            new = replace(old, existing=False, slots=lit.slots and mode_rules.width(mode))
            if any(mode_rules.faults(new)) and not any(mode_rules.faults(old)):
                return False
        return True

    def _still_lit(self, outage: Outage, counted: dict[str, Demand]) -> list[Lightpath]:
        """The lit lightpaths that this failure spares, and that carry no counted request."""
        paths = defaultdict(list)  # paths that share a name are taken to fail together
        for one in self._lit:
            is_priced = self._may_serve(one) if self._plan.groomed else one.demand in counted
            if not is_priced:
                paths[one.demand, one.unit, one.role].append(one)
        return [one for path in paths.values() if not is_cut(path, outage.links) for one in path]


def _as_one_path(demand: Demand) -> Demand:
    """A protected demand survives the same failures as one with that kind of restoration."""
    kind = demand.restoration if demand.protection == "none" else demand.protection
    return replace(demand, protection="none", restoration=kind, via=())

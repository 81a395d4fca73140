"""The reasons for blocking clients, which may be served though no trunk joins their ends."""

import math
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache
from itertools import dropwhile

from rwa.checking.diversity import Partners
from rwa.checking.graph import Graph
from rwa.checking.grooming.lit import LitNetwork
from rwa.checking.grooming.switches import SwitchSites
from rwa.checking.modes import ModeRules
from rwa.checking.reasons import Examiner
from rwa.checking.rules import rules_of
from rwa.model import Blocked, Demand, Demands, Plan, Reason


class ClientExaminer(Examiner):
    """A reason is that of a new trunk for one client, or a later one if other trunks may help."""

    def __init__(
        self, graph: Graph, demands: Demands, plan: Plan, lit: LitNetwork, mode_rules: ModeRules
    ) -> None:
        on_one_trunk = (service for service in plan.services if len(service.trunks) == 1)
        lit_ids = {one.trunk for one in plan.lightpaths if one.existing}
        on_new_trunks = {one.demand for one in on_one_trunk if one.trunks[0] not in lit_ids}
        partners = Partners(graph, demands, plan)
        served = on_new_trunks - lit.clients.keys()
        super().__init__(graph, lambda name: [], mode_rules, served, partners)
        self._demands = demands
        self._switches = SwitchSites(graph)
        self._with_clients = {service.demand for service in plan.services} | lit.clients.keys()
        self._lit_room: dict[tuple[str, str], Fraction] = {}  # the most on any one trunk, by ends
        for room in lit.spare_rooms():
            both_ways = [(room.source, room.target), (room.target, room.source)]
            for ends in both_ways if demands.direction == "duplex" else both_ways[:1]:
                self._lit_room[ends] = max(room.gbps, self._lit_room.get(ends, room.gbps))
        self._switches_reached = lru_cache(None)(self._find_switches_reached)

    def examine(self, demand: Demand, entry: Blocked) -> None:
        possible = self._possible_reasons(demand)
        has_own_trunk = possible == ["capacity"]
        fits_no_mode = self._rate_for(demand, 1) == math.inf
        is_accepted = entry.reason in (*possible, *self._later_reasons(demand, possible[0]))
        has_other_ways = self._has_other_ways(demand)
        if has_own_trunk or fits_no_mode or not (is_accepted and has_other_ways):
            super().examine(demand, entry)
        elif demand.id not in self._with_clients and self._is_impossible(demand):
            self.reasons.impossible[demand.id] += entry.count
        else:
            self.reasons.unsettled[demand.id] += entry.count

    def _has_other_ways(self, demand: Demand) -> bool:
        may_ride_others = self._switches.are_of_use(demand) or self._fits_lit_trunk(demand)
        return may_ride_others or demand.id in self._with_clients

    def _later_reasons(self, demand: Demand, first: Reason) -> list[Reason]:
        """Other trunks may overcome what stops a client's own, and leave a later obstacle."""
        must_keep_apart = bool(self._partners.closed_links(demand))
        if not self._switches.are_of_use(demand):
            return ["no-disjoint-path", "capacity"] if must_keep_apart else ["capacity"]
        applies: dict[Reason, bool] = {
            "no-path": True,
            "route-constraint": bool(demand.via or demand.avoid),
            "reach": True,
            "no-disjoint-path": demand.protection != "none" or must_keep_apart,
            "capacity": True,
        }
        from_first = dropwhile(lambda reason: reason != first, applies)
        return [reason for reason in from_first if applies[reason]]

    def _fits_lit_trunk(self, demand: Demand) -> bool:
        room = self._lit_room.get((demand.source, demand.target), 0)
        return room >= self._demands.request_gbps(demand)

    def _is_impossible(self, demand: Demand) -> bool:
        """Whether it is proved that no trunks, lit or new, could serve a client."""
        relaxed = self._switches.relaxed_rules(demand)
        own = rules_of(self._graph, demand)
        limited = relaxed.alone()._replace(max_km=own.max_km, max_hops=own.max_hops)
        if self._exists(relaxed) is False or self._exists(limited) is False:
            return True
        if not self._switches.are_of_use(demand):
            return False
        each_trunk = Demand(
            "",
            demand.source,
            demand.source,
            protection=demand.protection,
            avoid=demand.avoid,
            client=demand.client,
        )
        starts = self._switches_reached(each_trunk)
        return not any(self._may_join(each_trunk, site, demand.target) for site in starts)

    def _find_switches_reached(self, each_trunk: Demand) -> list[str]:
        """The source, and each switch that some sequence of trunks may reach from it."""
        reached = [each_trunk.source]
        others = sorted(self._switches.names - {each_trunk.source})
        for site in reached:  # the list grows meanwhile
            joined = [other for other in others if self._may_join(each_trunk, site, other)]
            reached += joined
            others = [other for other in others if other not in joined]
        return reached

    def _may_join(self, each_trunk: Demand, source: str, target: str) -> bool:
        trunk = replace(each_trunk, source=source, target=target)
        if source == target or self._fits_lit_trunk(trunk):
            return True
        rules = rules_of(self._graph, trunk)._replace(load=self._rate_for(trunk, 1))
        return self._exists(rules) is not False

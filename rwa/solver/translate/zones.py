"""The rules of the groups, with the arcs that each could never use closed beforehand."""

from dataclasses import replace

from rwa.model import Demand
from rwa.model.chains import joined
from rwa.solver.core.rules import Rules, closed_arcs
from rwa.solver.kernels.jit import Array
from rwa.solver.routing.zones import with_zones, within_reach
from rwa.solver.translate.groups import Group, build_rules
from rwa.solver.translate.numbering import Numbering


def rules_with_zones(numbering: Numbering, groups: list[Group]) -> Rules:
    """The rules for what is left to plan of each group."""
    rules = build_rules(numbering, [_left_to_do(group) for group in groups])
    if any(group.lit for group in groups):
        rules = with_zones(rules, _partner_zones(numbering, groups))
    return within_reach(numbering.network, rules)


def _left_to_do(group: Group) -> Demand:
    """The demand, or the one unprotected path that completes a half-lit unit."""
    if not group.lit:
        return group.demand
    via = group.demand.via if group.lit[0].role == "backup" else ()
    return replace(group.demand, protection="none", via=via)


def _partner_zones(numbering: Numbering, groups: list[Group]) -> dict[int, Array]:
    """For the group of each half: the arcs that its lit path closes to the second one."""
    halves = {number: group.lit for number, group in enumerate(groups) if group.lit}
    whole = build_rules(numbering, [groups[number].demand for number in halves])
    return {
        number: closed_arcs(numbering.network, whole, row, numbering.arcs_of(joined(lit)))
        for row, (number, lit) in enumerate(halves.items())
    }

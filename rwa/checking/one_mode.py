"""Plans that have clients or trunks but no equipment, for which one mode stands in."""

from dataclasses import replace

from rwa.checking.lightpaths import in_every_state
from rwa.model import Demands, Lightpath, Mode, Plan


def may_have_one_mode(plan: Plan, demands: Demands) -> bool:
    """Whether nothing in a plan shows that it was made with real equipment."""
    if not (plan.groomed or demands.has_clients):
        return False
    if plan.switch_cost or plan.settings.transceiver:
        return False
    if any(one.segment > 1 for one in in_every_state(plan)):
        return False
    rate = demands.line_rate_gbps
    name = f"{rate:g}G"
    if plan.modes:
        return plan.modes == (Mode(name, rate, plan.modes[0].ghz),)
    names = {one.mode for one in plan.lightpaths if one.mode and not one.existing}
    return names <= {name}


def in_the_one_mode(plan: Plan, mode: Mode) -> Plan:
    """The plan with this mode on each lightpath that states none."""

    def with_mode(lightpath: Lightpath) -> Lightpath:
        return lightpath if lightpath.mode else replace(lightpath, mode=mode.id)

    restoration = tuple(
        replace(entry, lightpaths=tuple(map(with_mode, entry.lightpaths)))
        for entry in plan.restoration
    )
    return replace(plan, lightpaths=tuple(map(with_mode, plan.lightpaths)), restoration=restoration)

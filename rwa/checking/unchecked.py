"""The limits of a plan's modes that nothing could check."""

from collections.abc import Iterable, Iterator

from rwa.checking.lightpaths import in_every_state, route_km
from rwa.model import Demands, Mode, Plan, Topology
from rwa.model.names import some


def unchecked_osnr(topology: Topology, modes: Iterable[Mode], by_gnpy: bool) -> Iterator[str]:
    """A sentence, if some of these modes have a limit on GSNR and the links state none."""
    limited = [mode.id for mode in modes if mode.min_gsnr_db is not None]
    if limited and not by_gnpy and all(link.gsnr_db is None for link in topology.links):
        yield (
            "OSNR was not checked, since the links have no gsnr_db; "
            f"reach alone limits {some(limited)}"
        )


def unchecked_limits(
    topology: Topology,
    demands: Demands,
    plan: Plan,
    modes: Iterable[Mode],
    by_gnpy: bool,
) -> list[str]:
    """A sentence for each kind of limit that some of a plan's lightpaths were not held to."""
    names = {one.mode for one in in_every_state(plan)}
    used = [mode for mode in modes if mode.id in names]
    return [
        *_unchecked_reach(topology, demands, plan, used),
        *unchecked_osnr(topology, used, by_gnpy),
    ]


def _unchecked_reach(
    topology: Topology, demands: Demands, plan: Plan, modes: list[Mode]
) -> Iterator[str]:
    unlimited_modes = {m.id for m in modes if m.max_km is None and m.min_gsnr_db is None}
    limited = {demand.id for demand in demands.demands if demand.max_km is not None}
    if plan.groomed:  # a trunk is limited if one of its clients is
        limited = {name for one in plan.services if one.demand in limited for name in one.trunks}
    unchecked = [
        one
        for one in in_every_state(plan)
        if one.mode in unlimited_modes and one.demand not in limited
    ]
    if not unchecked:
        return
    names = some(sorted({str(one.mode) for one in unchecked}))
    sentence = f"Reach was not checked, since the equipment gives no limit for {names}"
    if topology.has_km:
        longest = max(route_km(topology, one.links) or 0 for one in unchecked)
        sentence += f"; the longest such lightpath is {longest:,.0f} km"
    yield sentence

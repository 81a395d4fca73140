"""What is left of a lit network when some of its links go down."""

from collections.abc import Callable, Iterable, Set
from dataclasses import replace

from rwa.model import Demands, Lightpath, Plan, Service, lit_lightpaths
from rwa.model.chains import is_cut, lit_paths

Chain = list[Lightpath]  # the segments of one path


def lightpaths_of(chains: Iterable[Chain]) -> list[Lightpath]:
    return [lightpath for chain in chains for lightpath in chain]


def surviving(
    lit: Plan | tuple[Lightpath, ...], failed_links: Set[str], demands: Demands
) -> Plan | tuple[Lightpath, ...]:
    """Return what can stay lit in a plan for the network without these links.

    A backup need not keep a demand's `via`, so its clients cannot stay on one that takes over.
    """
    if not isinstance(lit, Plan):
        return _surviving_paths(lit, failed_links)
    cut = [one for one in lit_lightpaths(lit) if is_cut([one], failed_links)]
    rerouted = {one.trunk for one in cut if one.role == "working"}
    with_via = {demand.id for demand in demands.demands if demand.via}
    return keeping_services(
        surviving_plan(lit, failed_links),
        lambda service: service.demand not in with_via or rerouted.isdisjoint(service.trunks),
    )


def surviving_plan(plan: Plan, failed_links: Set[str]) -> Plan:
    """A trunk lives while one of its paths does, and a service while all its trunks do.

    A backup that is left alone becomes the working path. A service that is down gives up its room
    on the trunks that live. The plan's restoration is dropped, since it was for the whole network.
    """
    left = replace(
        plan,
        lightpaths=_with_backups_working(_surviving_paths(plan.lightpaths, failed_links)),
        unlisted=_surviving_paths(plan.unlisted, failed_links),
        restoration=(),
    )
    down = _trunk_ids(plan) - _trunk_ids(left)
    return keeping_services(left, lambda service: down.isdisjoint(service.trunks))


def keeping_services(plan: Plan, is_kept: Callable[[Service], bool]) -> Plan:
    return replace(
        plan,
        services=tuple(filter(is_kept, plan.services)),
        unlisted_services=tuple(filter(is_kept, plan.unlisted_services)),
    )


def _with_backups_working(lit: tuple[Lightpath, ...]) -> tuple[Lightpath, ...]:
    """Make the backup of each trunk that has no working path into its working path."""
    working = {one.trunk for one in lit if one.role == "working"}
    return tuple(
        replace(one, role="working") if one.trunk and one.trunk not in working else one
        for one in lit
    )


def _trunk_ids(plan: Plan) -> set[str | None]:
    return {lightpath.trunk for lightpath in lit_lightpaths(plan)}


def _surviving_paths(lit: tuple[Lightpath, ...], failed_links: Set[str]) -> tuple[Lightpath, ...]:
    """Return the lightpaths whose whole path avoids the failed links, in the same order."""
    down: set[int] = set()
    for chain in lit_paths(lit):
        if is_cut(chain, failed_links):
            down.update(id(lightpath) for lightpath in chain)
    return tuple(lightpath for lightpath in lit if id(lightpath) not in down)

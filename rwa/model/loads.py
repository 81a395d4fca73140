"""How much of each link a plan uses, and how much the link offers."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator

from rwa.model.chains import lit_chains
from rwa.model.failures import outages_of
from rwa.model.plan import Lightpath, Plan, lit_lightpaths
from rwa.model.topology import Link, Topology

Way = tuple[str, str | None]  # a link, and in simplex the node that the light leaves
Cell = tuple[Way, int]  # with a wavelength or a slot


def slots_in_use(plan: Plan) -> Counter[str]:
    """The lit wavelengths or slots of each link; in simplex, of its busier direction."""
    return _of_busier_way(_loads(plan, lit_lightpaths(plan)))


def peak_slots(topology: Topology, plan: Plan) -> Counter[str]:
    """As `slots_in_use`, but the most in any state: with no failure, or after any one."""
    working = _loads(plan, lit_lightpaths(plan))
    extra = Counter[Way]()
    for cut, restored in _changes(topology, plan):
        extra |= _loads(plan, restored) - _loads(plan, cut)
    return _of_busier_way(working + extra)


def spare_cells(topology: Topology, plan: Plan) -> Counter[Cell]:
    """The spectrum that must be kept free for restoration, as a count of fibres for each cell.

    It is what some failure takes beyond the working plan. The failures share it.
    """
    spare = Counter[Cell]()
    for cut, restored in _changes(topology, plan):
        spare |= _cells(plan, restored) - _cells(plan, cut)
    return spare


def _changes(
    topology: Topology, plan: Plan
) -> Iterator[tuple[list[Lightpath], tuple[Lightpath, ...]]]:
    """For each failure that the plan restores, the lightpaths that go dark and those it lights."""
    if not plan.restoration:
        return
    paths = lit_chains(plan)
    paths_on_link = defaultdict(set)
    for number, path in enumerate(paths):
        for lightpath in path:
            for link_id in lightpath.links:
                paths_on_link[link_id].add(number)
    outages = outages_of(topology, {entry.kind for entry in plan.restoration})
    failed_links = {(outage.kind, outage.id): outage.links for outage in outages}
    for entry in plan.restoration:
        links = failed_links[entry.kind, entry.id]
        cut = {number for link_id in links for number in paths_on_link[link_id]}
        yield [lightpath for number in cut for lightpath in paths[number]], entry.lightpaths


def _ways(plan: Plan, lightpath: Lightpath) -> Iterator[Way]:
    for link_id, tail in zip(lightpath.links, lightpath.path, strict=False):
        yield link_id, tail if plan.direction == "simplex" else None


def _loads(plan: Plan, lightpaths: Iterable[Lightpath]) -> Counter[Way]:
    loads = Counter[Way]()
    for lightpath in lightpaths:
        for way in _ways(plan, lightpath):
            loads[way] += len(lightpath.spectrum)
    return loads


def _cells(plan: Plan, lightpaths: Iterable[Lightpath]) -> Counter[Cell]:
    return Counter(
        (way, number) for one in lightpaths for way in _ways(plan, one) for number in one.spectrum
    )


def _of_busier_way(loads: Counter[Way]) -> Counter[str]:
    used = Counter[str]()
    for (link_id, _), count in loads.items():
        used[link_id] = max(used[link_id], count)
    return used


def slots_on_offer(link: Link) -> int | None:
    """The wavelengths or slots that are not reserved, on all fibres together; None if unlimited."""
    if link.capacity is None:
        return None
    reserved = 0
    counted_up_to = 0  # reserved ranges may overlap
    for first, last in sorted(link.reserved):
        start = max(first, counted_up_to + 1)
        end = min(last, link.capacity)
        reserved += max(0, end - start + 1)
        counted_up_to = max(counted_up_to, last)
    return (link.capacity - reserved) * link.fibres

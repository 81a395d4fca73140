"""Lightpaths against the network: real routes, offered wavelengths, true lengths, no clashes."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence

from rwa.model import Direction, Lightpath, Topology
from rwa.model.names import counted

KM_ROUNDING = 0.051  # a stated length may be rounded to a tenth of a kilometre

Slot = tuple[str, int, str | None]  # link, wavelength, and in simplex the node that sends


def label(lightpath: Lightpath) -> str:
    """How a fault names a lightpath."""
    role = "" if lightpath.role == "working" else f" ({lightpath.role})"
    return f"{lightpath.demand} unit {lightpath.unit}{role}"


def slots(lightpath: Lightpath, direction: Direction) -> list[Slot]:
    """The places that a lightpath takes, each on one fibre."""
    wavelength = lightpath.wavelength
    if direction == "simplex":
        steps = zip(lightpath.links, lightpath.path, strict=False)
        return [(link, wavelength, tail) for link, tail in steps]
    return [(link, wavelength, None) for link in lightpath.links]


def route_km(topology: Topology, links: Iterable[str]) -> float | None:
    """The length of a route; None where a link is unknown or has no length."""
    total = 0.0
    for name in links:
        link = topology.link_by_id.get(name)
        if link is None or link.km is None:
            return None
        total += link.km
    return total


def existing_faults(
    topology: Topology, direction: Direction, lightpaths: Iterable[Lightpath]
) -> list[str]:
    """Why these lightpaths cannot all be lit on this network. Each fault names its lightpath."""
    lit = list(lightpaths)
    faults = [f"{label(one)}: {fault}" for one in lit for fault in _route_faults(topology, one)]
    return [*faults, *_clashes(topology, direction, lit)]


def length_faults(topology: Topology, lightpaths: Iterable[Lightpath]) -> Iterator[str]:
    """Stated lengths that the links do not add up to."""
    for lightpath in lightpaths:
        if lightpath.km is None:
            continue
        km = route_km(topology, lightpath.links)
        if km is None:
            if all(name in topology.link_by_id for name in lightpath.links):
                yield f"{label(lightpath)}: states a length, but one of its links has none"
        elif not abs(lightpath.km - km) <= KM_ROUNDING:
            yield f"{label(lightpath)}: states {lightpath.km:,} km, but its links make {km:,.1f}"


def _route_faults(topology: Topology, lightpath: Lightpath) -> Iterator[str]:
    path, wavelength = lightpath.path, lightpath.wavelength
    if not lightpath.links or len(path) != len(lightpath.links) + 1:
        yield f"is not a path: it lists {len(path)} nodes and {len(lightpath.links)} links"
        return
    if len(set(path)) != len(path):
        yield f"visits {Counter(path).most_common(1)[0][0]} more than once"
    for name in topology.ends_only.intersection(path[1:-1]) if topology.ends_only else ():
        yield f"passes through {name}, which only ends light"
    find = topology.link_by_id.get
    for name, tail, head in zip(lightpath.links, path, path[1:], strict=False):
        link = find(name)
        if link is None:
            yield f"link {name} is not in the topology"
        elif not (
            (link.source == tail and link.target == head)
            or (link.source == head and link.target == tail)
        ):
            yield f"link {name} does not join {tail} and {head}"
        elif wavelength < 1 or (link.capacity is not None and wavelength > link.capacity):
            limit = "they count from 1" if wavelength < 1 else f"its capacity is {link.capacity}"
            yield f"link {name} does not offer wavelength {wavelength} ({limit})"
        elif link.reserved and not link.offers(wavelength):
            yield f"link {name} does not offer wavelength {wavelength} (it is reserved)"


def _clashes(
    topology: Topology, direction: Direction, lightpaths: Sequence[Lightpath]
) -> Iterator[str]:
    layers = defaultdict(list)
    for lightpath in lightpaths:
        layers[lightpath.wavelength].append(lightpath)
    for layer in layers.values():
        taken = [slot for lightpath in layer for slot in slots(lightpath, direction)]
        if len(set(taken)) < len(taken):
            yield from _layer_clashes(topology, direction, layer)


def _layer_clashes(
    topology: Topology, direction: Direction, layer: Sequence[Lightpath]
) -> Iterator[str]:
    users = defaultdict(list)
    for lightpath in layer:
        for slot in slots(lightpath, direction):
            users[slot].append(lightpath)
    for (name, wavelength, tail), group in users.items():
        link = topology.link_by_id.get(name)
        if link is not None and len(group) > link.fibres:
            way = "" if tail is None else f" from {tail}"
            fibres = counted(link.fibres, "fibre")
            yield (
                f"link {name} carries wavelength {wavelength}{way} {len(group)} times on {fibres}: "
                + ", ".join(map(label, group))
            )

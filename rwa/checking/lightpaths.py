"""Lightpaths against the network: real routes, offered wavelengths, true lengths, no clashes."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import zip_longest

from rwa.model import Direction, Lightpath, Topology
from rwa.model.fibres import Place, TooManyWays, fitted_fibres, places
from rwa.model.names import counted, some

KM_ROUNDING = 0.051  # a stated length may be rounded to a tenth of a kilometre


def label(lightpath: Lightpath) -> str:
    """How a fault names a lightpath."""
    role = "" if lightpath.role == "working" else f" ({lightpath.role})"
    segment = "" if lightpath.segment == 1 else f" segment {lightpath.segment}"
    return f"{lightpath.demand} unit {lightpath.unit}{role}{segment}"


def noun(topology: Topology) -> str:
    return "slot" if topology.grid == "flexible" else "wavelength"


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
    faults = [f"{label(one)}: {fault}" for one in lit for fault in route_faults(topology, one)]
    faults += _clashes(topology, direction, lit)
    return faults or list(_fibre_faults(topology, direction, lit))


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


def route_faults(topology: Topology, lightpath: Lightpath) -> Iterator[str]:
    path, spectrum = lightpath.path, lightpath.spectrum
    if (lightpath.slots is None) != (topology.grid == "fixed"):
        yield f"has no {noun(topology)} of the {topology.grid} grid (--grid)"
        return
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
        elif spectrum[0] < 1 or (link.capacity is not None and spectrum[-1] > link.capacity):
            low = spectrum[0] < 1
            limit = "they count from 1" if low else f"its capacity is {link.capacity}"
            yield f"link {name} does not offer {noun(topology)} {spectrum[low - 1]} ({limit})"
        elif link.reserved and (barred := [k for k in spectrum if not link.offers(k)]):
            yield f"link {name} does not offer {noun(topology)} {barred[0]} (it is reserved)"
    if lightpath.fibres and len(lightpath.fibres) != len(lightpath.links):
        yield "does not name one fibre for each link"
    for link, fibre in zip(map(find, lightpath.links), lightpath.fibres, strict=False):
        if link and not 1 <= fibre <= link.fibres:
            yield f"link {link.id} has no fibre {fibre}"


def _clashes(
    topology: Topology, direction: Direction, lightpaths: Sequence[Lightpath]
) -> Iterator[str]:
    layers = defaultdict(list)
    for lightpath in lightpaths:
        for number in lightpath.spectrum:
            layers[number].append(lightpath)
    named: set[tuple[int, ...]] = set()  # wide lightpaths clash on several slots
    for number, layer in layers.items():
        taken = [place for lightpath in layer for place in places(lightpath, direction)]
        if len(set(taken)) < len(taken):
            for fault, users in _layer_clashes(topology, direction, number, layer):
                if users not in named:
                    named.add(users)
                    yield fault


def _layer_clashes(
    topology: Topology, direction: Direction, number: int, layer: Sequence[Lightpath]
) -> Iterator[tuple[str, tuple[int, ...]]]:
    users: dict[tuple[str, str | None, int | None], list[Lightpath]] = defaultdict(list)
    for lightpath in layer:
        for place, fibre in zip_longest(
            places(lightpath, direction), lightpath.fibres[: len(lightpath.links)]
        ):
            for own in {None, fibre} if place else ():
                users[place[0], place[1], own].append(lightpath)
    for (name, tail, fibre), group in users.items():
        link = topology.link_by_id.get(name)
        if (
            link is not None
            and len(group) > (1 if fibre else link.fibres)
            and (link.fibres > 1 or not fibre)
        ):
            way = "" if tail is None else f" from {tail}"
            on = f"its fibre {fibre}" if fibre else counted(link.fibres, "fibre")
            fault = f"link {name} carries {noun(topology)} {number}{way} {len(group)} times on {on}"
            yield f"{fault}: {', '.join(map(label, group))}", (id(link), *map(id, group))


def _fibre_faults(
    topology: Topology, direction: Direction, lightpaths: Sequence[Lightpath]
) -> Iterator[str]:
    """Links on which the lightpaths that name no fibre cannot each keep to one.

    Counting the lightpaths on each slot settles this, except where only some name their fibres.
    """
    if topology.grid != "flexible" or len({bool(one.fibres) for one in lightpaths}) < 2:
        return
    users: dict[Place, list[tuple[Lightpath, int]]] = defaultdict(list)
    for one in lightpaths:
        fibres = one.fibres or (0,) * len(one.links)
        for place, fibre in zip(places(one, direction), fibres, strict=True):
            users[place].append((one, fibre))
    for (name, tail), own in users.items():
        where = f"link {name}" if tail is None else f"link {name} from {tail}"
        unnamed = some([label(one) for one, fibre in own if not fibre])
        spans = [(one.spectrum, fibre) for one, fibre in own]
        try:
            if fitted_fibres(topology.link_by_id[name].fibres, spans) is None:
                yield f"{where} cannot keep each of these on one fibre for all its slots: {unnamed}"
        except TooManyWays:
            yield f"{where} has too many ways to share its fibres; name the fibres of {unnamed}"

"""Lightpaths against the network: real routes, offered wavelengths, true lengths, no clashes."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence

from rwa.model import Direction, Lightpath, Link, Plan, Topology
from rwa.model.fibres import Place, TooManyWays, fitted_fibres, places
from rwa.model.names import counted, some

KM_ROUNDING = 0.051  # a stated length may be rounded to a tenth of a kilometre


def label(lightpath: Lightpath) -> str:
    """How a fault names a lightpath."""
    role = "" if lightpath.role == "working" else f" ({lightpath.role})"
    segment = "" if lightpath.segment == 1 else f" segment {lightpath.segment}"
    unit = f" unit {lightpath.unit}" if lightpath.trunk is None else ""
    return f"{lightpath.demand}{unit}{role}{segment}"


def spectrum_noun(topology: Topology) -> str:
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
    faults: list[str] = []
    for one in lit:
        faults += (f"{label(one)}: {fault}" for fault in route_faults(topology, one))
    if faults:
        return faults + list(_clashes(topology, direction, lit))
    return spectrum_faults(topology, direction, lit)


def spectrum_faults(
    topology: Topology, direction: Direction, lightpaths: Sequence[Lightpath]
) -> list[str]:
    """Why lightpaths on real routes cannot be lit together."""
    clashes = list(_clashes(topology, direction, lightpaths))
    return clashes or list(_fibre_faults(topology, direction, lightpaths))


def in_every_state(plan: Plan) -> list[Lightpath]:
    """The listed lightpaths, and those that any failure lights."""
    return [*plan.lightpaths, *(one for entry in plan.restoration for one in entry.lightpaths)]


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
            stated = f"states {lightpath.km:,} km"
            yield f"{label(lightpath)}: {stated}, but its links add up to {km:,.1f}"


def most_visited(path: Sequence[str]) -> str:
    node, _ = Counter(path).most_common(1)[0]
    return node


def route_faults(topology: Topology, lightpath: Lightpath) -> Iterator[str]:
    """Why a lightpath's route, spectrum or fibres do not exist on this network."""
    path = lightpath.path
    if (lightpath.slots is None) != (topology.grid == "fixed"):
        given = "a wavelength" if lightpath.slots is None else "slots"
        yield f"has {given}, but the network is on the {topology.grid} grid (--grid)"
        return
    if not lightpath.links or len(path) != len(lightpath.links) + 1:
        yield f"is not a path: it lists {len(path)} nodes and {len(lightpath.links)} links"
        return
    if len(set(path)) != len(path):
        yield f"visits {most_visited(path)} more than once"
    if topology.ends_only:
        for name in topology.ends_only.intersection(path[1:-1]):
            yield f"passes through {name}, where lightpaths may only start or end"
    yield from _hop_faults(topology, lightpath)
    if lightpath.fibres:
        yield from _named_fibre_faults(topology, lightpath)


def _hop_faults(topology: Topology, lightpath: Lightpath) -> Iterator[str]:
    path = lightpath.path
    spectrum = lightpath.spectrum
    for name, tail, head in zip(lightpath.links, path, path[1:], strict=False):
        link = topology.link_by_id.get(name)
        if link is None:
            yield f"link {name} is not in the topology"
            continue
        forward = link.source == tail and link.target == head
        if not forward and not (link.source == head and link.target == tail):
            yield f"link {name} does not join {tail} and {head}"
            continue
        not_offered = _not_offered(link, spectrum)
        if not_offered:
            number, why = not_offered
            yield f"link {name} does not offer {spectrum_noun(topology)} {number} ({why})"


def _not_offered(link: Link, spectrum: range) -> tuple[int, str] | None:
    """One of these wavelengths or slots that the link does not offer, and why."""
    if spectrum[0] < 1:
        return spectrum[0], "they count from 1"
    if link.capacity is not None and spectrum[-1] > link.capacity:
        return spectrum[-1], f"its capacity is {link.capacity}"
    if link.reserved:
        for number in spectrum:
            if not link.offers(number):
                return number, "it is reserved"
    return None


def _named_fibre_faults(topology: Topology, lightpath: Lightpath) -> Iterator[str]:
    if len(lightpath.fibres) != len(lightpath.links):
        yield "does not name one fibre for each link"
    for name, fibre in zip(lightpath.links, lightpath.fibres, strict=False):
        link = topology.link_by_id.get(name)
        if link and not 1 <= fibre <= link.fibres:
            yield f"link {name} has no fibre {fibre}"


def _clashes(
    topology: Topology, direction: Direction, lightpaths: Sequence[Lightpath]
) -> Iterator[str]:
    """Wavelengths or slots that a link carries more often than its fibres allow."""
    by_number = defaultdict(list)
    for lightpath in lightpaths:
        for number in lightpath.spectrum:
            by_number[number].append(lightpath)
    reported: set[tuple[int, ...]] = set()  # wide lightpaths clash on several slots
    for number, sharing in by_number.items():
        taken = [place for lightpath in sharing for place in places(lightpath, direction)]
        if len(set(taken)) == len(taken):
            continue
        for fault, clash in _clashes_on(topology, direction, number, sharing):
            if clash not in reported:
                reported.add(clash)
                yield fault


def _clashes_on(
    topology: Topology, direction: Direction, number: int, sharing: Sequence[Lightpath]
) -> Iterator[tuple[str, tuple[int, ...]]]:
    """Each clash on one wavelength or slot, with a key made of its link and its lightpaths."""
    for ((name, tail), fibre), users in _users_of_fibres(direction, sharing).items():
        link = topology.link_by_id.get(name)
        if link is None or (fibre and link.fibres == 1):  # the count for the whole link covers it
            continue
        allowed = 1 if fibre else link.fibres
        if len(users) <= allowed:
            continue
        way = "" if tail is None else f" from {tail}"
        carried = f"{len(users)} lightpaths on {spectrum_noun(topology)} {number}{way}"
        fibres = f"its fibre {fibre}" if fibre else counted(link.fibres, "fibre")
        fault = f"link {name} has {carried}, but {fibres}: {', '.join(map(label, users))}"
        yield fault, (id(link), *map(id, users))


def _users_of_fibres(
    direction: Direction, lightpaths: Sequence[Lightpath]
) -> dict[tuple[Place, int | None], list[Lightpath]]:
    """The lightpaths on each fibre that they name. The fibre None stands for the whole link."""
    users: dict[tuple[Place, int | None], list[Lightpath]] = defaultdict(list)
    for lightpath in lightpaths:
        for hop, place in enumerate(places(lightpath, direction)):
            if hop < len(lightpath.fibres):
                users[place, lightpath.fibres[hop]].append(lightpath)
            users[place, None].append(lightpath)
    return users


def _fibre_faults(
    topology: Topology, direction: Direction, lightpaths: Sequence[Lightpath]
) -> Iterator[str]:
    """Links on which the lightpaths that name no fibre cannot each keep to one.

    Counting the lightpaths on each slot settles this, except where only some name their fibres.
    """
    with_fibres = sum(1 for one in lightpaths if one.fibres)
    if topology.grid != "flexible" or with_fibres in (0, len(lightpaths)):
        return
    users: dict[Place, list[tuple[Lightpath, int]]] = defaultdict(list)
    for one in lightpaths:
        fibres = one.fibres or (0,) * len(one.links)
        for place, fibre in zip(places(one, direction), fibres, strict=True):
            users[place].append((one, fibre))
    for (name, tail), on_link in users.items():
        where = f"link {name}" if tail is None else f"link {name} from {tail}"
        unnamed = some([label(one) for one, fibre in on_link if not fibre])
        spans = [(one.spectrum, fibre) for one, fibre in on_link]
        try:
            if fitted_fibres(topology.link_by_id[name].fibres, spans) is None:
                yield f"{where} cannot keep each of these on one fibre for all its slots: {unnamed}"
        except TooManyWays:
            yield f"{where} has too many choices of fibre to check; name the fibres of {unnamed}"

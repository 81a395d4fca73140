"""The spectrum after each failure: restored lightpaths among the paths that the failure spares."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence

from rwa.checking.inventory import identity_of
from rwa.checking.lightpaths import label, spectrum_faults
from rwa.model import Lightpath, Plan, Topology
from rwa.model.chains import lit_chains, lit_paths
from rwa.model.failures import Outage
from rwa.model.fibres import Place, places


class WorkingSpectrum:
    """An index of a working state with no clashes, so that a failure costs only what it moves."""

    def __init__(self, topology: Topology, plan: Plan) -> None:
        self._topology = topology
        self._direction = plan.direction
        self._lightpaths: list[Lightpath] = []  # each is known below by its place in this list
        self._cut_by: dict[str, list[int]] = defaultdict(list)  # by link: all of each path on it
        self._users: dict[Place, dict[int, list[int]]] = defaultdict(dict)  # then by wavelength
        for path in lit_chains(plan):
            numbers = [self._add(one) for one in path]
            for link in (link for one in path for link in one.links):
                self._cut_by[link] += numbers
        self._naming = {bool(one.fibres) for one in self._lightpaths}  # whether they name fibres

    def _add(self, lightpath: Lightpath) -> int:
        number = len(self._lightpaths)
        self._lightpaths.append(lightpath)
        for place in places(lightpath, self._direction):
            for wavelength in lightpath.spectrum:
                self._users[place].setdefault(wavelength, []).append(number)
        return number

    def faults_after(self, outage: Outage, restored: Sequence[Lightpath]) -> list[str]:
        """The clashes of restored lightpaths, whose routes are real."""
        cut = {number for link in outage.links for number in self._cut_by.get(link, ())}
        spared = [self._lightpaths[number] for number in sorted(self._near(restored) - cut)]
        return spectrum_faults(self._topology, self._direction, [*spared, *restored])

    def _near(self, restored: Sequence[Lightpath]) -> set[int]:
        """The working lightpaths that could be in the way.

        Where only some lightpaths name their fibres, that is all those on the same links.
        """
        naming = self._naming | {bool(one.fibres) for one in restored}
        must_fit_fibres = self._topology.grid == "flexible" and len(naming) > 1
        near: set[int] = set()
        whole_links = set()
        for one in restored:
            spectrum = one.spectrum
            for place in places(one, self._direction):
                users = self._users[place]
                for wavelength in spectrum:
                    near.update(users.get(wavelength, ()))
                if must_fit_fibres and self._topology.link_by_id[place[0]].fibres > 1:
                    whole_links.add(place)
        for place in whole_links:
            near.update(*self._users[place].values())
        return near


def joined_path_faults(plan: Plan, lit: Iterable[Lightpath]) -> Iterator[str]:
    """Unlisted lightpaths that are given as one path, so that a cut of one would free them all."""

    def identities(path: Sequence[Lightpath]) -> frozenset[object]:
        return frozenset(identity_of(one, plan.direction) for one in path)

    regenerated = [path for path in lit_paths(plan.unlisted) if len(path) > 1]
    in_inventory = Counter(map(identities, lit_paths(lit) if regenerated else ()))
    for path in regenerated:
        if not in_inventory[identities(path)]:
            yield f"{label(path[0])}: is given as part of a path that the existing plan lacks"

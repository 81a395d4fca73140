"""Lit lightpaths by link and wavelength, so that checking a change costs only what it touches."""

from collections import Counter, defaultdict
from collections.abc import Sequence, Set

from rwa.checking.lightpaths import spectrum_faults
from rwa.model import Direction, Lightpath, Topology
from rwa.model.fibres import Place, places


class SpectrumIndex:
    """For lightpaths that have real routes and no clashes. Each is known by a number."""

    def __init__(self, topology: Topology, direction: Direction) -> None:
        self._topology = topology
        self._direction = direction
        self._lightpaths: list[Lightpath] = []  # by number
        self._users: dict[Place, dict[int, list[int]]] = defaultdict(dict)  # then by wavelength
        self._naming = Counter[bool]()  # the lightpaths, by whether they name their fibres

    def add(self, lightpath: Lightpath) -> int:
        """Light a lightpath, and return its number."""
        number = len(self._lightpaths)
        self._lightpaths.append(lightpath)
        self._naming[bool(lightpath.fibres)] += 1
        spectrum = lightpath.spectrum
        for place in places(lightpath, self._direction):
            users = self._users[place]
            for wavelength in spectrum:
                users.setdefault(wavelength, []).append(number)
        return number

    def remove(self, number: int) -> None:
        lightpath = self._lightpaths[number]
        self._naming[bool(lightpath.fibres)] -= 1
        spectrum = lightpath.spectrum
        for place in places(lightpath, self._direction):
            users = self._users[place]
            for wavelength in spectrum:
                users[wavelength].remove(number)

    def faults_of(self, new: Sequence[Lightpath], dark: Set[int] = frozenset()) -> list[str]:
        """The clashes of new lightpaths on real routes, while all but the `dark` ones are lit."""
        lit = [self._lightpaths[number] for number in sorted(self._near(new) - dark)]
        return spectrum_faults(self._topology, self._direction, [*lit, *new])

    def _near(self, new: Sequence[Lightpath]) -> set[int]:
        """The lightpaths that could be in the way.

        Where only some lightpaths name their fibres, that is all those on the same links.
        """
        naming = {*+self._naming, *(bool(one.fibres) for one in new)}
        must_fit_fibres = self._topology.grid == "flexible" and len(naming) > 1
        near: set[int] = set()
        whole_links = set()
        for one in new:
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

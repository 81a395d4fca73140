"""The spectrum after each failure: restored lightpaths among the paths that the failure spares."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence

from rwa.checking.inventory import identity_of
from rwa.checking.lightpaths import label
from rwa.checking.spectrum_index import SpectrumIndex
from rwa.model import Lightpath, Plan, Topology
from rwa.model.chains import lit_chains, lit_paths
from rwa.model.failures import Outage


class WorkingSpectrum:
    """An index of a working state with no clashes, so that a failure costs only what it moves."""

    def __init__(self, topology: Topology, plan: Plan) -> None:
        self._index = SpectrumIndex(topology, plan.direction)
        self._cut_by: dict[str, list[int]] = defaultdict(list)  # by link: all of each path on it
        for path in lit_chains(plan):
            numbers = [self._index.add(one) for one in path]
            for link in (link for one in path for link in one.links):
                self._cut_by[link] += numbers

    def faults_after(self, outage: Outage, restored: Sequence[Lightpath]) -> list[str]:
        """The clashes of restored lightpaths, whose routes are real."""
        cut = {number for link in outage.links for number in self._cut_by.get(link, ())}
        return self._index.faults_of(restored, dark=cut)


def joined_path_faults(plan: Plan, lit: Iterable[Lightpath]) -> Iterator[str]:
    """Unlisted lightpaths that are given as one path, so that a cut of one would free them all."""

    def identities(path: Sequence[Lightpath]) -> frozenset[object]:
        return frozenset(identity_of(one, plan.direction) for one in path)

    regenerated = [path for path in lit_paths(plan.unlisted) if len(path) > 1]
    in_inventory = Counter(map(identities, lit_paths(lit) if regenerated else ()))
    for path in regenerated:
        if not in_inventory[identities(path)]:
            yield f"{label(path[0])}: is given as part of a path that the existing plan lacks"

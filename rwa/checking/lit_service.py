"""That a plan takes no lit unit out of service, and no lit path apart."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

from rwa.checking.graph import Graph
from rwa.checking.inventory import Identity, agrees, identity_of
from rwa.checking.lightpaths import label
from rwa.checking.lit_units import LitUnit, LitUnits, Path
from rwa.checking.matching import matching
from rwa.checking.modes import ModeRules
from rwa.checking.rules import partner_rules
from rwa.checking.search import RouteSearch, options_of
from rwa.checking.service import Units, served_requests
from rwa.checking.walks import GaveUp
from rwa.model import Demands, Direction, Lightpath, Plan, lit_lightpaths
from rwa.model.chains import UnitKey, chains_of, joined, units_of
from rwa.model.names import counted


class LitService:
    """What a feasible plan makes of the lit units that are in service.

    With no `existing` lightpaths to compare, the plan's word is taken for what is lit.
    """

    def __init__(
        self,
        graph: Graph,
        demands: Demands,
        plan: Plan,
        existing: Sequence[Lightpath] | None,
        mode_rules: ModeRules | None,
    ) -> None:
        self._graph = graph
        self._plan = plan
        self._mode_rules = mode_rules
        self.lit = LitUnits(
            mode_rules.optics.topology if mode_rules else graph.topology, demands, mode_rules
        )
        if existing is None:
            self.lit.add(one for one in plan.lightpaths if one.existing)
            self.lit.add(plan.unlisted)
        else:
            self.lit.add(existing)
        self._units = units_of(p for p in plan.lightpaths if p.demand in self.lit.in_service)
        self._idle: dict[str, list[LitUnit]] = defaultdict(list)  # by demand: those not listed
        for unit in _not_listed(self.lit, self._units, plan.direction, mode_rules):
            self._idle[unit.demand.id].append(unit)
        self.stranded = self._without_partner()  # halves that no second path can complete

    def halves(self, name: str) -> list[Lightpath]:
        """The halves of a demand that the plan does not complete, each as one whole path."""
        idle = (unit for unit in self._idle.get(name, ()) if unit.is_half)
        return [replace(joined(unit.paths[0]), carries=unit.carries) for unit in idle]

    def faults(self) -> list[str]:
        return list(self._service_faults()) or list(self._piece_faults())

    def _piece_faults(self) -> Iterator[str]:
        """Lit lightpaths that are listed apart from the rest of their lit path."""
        direction = self._plan.direction
        regenerated = {one.demand for one in self._plan.lightpaths if one.segment > 1}
        regenerated |= {path[0].demand for path in self.lit.paths if len(path) > 1}
        paths = [path for path in self.lit.paths if path[0].demand in regenerated]
        names = {path[0].demand for path in paths}
        lit = Counter(identity_of(one, direction) for path in paths for one in path)
        by_identity: dict[Identity, list[int]] = defaultdict(list)
        for index, path in enumerate(paths):
            by_identity[_path_identity(path, direction)].append(index)

        def lit_paths_like(chain: Path) -> list[int]:
            alike = by_identity.get(_path_identity(chain, direction), [])
            return [i for i in alike if _is_path(chain, paths[i], self._mode_rules)]

        units = units_of(one for one in self._plan.lightpaths if one.demand in names)
        chains = [chain for unit in units.values() for chain in chains_of(unit).values()]
        whole = matching(list(map(lit_paths_like, chains)))
        # A new lightpath may lie beside a lit one, on another fibre.
        present = (one for one in lit_lightpaths(self._plan) if one.demand in names)
        new = Counter(identity_of(one, direction) for one in present) - lit
        for index, chain in enumerate(chains):
            for one in () if index in whole else chain:
                new[identity_of(one, direction)] -= 1
                if new[identity_of(one, direction)] < 0:
                    yield f"{label(one)}: is lit as part of another path"

    def _service_faults(self) -> Iterator[str]:
        """Whole units that are taken out of service, and halves that new units stand in for."""
        served = served_requests(self._units)
        unlisted = {identity_of(one, self._plan.direction) for one in self._plan.unlisted}
        for name, idle in self._idle.items():
            for unit in (unit for unit in idle if not unit.is_half):
                first = unit.paths[0][0]
                if identity_of(first, self._plan.direction) in unlisted:
                    yield f"{label(first)}: serves its demand, but is given as unlisted"
                else:
                    requests = counted(unit.carries, "request")
                    yield f"{label(first)}: must stay one unit, and go on carrying {requests}"
            waiting = [unit for unit in idle if unit.is_half and unit not in self.stranded]
            if served[name] + sum(unit.carries for unit in waiting) > idle[0].demand.count:
                yield (
                    f"{label(waiting[0].paths[0][0])}: is lit and can be given a second path, "
                    "but other lightpaths carry its requests"
                )

    def _without_partner(self) -> set[LitUnit]:
        halves = [unit for idle in self._idle.values() for unit in idle if unit.is_half]
        if not halves:
            return set()
        graph = self._graph
        options = options_of(self._mode_rules) if self._mode_rules else []
        search = RouteSearch(graph, [0] * len(graph.tails), options, shared=False)

        def is_stranded(half: LitUnit) -> bool:
            load = half.carries if self._mode_rules else 0
            try:
                return not search.exists(
                    partner_rules(graph, half.demand, joined(half.paths[0]), load)
                )
            except GaveUp:
                return False

        return set(filter(is_stranded, halves))


def _not_listed(
    lit: LitUnits, units: Units, direction: Direction, mode_rules: ModeRules | None
) -> list[LitUnit]:
    """The lit units for which the plan has no unit that holds their paths and their requests."""

    def holds(key: UnitKey, unit: LitUnit) -> bool:
        chains = chains_of(units[key])
        has_paths = all(_is_path(chains[p[0].role], p, mode_rules) for p in unit.paths)
        return has_paths and units[key][0].carries >= unit.carries

    by_path: dict[Identity, list[UnitKey]] = defaultdict(list)
    for key, listed in units.items():
        for chain in chains_of(listed).values():
            by_path[_path_identity(chain, direction)].append(key)
    serving = [unit for own in lit.in_service.values() for unit in own]
    serving.sort(key=lambda unit: (unit.is_half, -unit.carries))
    choices = [
        [key for key in by_path[_path_identity(unit.paths[0], direction)] if holds(key, unit)]
        for unit in serving
    ]
    paired = matching(choices)
    return [unit for index, unit in enumerate(serving) if index not in paired]


def _path_identity(path: Path, direction: Direction) -> Identity:
    return tuple(identity_of(one, direction) for one in path)


def _is_path(chain: Path, lit: Path, mode_rules: ModeRules | None) -> bool:
    """Whether a path of a plan is this lit one, given that they have one demand and role."""
    return len(chain) == len(lit) and all(
        (one.spectrum, one.links) == (old.spectrum, old.links) and agrees(one, old, mode_rules)
        for one, old in zip(chain, lit, strict=True)
    )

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
        self._demands = demands
        self._plan = plan
        self._mode_rules = mode_rules
        topology = mode_rules.optics.topology if mode_rules else graph.topology
        self.lit = LitUnits(topology, demands, mode_rules)
        if existing is None:
            self.lit.add(one for one in plan.lightpaths if one.existing)
            self.lit.add(plan.unlisted)
        else:
            self.lit.add(existing)
        self._units = units_of(one for one in plan.lightpaths if one.demand in self.lit.in_service)
        # By demand, the lit units in service that the plan does not list:
        self._left_out: dict[str, list[LitUnit]] = defaultdict(list)
        for unit in _not_listed(self.lit, self._units, demands, mode_rules):
            self._left_out[unit.demand.id].append(unit)
        self.stranded = self._without_partner()  # halves that no second path can complete

    def halves(self, name: str) -> list[Lightpath]:
        """The halves of a demand that the plan does not complete, each as one whole path."""
        halves = (unit for unit in self._left_out.get(name, ()) if unit.is_half)
        return [replace(joined(half.paths[0]), carries=half.carries) for half in halves]

    def has_set_aside(self, name: str) -> bool:
        """Whether the plan leaves out a lit unit of this demand that is in service."""
        return bool(self._left_out.get(name))

    def faults(self) -> list[str]:
        return list(self._service_faults()) or list(self._split_path_faults())

    def _split_path_faults(self) -> Iterator[str]:
        """Lit lightpaths that are listed apart from the rest of their lit path."""
        direction = self._plan.direction
        regenerated = {one.demand for one in self._plan.lightpaths if one.segment > 1}
        regenerated |= {path[0].demand for path in self.lit.paths if len(path) > 1}
        lit_paths = [path for path in self.lit.paths if path[0].demand in regenerated]
        names = {path[0].demand for path in lit_paths}
        units = units_of(one for one in self._plan.lightpaths if one.demand in names)
        chains = [chain for unit in units.values() for chain in chains_of(unit).values()]
        kept_whole = self._paired_with_lit_paths(chains, lit_paths)

        # A new lightpath may lie beside a lit one, on another fibre, and have the same identity.
        lit = Counter(identity_of(one, direction) for path in lit_paths for one in path)
        in_plan = (one for one in lit_lightpaths(self._plan) if one.demand in names)
        new = Counter(identity_of(one, direction) for one in in_plan) - lit
        for index, chain in enumerate(chains):
            if index in kept_whole:
                continue
            for one in chain:
                identity = identity_of(one, direction)
                new[identity] -= 1
                if new[identity] < 0:
                    yield f"{label(one)}: is lit as part of another path, which must stay whole"

    def _paired_with_lit_paths(self, chains: list[Path], lit_paths: list[Path]) -> dict[int, int]:
        """For each chain of the plan that is a whole lit path, that path. Both are by index."""
        direction = self._plan.direction
        by_identity: dict[Identity, list[int]] = defaultdict(list)
        for index, path in enumerate(lit_paths):
            by_identity[_path_identity(path, direction)].append(index)

        def lit_paths_like(chain: Path) -> list[int]:
            alike = by_identity.get(_path_identity(chain, direction), [])
            return [
                index
                for index in alike
                if _is_path(chain, lit_paths[index], self._demands, self._mode_rules)
            ]

        return matching([lit_paths_like(chain) for chain in chains])

    def _service_faults(self) -> Iterator[str]:
        """Units that are taken out of service, and pending ones that new units stand in for."""
        served = served_requests(self._units)
        unlisted = {identity_of(one, self._plan.direction) for one in self._plan.unlisted}
        for name, left_out in self._left_out.items():
            wholes = [unit for unit in left_out if not unit.is_pending]
            for unit in wholes:
                first = unit.paths[0][0]
                if identity_of(first, self._plan.direction) in unlisted:
                    yield f"{label(first)}: serves its demand, but is given as unlisted"
                else:
                    requests = counted(unit.carries, "request")
                    yield f"{label(first)}: must stay one unit, and go on carrying {requests}"
            waiting = [unit for unit in left_out if unit.is_pending and unit not in self.stranded]
            if served[name] + sum(unit.carries for unit in waiting) > left_out[0].demand.count:
                state = "can be given a second path" if waiting[0].is_half else "keeps to its rules"
                yield (
                    f"{label(waiting[0].paths[0][0])}: is lit and {state}, "
                    "but other lightpaths carry its requests"
                )

    def _without_partner(self) -> set[LitUnit]:
        """The halves left out of the plan for which a search shows that there is no second path."""
        halves: list[LitUnit] = []
        for left_out in self._left_out.values():
            halves += (unit for unit in left_out if unit.is_half)
        if not halves:
            return set()
        graph = self._graph
        options = options_of(self._mode_rules) if self._mode_rules else []
        search = RouteSearch(graph, [0] * len(graph.tails), options, shared=False)

        def is_stranded(half: LitUnit) -> bool:
            load = self._mode_rules.rate_for(half.demand, half.carries) if self._mode_rules else 0
            rules = partner_rules(graph, half.demand, joined(half.paths[0]), load)
            try:
                return not search.exists(rules)
            except GaveUp:
                return False

        return set(filter(is_stranded, halves))


def _not_listed(
    lit: LitUnits, units: Units, demands: Demands, mode_rules: ModeRules | None
) -> list[LitUnit]:
    """The lit units for which the plan has no unit that holds their paths and their requests."""
    direction = demands.direction

    def holds(key: UnitKey, unit: LitUnit) -> bool:
        chains = chains_of(units[key])
        has_paths = all(
            _is_path(chains[path[0].role], path, demands, mode_rules) for path in unit.paths
        )
        return has_paths and units[key][0].carries >= unit.carries

    by_path: dict[Identity, list[UnitKey]] = defaultdict(list)
    for key, listed in units.items():
        for chain in chains_of(listed).values():
            by_path[_path_identity(chain, direction)].append(key)
    serving = [unit for of_demand in lit.in_service.values() for unit in of_demand]
    serving.sort(key=lambda unit: (unit.is_half, -unit.carries))
    choices = []
    for unit in serving:
        on_its_path = by_path[_path_identity(unit.paths[0], direction)]
        choices.append([key for key in on_its_path if holds(key, unit)])
    paired = matching(choices)
    return [unit for index, unit in enumerate(serving) if index not in paired]


def _path_identity(path: Path, direction: Direction) -> Identity:
    return tuple(identity_of(one, direction) for one in path)


def _is_path(chain: Path, lit: Path, demands: Demands, mode_rules: ModeRules | None) -> bool:
    """Whether a path of a plan is this lit one, given that they have one demand and role."""
    if len(chain) != len(lit):
        return False
    for one, old in zip(chain, lit, strict=True):
        if one.spectrum != old.spectrum or one.links != old.links:
            return False
        if not agrees(one, old, demands, mode_rules):
            return False
    return True

"""What an inventory's lightpaths are to their demands, whatever a plan makes of them."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from fractions import Fraction

from rwa.checking.modes import ModeRules
from rwa.checking.service import path_faults, role_faults
from rwa.model import Demand, Demands, Lightpath, Mode, Topology
from rwa.model.chains import chains_of, from_source, inventory_units

Path = list[Lightpath]  # from its demand's source


@dataclass(frozen=True, eq=False)
class LitUnit:
    """A lit unit that is in service. A *half* is one path of a unit that needs two."""

    demand: Demand
    paths: list[Path]
    carries: int  # the requests that it must go on carrying
    room: int  # the most that it could carry
    modes: list[list[Mode]]  # with equipment, those that each lightpath may be in

    @property
    def is_half(self) -> bool:
        return self.demand.protection != "none" and len(self.paths) == 1

    @property
    def is_pending(self) -> bool:
        """Whether it serves only once it has a second path, or restoration. A plan may block it."""
        return self.is_half or self.demand.restoration != "none"

    @property
    def lightpaths(self) -> list[Lightpath]:
        return [one for path in self.paths for one in path]

    def cost(self, mode_rules: ModeRules, load: int) -> Fraction:
        """The least that its lit transceivers cost, if it is to carry so many requests."""
        holds = mode_rules.holds(self.demand)
        total = Fraction(0)
        for modes in self.modes:
            holding = (mode for mode in modes if holds[mode.id] >= load)
            total += min(map(mode_rules.lightpath_cost, holding))
        return total


def may_be_in(
    lit: Lightpath, mode: str, mode_rules: ModeRules | None, demand: Demand | None
) -> bool:
    """A lit lightpath that states no mode may be in any that holds the requests it carries."""
    if lit.mode:
        return lit.mode == mode
    if mode_rules is None or lit.trunk is not None:
        return True
    return mode_rules.holds(demand).get(mode, lit.carries) >= lit.carries


class LitUnits:
    """Lit units serve their demand in the order of their numbers, until its requests run out.

    The other paths are *spare*: a plan may use each for its demand, or leave it unlisted.
    """

    def __init__(self, topology: Topology, demands: Demands, mode_rules: ModeRules | None) -> None:
        self._topology = topology
        self._demands = demands
        self._mode_rules = mode_rules
        self._carried = Counter[str]()  # by demand
        self.lightpaths: list[Lightpath] = []  # all that is lit
        self.in_service: dict[str, list[LitUnit]] = defaultdict(list)  # by demand
        self.paths: list[Path] = []  # all that name a demand and a role of it
        self.spare: dict[str, list[Path]] = defaultdict(list)  # those that keep to its rules

    def count_as_carried(self, requests: Counter[str]) -> None:
        """Take in requests, by demand, that ride something else and so need no unit."""
        self._carried += requests

    def add(self, lit: Iterable[Lightpath]) -> None:
        """Take in lightpaths, which serve after any that were added before."""
        wanted = []
        for one in lit:
            self.lightpaths.append(one)
            demand = self._demands.by_id.get(one.demand)
            if demand and (one.role == "working" or demand.protection != "none"):
                wanted.append(one)
        for unit in sorted(inventory_units(wanted), key=self._order_of_service):
            demand = self._demands.by_id[unit[0].demand]
            paths = [self._from_source(demand, chain) for chain in chains_of(unit).values()]
            self.paths += paths
            fitting = [path for path in paths if self._keeps_to_rules(demand, path)]
            serving = self._serving(demand, paths) if len(fitting) == len(paths) else None
            if serving:
                self.in_service[demand.id].append(serving)
                self._carried[demand.id] += serving.carries
            else:
                self.spare[demand.id] += fitting

    def room(self, path: Path) -> int:
        """The most requests that a lit path could carry, in any modes that it may be in."""
        if self._mode_rules is None:
            return 1
        holds = self._mode_rules.holds(self._demands.by_id[path[0].demand])

        def most_held(lightpath: Lightpath) -> int:
            return max(holds[mode.id] for mode in self._modes(lightpath))

        return min(map(most_held, path))

    def _order_of_service(self, unit: list[Lightpath]) -> tuple[bool, int]:
        """Units serve by number. Those whose numbers are out of their demand's range come last."""
        number = unit[0].unit
        in_range = 1 <= number <= self._demands.by_id[unit[0].demand].count
        return not in_range, number

    def _serving(self, demand: Demand, paths: list[Path]) -> LitUnit | None:
        """The unit that these paths make. None if no request is left, or if they share a risk."""
        left = demand.count - self._carried[demand.id]
        if left <= 0:
            return None
        lightpaths = [one for path in paths for one in path]
        if len(paths) > 1:
            alike = [replace(one, carries=1) for one in lightpaths]
            if any(role_faults(self._topology, demand, alike)):
                return None
        room = min(map(self.room, paths))
        modes = [self._modes(one) for one in lightpaths] if self._mode_rules else []
        carries = min(lightpaths[0].carries, left, room)
        return LitUnit(demand, paths, carries, room, modes)

    def _modes(self, lightpath: Lightpath) -> list[Mode]:
        """The modes that agree with what the inventory states, and work on the route."""
        mode_rules = self._mode_rules
        assert mode_rules
        demand = self._demands.by_id[lightpath.demand]
        return [
            mode
            for mode in mode_rules.usable
            if may_be_in(lightpath, mode.id, mode_rules, demand)
            and not any(mode_rules.faults(in_mode(lightpath, mode.id), demand))
        ]

    def _keeps_to_rules(self, demand: Demand, path: Path) -> bool:
        """Whether the path could serve the demand, with each lightpath in some mode."""
        in_modes = []
        for one in path:
            modes = [mode.id for mode in self._modes(one)] if self._mode_rules else [""]
            if not modes:
                return False
            in_modes.append(in_mode(one, modes[0]))
        return not any(path_faults(self._topology, demand, in_modes, self._mode_rules))

    def _from_source(self, demand: Demand, chain: list[Lightpath]) -> Path:
        """The chain as a plan would list it: from the source, and numbered from 1."""
        if self._demands.direction == "duplex":
            chain = from_source(chain, demand.target)
        return [
            one if one.segment == segment else replace(one, segment=segment)
            for segment, one in enumerate(chain, 1)
        ]


def in_mode(lit: Lightpath, mode: str) -> Lightpath:
    """A lit lightpath in a mode, with nothing else stated of it that could be a fault."""
    return replace(lit, existing=True, mode=mode, carries=1, margin_db=None)

"""What a plan needs at each site: transceivers by mode, regenerators, and their cost."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

from rwa.model.equipment import COST_DECIMALS
from rwa.model.plan import Plan


@dataclass(frozen=True)
class Transceivers:
    """Those of one mode. Their costs are None where the plan does not describe the mode."""

    mode: str
    new: int
    existing: int
    unit_cost: float | None

    @property
    def count(self) -> int:
        return self.new + self.existing

    @property
    def cost(self) -> float | None:
        return None if self.unit_cost is None else round(self.count * self.unit_cost, COST_DECIMALS)

    @property
    def new_cost(self) -> float | None:
        return None if self.unit_cost is None else round(self.new * self.unit_cost, COST_DECIMALS)


@dataclass(frozen=True)
class Materials:
    """The equipment of a site, or of a whole plan. A regenerator is two of its transceivers."""

    transceivers: tuple[Transceivers, ...]
    new_regenerators: int
    existing_regenerators: int

    @property
    def regenerators(self) -> int:
        return self.new_regenerators + self.existing_regenerators

    @property
    def cost(self) -> float | None:
        return _total(item.cost for item in self.transceivers)

    @property
    def new_cost(self) -> float | None:
        return _total(item.new_cost for item in self.transceivers)


class _Tally:
    def __init__(self) -> None:
        self.transceivers: Counter[tuple[str, bool]] = Counter()  # by mode, and whether lit before
        self.regenerators: Counter[bool] = Counter()  # by whether lit before

    def materials(self, costs: dict[str, float]) -> Materials:
        """Modes are in the order of the equipment, and any others follow by name."""
        counts = self.transceivers
        used = {mode for mode, _ in counts}
        modes = [mode for mode in costs if mode in used] + sorted(used - costs.keys())
        transceivers = []
        for mode in modes:
            new = counts[mode, False]
            existing = counts[mode, True]
            transceivers.append(Transceivers(mode, new, existing, costs.get(mode)))
        return Materials(
            tuple(transceivers),
            new_regenerators=self.regenerators[False],
            existing_regenerators=self.regenerators[True],
        )


def materials_by_site(plan: Plan) -> dict[str, Materials]:
    """The sites that have equipment, by name. Like the summary, it leaves out `plan.unlisted`."""
    tallies: dict[str, _Tally] = defaultdict(_Tally)
    for one in plan.lightpaths:
        if one.mode is None or not one.path:
            continue
        for site in one.path[0], one.path[-1]:
            tallies[site].transceivers[one.mode, one.existing] += 1
        if one.segment > 1:
            tallies[one.path[0]].regenerators[one.existing] += 1
    costs = {mode.id: mode.cost for mode in plan.modes}
    return {site: tallies[site].materials(costs) for site in sorted(tallies)}


def total_materials(plan: Plan) -> Materials:
    """The equipment of all sites together."""
    tally = _Tally()
    for one in plan.lightpaths:
        if one.mode is not None:
            tally.transceivers[one.mode, one.existing] += 2
            if one.segment > 1:
                tally.regenerators[one.existing] += 1
    return tally.materials({mode.id: mode.cost for mode in plan.modes})


def _total(costs: Iterable[float | None]) -> float | None:
    """The sum, or None if any cost is unknown."""
    listed = list(costs)
    if None in listed:
        return None
    return round(math.fsum(filter(None, listed)), COST_DECIMALS)

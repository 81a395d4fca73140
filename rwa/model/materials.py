"""What a plan needs at each site: transceivers by mode, regenerators, and their cost."""

import math
from collections import Counter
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
        self.regenerators: Counter[bool] = Counter()

    def materials(self, costs: dict[str, float]) -> Materials:
        """Modes are in the order of the equipment, and any others follow by name."""
        counts = self.transceivers
        used = {mode for mode, _ in counts}
        modes = [mode for mode in costs if mode in used] + sorted(used - costs.keys())
        items = (Transceivers(m, counts[m, False], counts[m, True], costs.get(m)) for m in modes)
        return Materials(tuple(items), self.regenerators[False], self.regenerators[True])


def materials_by_site(plan: Plan) -> dict[str, Materials]:
    """The sites that have equipment, by name. Like the summary, it leaves out `plan.unlisted`."""
    tallies: dict[str, _Tally] = {}
    for one in plan.lightpaths:
        if one.mode is not None and one.path:
            for site in one.path[0], one.path[-1]:
                if site not in tallies:
                    tallies[site] = _Tally()
                tallies[site].transceivers[one.mode, one.existing] += 1
            tallies[one.path[0]].regenerators[one.existing] += one.segment > 1
    costs = {mode.id: mode.cost for mode in plan.modes}
    return {site: tallies[site].materials(costs) for site in sorted(tallies)}


def total_materials(plan: Plan) -> Materials:
    """The equipment of all sites together."""
    tally = _Tally()
    for one in plan.lightpaths:
        if one.mode is not None:
            tally.transceivers[one.mode, one.existing] += 2
            tally.regenerators[one.existing] += one.segment > 1
    return tally.materials({mode.id: mode.cost for mode in plan.modes})


def _total(costs: Iterable[float | None]) -> float | None:
    known = list(costs)
    return None if None in known else round(math.fsum(filter(None, known)), COST_DECIMALS)

"""From the flow program's fractions of splits to whole units that are spread evenly."""

from collections import Counter, defaultdict
from collections.abc import Sequence

import numpy as np

from rwa.solver.bounds.search import SLACK
from rwa.solver.core.instance import Context
from rwa.solver.design.pricing import DesignPricer
from rwa.solver.design.units import UnitDesign, carried_by, load_of
from rwa.solver.kernels.jit import Array

_LARGEST_POWER = 6.0  # of e: resources that are further from full, either way, all cost the same

Share = tuple[float, list[UnitDesign]]  # a fraction of a group, and the units that serve it


def whole_units(shares: Sequence[Share]) -> list[UnitDesign]:
    """Whole units for each group, which follow its fractions as closely as they can."""
    by_group: dict[int, list[Share]] = defaultdict(list)
    for fraction, units in shares:
        by_group[units[0].group].append((fraction, units))
    return [unit for own in by_group.values() for unit in _rounded_group(own)]


def _rounded_group(shares: list[Share]) -> list[UnitDesign]:
    """Units like those of the heaviest split, on the chains that all the splits use most."""
    wanted = round(sum(fraction * carried_by(units) for fraction, units in shares) + SLACK)
    expected: dict[UnitDesign, float] = defaultdict(float)  # how many times the fractions use it
    for fraction, units in shares:
        for unit, times in Counter(units).items():
            expected[unit] += fraction * times
    _, heaviest = max(shares, key=lambda share: (carried_by(share[1]) >= wanted, share[0]))
    chosen: list[UnitDesign] = []
    for pattern in heaviest:
        if wanted <= 0:
            break
        alike = (u for u in expected if (u.carries, u.cost) == (pattern.carries, pattern.cost))
        unit = max(alike, key=expected.__getitem__)
        chosen.append(unit)
        expected[unit] -= 1
        wanted -= unit.carries
    return chosen


def balanced(
    context: Context, pricer: DesignPricer, units: list[UnitDesign], room: Array
) -> list[UnitDesign]:
    """The units, once each has taken the least congested of the known chains of the same cost.

    `room[resource]` is the load that the program allowed for.
    """
    if not context.budget.running():
        return units
    params = context.params.design
    units = list(units)
    load = load_of(context.instance, units)
    rate = params.balancing_step / pricer.modes.width.mean() / context.instance.spectrum.fibres
    for _ in range(params.balancing_passes):
        for index, unit in enumerate(units):
            choices = pricer.choices(unit)
            if len(choices) > 1:
                load[unit.resources] -= unit.usage
                best = _least_congested([unit, *choices], load - room, rate)
                load[best.resources] += best.usage
                units[index] = best.serving(unit.group, unit.carries)
    return units


def _least_congested(choices: list[UnitDesign], overload: Array, rate: Array) -> UnitDesign:
    """The unit that adds least to the sum of `exp(rate * overload)` over the resources."""
    price = np.exp(np.clip(rate * overload, -_LARGEST_POWER, _LARGEST_POWER))

    def added(unit: UnitDesign) -> float:
        return price[unit.resources] @ np.expm1(unit.usage * rate[unit.resources])

    return min(choices, key=added)

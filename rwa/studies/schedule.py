"""The periods of a rollout, and the demands of each."""

from dataclasses import replace
from fractions import Fraction

from rwa import limits
from rwa.errors import InputError
from rwa.model import Demand, Demands
from rwa.model.validate import lightpath_count, size_fault

MAX_PERIODS = 100
MAX_GROWTH = 10  # from one period to the next: 1,000%


def schedule(demands: Demands, growth: float, count: int | None) -> dict[int, Demands]:
    """Return the demands of each period, by its number. They state no `period` or `until`."""
    if not -1 < growth <= MAX_GROWTH:
        allowed = f"above -100% and at most {MAX_GROWTH:,.0%}"
        raise InputError(f"--growth must be {allowed} (0.3 is 30%), not {growth * 100:,g}%")
    numbers = period_numbers(demands, growth, count)
    by_period = {}
    for number in numbers:
        needed = _demands_in(number, demands, numbers[0], growth)
        cause = size_fault(lightpaths=lightpath_count(needed.demands))
        if cause:
            raise InputError(f"period {number}: {cause}")
        by_period[number] = needed
    return by_period


def period_numbers(demands: Demands, growth: float, count: int | None) -> range:
    """From the lowest number that is named to the last period in which a demand starts or ends."""
    starts = [demand.period for demand in demands.demands if demand.period is not None]
    ends = [demand.until for demand in demands.demands if demand.until is not None]
    first = min(starts + ends, default=1)
    if count is None:
        last = max([first, *starts, *(end + 1 for end in ends)])
        count = last - first + 1
        if count > MAX_PERIODS:
            cause = limits.exceeded(f"the rollout, from {first} to {last},", MAX_PERIODS, "periods")
            raise InputError(f"{cause}; check period and until, or give --periods")
        if count == 1 and growth:
            raise InputError("--growth needs --periods, the number of periods to plan")
    elif not isinstance(count, int) or not 1 <= count <= MAX_PERIODS:
        raise InputError(f"--periods must be a whole number from 1 to {MAX_PERIODS}, not {count}")
    if count == 1 and not growth:
        raise InputError(
            "a rollout needs more than one period; give the demands different values of `period`, "
            "or give --growth and --periods, or use `rwa plan`"
        )
    return range(first, first + count)


def _demands_in(number: int, demands: Demands, first: int, growth: float) -> Demands:
    """Each demand has its stated amount in its own first period, and grows from there."""

    def age(demand: Demand) -> int:
        return number - (first if demand.period is None else demand.period)

    def is_needed(demand: Demand) -> bool:
        return age(demand) >= 0 and (demand.until is None or number <= demand.until)

    needed = list(filter(is_needed, demands.demands))
    grown: dict[str, Demand] = {}
    for periods in set(map(age, needed)):
        of_this_age = tuple(demand for demand in needed if age(demand) == periods)
        scale = float((1 + Fraction(str(growth))) ** periods)
        grown |= replace(demands, demands=of_this_age).scaled(scale).by_id

    def undated(demand: Demand) -> Demand:
        partners = tuple(name for name in demand.diverse_from if name in grown)
        return replace(grown[demand.id], period=None, until=None, diverse_from=partners)

    return replace(demands, demands=tuple(map(undated, needed)))

"""A mode's reach as sums over the links of a lightpath, which route searches can add up."""

import math
from bisect import bisect_left
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

Curve = tuple[tuple[float, float], ...]  # points (x, y) by rising x, joined by straight lines


class Penalty(NamedTuple):
    """An impairment such as dispersion, which costs signal quality."""

    amounts: Mapping[str, float]  # by link; they add up, and none is negative
    db: Curve  # from their sum to the penalty; it never falls, and past its end the mode fails


@dataclass(frozen=True)
class NoiseLimit:
    """A lightpath works if the noise of its links adds up to no more than its penalties allow."""

    noise: Mapping[str, float]  # by link; never negative, and infinite where nothing gets through
    most: Curve  # from the total penalty in dB to the most noise; past its end the mode fails
    penalties: tuple[Penalty, ...] = ()

    def amounts(self, link: str) -> tuple[float, ...]:
        """What a link adds: the noise, and then the amount of each penalty."""
        return self.noise[link], *(penalty.amounts[link] for penalty in self.penalties)

    def allows(self, sums: Sequence[float]) -> bool:
        """Whether a lightpath is within the limit, given the sums of its links' `amounts`."""
        amounts = zip(self.penalties, sums[1:], strict=True)
        penalty_db = sum(along(penalty.db, amount, math.inf) for penalty, amount in amounts)
        return sums[0] <= along(self.most, penalty_db, -math.inf)


def along(curve: Curve, x: float, beyond: float) -> float:
    """A curve's value, which is level before its first point and `beyond` after its last."""
    index = bisect_left(curve, (x, -math.inf))
    if index == 0:
        return curve[0][1]
    if index == len(curve):
        return beyond
    left, low = curve[index - 1]
    right, high = curve[index]
    return low + (high - low) * (x - left) / (right - left)

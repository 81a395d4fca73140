"""How far each mode reaches, as sums over a lightpath's links. See `rwa.physics.reach`."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from rwa.physics.reach import NoiseLimit
from rwa.solver.kernels.jit import Array, inline
from rwa.solver.kernels.structs import struct

LENGTH, NOISE = range(2)  # the first two sums; any others are of penalties
NO_MODE = -1


@struct
class Reach(NamedTuple):
    """A lightpath works if it is within `max_km`, and its noise is within what its mode allows.

    That allowance falls as penalties, such as for dispersion, add up. Both are given as curves of
    straight pieces: at NOISE, the most noise for each total penalty; after it, each penalty for
    the sum of what causes it.
    """

    amounts: Array  # [mode, link, sum] what the link adds
    max_km: Array  # [mode]
    curves: Array  # [mode, sum, point, x or y]


def build_reach(
    links: Sequence[str], km: Array, max_km: Sequence[float], limits: Sequence[NoiseLimit | None]
) -> Reach:
    """`max_km` and `limits` are by mode, and `km` by link."""
    curves = [_curves_of(limit) for limit in limits]  # [mode][sum after LENGTH]
    sums = 1 + max(map(len, curves), default=-1)
    points = max((len(curve) for of_mode in curves for curve in of_mode), default=1)
    reach = Reach(
        amounts=np.zeros((len(limits), len(links), sums)),
        max_km=np.array(max_km, np.float64),
        curves=np.zeros((len(limits), sums, points, 2)),
    )
    for mode, limit in enumerate(limits):
        if max_km[mode] < np.inf:
            reach.amounts[mode, :, LENGTH] = km
        if limit and links:
            amounts = [limit.amounts(link) for link in links]
            reach.amounts[mode, :, NOISE : NOISE + len(curves[mode])] = amounts
        for index, curve in enumerate(curves[mode], NOISE):
            padding = [curve[-1]] * (points - len(curve))
            reach.curves[mode, index] = [*curve, *padding]
    return reach


def _curves_of(limit: NoiseLimit | None) -> list[Sequence[tuple[float, float]]]:
    return [limit.most, *(penalty.db for penalty in limit.penalties)] if limit else []


@inline
def judge(reach: Reach, mode: int, index: int, total: float, penalty: float) -> float:
    """Take in one of a lightpath's sums, and return its penalty so far; infinite if it fails.

    The sums must be taken from the last to the first, so that noise is judged after all penalties.
    """
    if index == LENGTH:
        return penalty if total <= reach.max_km[mode] else np.inf
    curve = reach.curves[mode, index]
    x = penalty if index == NOISE else total
    point = 0
    while point < len(curve) and curve[point, 0] < x:
        point += 1
    if point == len(curve):
        return np.inf
    y = curve[point, 1]
    if point:
        rise = curve[point - 1, 1] - y
        y += rise * (curve[point, 0] - x) / (curve[point, 0] - curve[point - 1, 0])
    if index == NOISE:
        return penalty if total <= y else np.inf
    return penalty + y

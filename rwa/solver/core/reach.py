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
    amounts: Array  # [mode, link, sum] what the link adds
    max_km: Array  # [mode]
    curves: Array  # [mode, sum, point, x or y] the most noise by penalty; each penalty by amount


def build_reach(
    links: Sequence[str], km: Array, max_km: Sequence[float], limits: Sequence[NoiseLimit | None]
) -> Reach:
    """`max_km` and `limits` are by mode, and `km` by link."""
    curves = [[own.most, *(p.db for p in own.penalties)] if own else [] for own in limits]
    sums = 1 + max(map(len, curves), default=-1)
    points = max((len(curve) for own in curves for curve in own), default=1)
    reach = Reach(
        np.zeros((len(limits), len(links), sums)),
        np.array(max_km, np.float64),
        np.zeros((len(limits), sums, points, 2)),
    )
    for mode, limit in enumerate(limits):
        reach.amounts[mode, :, LENGTH] = km * (max_km[mode] < np.inf)
        if limit and links:
            reach.amounts[mode, :, NOISE : NOISE + len(curves[mode])] = list(
                map(limit.amounts, links)
            )
        for index, curve in enumerate(curves[mode], NOISE):
            reach.curves[mode, index] = [*curve, *[curve[-1]] * (points - len(curve))]
    return reach


@inline
def judge(reach: Reach, mode: int, index: int, total: float, penalty: float) -> float:
    """Take in one sum, going from the last to the first. The penalty turns infinite on failure."""
    if index == LENGTH:
        return penalty if total <= reach.max_km[mode] else np.inf
    x, curve = penalty if index == NOISE else total, reach.curves[mode, index]
    point = 0
    while point < len(curve) and curve[point, 0] < x:
        point += 1
    if point == len(curve):
        return np.inf
    y = curve[point, 1]
    if point:
        y += (
            (curve[point - 1, 1] - y)
            * (curve[point, 0] - x)
            / (curve[point, 0] - curve[point - 1, 0])
        )
    if index == NOISE:
        return penalty if total <= y else np.inf
    return penalty + y

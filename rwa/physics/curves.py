"""A mode's limits on noise, from the least and the most that each link can add.

The optimistic limit allows every lightpath that works. The conservative one allows only those.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rwa.physics.figures import (
    ADDED_NOISE,
    LINE_NOISE,
    PENALTY_ROWS,
    REFERENCE_HZ,
    SQUARED_ROWS,
    Array,
    ModeFigures,
)
from rwa.physics.reach import Curve, NoiseLimit, Penalty
from rwa.physics.receiver import ROUNDING, takes_power
from rwa.physics.spread import Extreme, ImpairmentRange

ALLOWANCE_DB = 0.001  # either way; more than the error of drawing `most` with straight lines
_STEP_DB = 0.1  # between the points of `most`
_STEPS = 8  # between two points of a table of PMD or PDL, which are drawn over their squares
_NOTHING_WORKS = ((0.0, -1.0),)  # as the most noise that a lightpath may have


class _Table(NamedTuple):
    """A penalty as arrays. It has no points if the mode fails on every lightpath."""

    amounts: Array  # by link
    x: Array  # by point: the sum of the amounts
    db: Array  # by point: the penalty


def noise_limit(
    mode: ModeFigures,
    needed_db: float,
    links: Sequence[str],
    spreads: Sequence[ImpairmentRange],
    conservative: bool,
) -> NoiseLimit:
    """The optimistic or the conservative limit of a mode that needs this GSNR.

    `spreads` has an entry for each load, cut to the channels that count. Each link has two rows in
    it, one for each direction.
    """
    if not spreads or (not conservative and _never_received(mode, spreads)):
        return NoiseLimit(dict.fromkeys(links, math.inf), _NOTHING_WORKS)
    least = _side_by_side([spread.least for spread in spreads])
    receiver_margins_db = np.concatenate([spread.receiver_margin_db for spread in spreads])
    if conservative:
        side = _side_by_side([spread.most for spread in spreads])
        fixed = np.fmax.reduce(side.fixed, axis=1)
        needed_db += np.fmax.reduce(receiver_margins_db) + ALLOWANCE_DB
        noise = _conservative_noise(mode, side, spreads)
    else:
        side = least
        fixed = np.fmin.reduce(side.fixed, axis=1)
        needed_db += np.fmin.reduce(receiver_margins_db) - ALLOWANCE_DB
        noise = _optimistic_noise(spreads)
    tables = []
    for name in mode.penalties:
        if conservative:
            table, uncovered = _conservative_table(mode, name, least, side)
            noise[uncovered] = math.inf
        else:
            table = _optimistic_table(mode, name, least)
        tables.append(table)
    return _limit_from_tables(mode, needed_db, links, noise, fixed, tables)


def _limit_from_tables(
    mode: ModeFigures,
    needed_db: float,
    links: Sequence[str],
    noise: Array,
    fixed: Array,
    tables: list[_Table],
) -> NoiseLimit:
    """The penalty that every lightpath has joins `needed_db`. The limit keeps only what varies."""
    noise_by_link = dict(zip(links, noise.tolist(), strict=True))
    if not all(table.x.size for table in tables):
        return NoiseLimit(noise_by_link, _NOTHING_WORKS)
    needed_db += sum(table.db[0] for table in tables)
    allowed_noise = float(_most_noise(mode, fixed, np.array(needed_db)))
    tables = [table for table in tables if _can_matter(table, noise, allowed_noise)]
    penalties = []
    for amounts, x, db in tables:
        amounts_by_link = dict(zip(links, amounts.tolist(), strict=True))
        penalties.append(Penalty(amounts_by_link, _curve(x, db - db[0])))
    points = 1
    if tables:  # the curve runs from no penalty to one step past the largest
        largest_db = sum(table.db[-1] - table.db[0] for table in tables)
        points = math.ceil(largest_db / _STEP_DB) + 2
    penalty_db = np.arange(points, dtype=np.float64) * _STEP_DB
    most = _curve(penalty_db, _most_noise(mode, fixed, needed_db + penalty_db))
    return NoiseLimit(noise_by_link, most, tuple(penalties))


def _side_by_side(extremes: Sequence[Extreme]) -> Extreme:
    """The channels of all the loads, as if they were those of one."""
    return Extreme(*(np.concatenate(parts, axis=-1) for parts in zip(*extremes, strict=True)))


def _never_received(mode: ModeFigures, spreads: Sequence[ImpairmentRange]) -> bool:
    """Whether no ROADM drops a power that the receiver takes, wherever the light comes from."""
    for spread in spreads:
        measured = ~np.isnan(spread.receiver_margin_db)
        taken = takes_power(mode, spread.received_dbm[measured], ROUNDING)
        if taken.any() or not spread.is_level:
            return False
    return True


def _most_noise(mode: ModeFigures, fixed: Array, gsnr_db: Array) -> Array:
    """What the lines may add for the receiver to see this GSNR; negative if the ends forbid it."""
    left = 10 ** (-gsnr_db / 10) - 10 ** (-mode.tx_osnr_db / 10) - fixed[ADDED_NOISE]
    in_band = left * mode.comb.baud_rate / REFERENCE_HZ
    return np.where(in_band > 0, np.log1p(np.abs(in_band)), in_band) - fixed[LINE_NOISE]


def _optimistic_noise(spreads: Sequence[ImpairmentRange]) -> Array:
    """The least noise that each link adds, on one channel and in the mean of its two directions.

    A lightpath is judged by its worst channel and its worse direction, which are no better.
    """
    by_load = []
    for spread in spreads:
        noise = spread.least.lines[:, LINE_NOISE]
        channel = np.nan_to_num(noise, posinf=0).sum(axis=0).argmax()
        by_load.append(noise[:, channel])
    by_link = np.fmin.reduce(by_load).reshape(-1, 2).mean(axis=1)
    return np.maximum(_closed_if_unmeasured(by_link), 0)


def _conservative_noise(
    mode: ModeFigures, most: Extreme, spreads: Sequence[ImpairmentRange]
) -> Array:
    """The most noise that each link adds; infinite if a receiver after it may refuse the power."""
    added = most.lines[:, ADDED_NOISE] * mode.comb.baud_rate / REFERENCE_HZ
    noise = np.fmax.reduce(most.lines[:, LINE_NOISE] + added, axis=1)
    for spread in spreads:
        noise[~takes_power(mode, spread.received_dbm, -ROUNDING)] = math.inf
    return _closed_if_unmeasured(noise.reshape(-1, 2).max(axis=1))


def _closed_if_unmeasured(noise: Array) -> Array:
    return np.where(np.isnan(noise), math.inf, noise)


def _optimistic_table(mode: ModeFigures, name: str, least: Extreme) -> _Table:
    """A penalty over the sum of the links' amounts. It never falls, and is never too high."""
    row = PENALTY_ROWS[name]
    points, db = map(np.array, mode.penalties[name])
    low = _by_link(least, row, np.fmin)
    # Some links take dispersion away. A route crosses each of them at most once.
    fixed = np.nanmin(least.fixed[row]) + np.minimum(low, 0).sum()
    x, penalty_db = _resampled(points, db, fixed, row in SQUARED_ROWS, conservative=False)
    return _Table(np.maximum(low, 0), x, penalty_db)


def _conservative_table(
    mode: ModeFigures, name: str, least: Extreme, most: Extreme
) -> tuple[_Table, NDArray[np.bool_]]:
    """A penalty over the sum of the links' amounts. It never falls, and is never too low.

    Second come the links that it does not cover: those that take away more dispersion than the
    mode's own table allows for.
    """
    row = PENALTY_ROWS[name]
    points, db = map(np.array, mode.penalties[name])
    low = _by_link(least, row, np.fmin)
    uncovered = low < -ROUNDING
    if uncovered.any() and points[0] <= low.min():
        points, db = _either_sign(points, db)
        uncovered = np.zeros_like(uncovered)
    amounts = np.maximum(_by_link(most, row, np.fmax), -low)
    if not points.size or points[0] > 0:
        return _Table(amounts, np.zeros(0), np.zeros(0)), uncovered
    fixed = np.nanmax(most.fixed[row])
    x, penalty_db = _resampled(points, db, fixed, row in SQUARED_ROWS, conservative=True)
    return _Table(amounts, x, penalty_db), uncovered


def _by_link(side: Extreme, row: int, pick: np.ufunc) -> Array:
    """The least or the most of an impairment, over a link's directions and channels."""
    both_ways = side.lines[:, row].reshape(len(side.lines) // 2, -1)
    return np.nan_to_num(pick.reduce(both_ways, axis=1))


def _either_sign(points: Array, db: Array) -> tuple[Array, Array]:
    """A table over the size of an amount, with the worse penalty of its two signs."""
    sizes = np.unique(np.abs([0, *points]))
    sizes = sizes[sizes <= min(-points[0], points[-1])]
    return sizes, np.maximum(np.interp(sizes, points, db), np.interp(-sizes, points, db))


def _resampled(
    points: Array, db: Array, fixed: float, squared: bool, conservative: bool
) -> tuple[Array, Array]:
    """A mode's table, starting at the `fixed` amount that every lightpath has, as x = 0.

    PMD and PDL add up as squares, so their tables are `squared`. The values are moved, up if
    `conservative` and otherwise down, until they never fall.
    """
    start = math.sqrt(max(fixed, 0)) if squared else fixed
    if conservative:
        start = max(start, 0)
    end = points[-1] * (1 - ROUNDING if conservative else 1 + ROUNDING)
    if start > end:
        return np.zeros(0), np.zeros(0)
    sample = np.unique([start, *(x for x in points[:-1] if start < x < end), end])
    if squared:
        if len(sample) > 1:
            sample = np.unique(np.linspace(sample[:-1], sample[1:], _STEPS + 1))
        x = sample**2 - fixed
    else:
        x = sample - fixed
    values = np.interp(sample, points, db)
    if not conservative:
        return x, np.minimum.accumulate(values[::-1])[::-1]
    values = np.maximum.accumulate(values)
    if squared:  # a chord of the square root lies below it, by at most these gaps
        gaps = np.diff(values) * np.diff(sample) / (4 * (sample[:-1] + sample[1:]))
        values = np.maximum.accumulate(values + np.maximum([0, *gaps], [*gaps, 0]))
    return x, values


def _can_matter(table: _Table, noise: Array, allowed_noise: float) -> bool:
    """Whether links within the allowed noise can add enough of an amount to raise its penalty."""
    usable = noise <= allowed_noise
    amounts = table.amounts[usable]
    noise = np.maximum(noise[usable], ROUNDING)
    order = np.argsort(-amounts / noise)  # the most for their noise come first
    noise_so_far = np.cumsum([0, *noise[order]])
    amount_so_far = np.cumsum([0, *amounts[order]])
    largest_amount = np.interp(allowed_noise, noise_so_far, amount_so_far)
    return bool(np.interp(largest_amount, table.x, table.db, right=math.inf) > table.db[0])


def _curve(x: Array, y: Array) -> Curve:
    return tuple(zip(x.tolist(), y.tolist(), strict=True))

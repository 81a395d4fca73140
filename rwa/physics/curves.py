"""A mode's optimistic and conservative limits, from the spread of what the links can add."""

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
    x: Array
    db: Array


def noise_limit(
    mode: ModeFigures,
    needed_db: float,
    links: Sequence[str],
    spreads: Sequence[ImpairmentRange],
    conservative: bool,
) -> NoiseLimit:
    """`spreads` has one for each load, on the channels that count. Each link has two rows there."""
    if not spreads or (not conservative and _never_received(mode, spreads)):
        return NoiseLimit(dict.fromkeys(links, math.inf), _NOTHING_WORKS)
    extreme = np.fmax if conservative else np.fmin
    side = _side_by_side([spread.most if conservative else spread.least for spread in spreads])
    fixed = extreme.reduce(side.fixed, axis=1)
    own = extreme.reduce(np.concatenate([spread.own_margin_db for spread in spreads]))
    needed_db += own + (ALLOWANCE_DB if conservative else -ALLOWANCE_DB)
    noise = _conservative_noise(mode, side, spreads) if conservative else _optimistic_noise(spreads)
    least = _side_by_side([spread.least for spread in spreads])
    tables = []
    for name in mode.penalties:
        table, uncovered = _table(mode, name, least, side, conservative)
        tables.append(table)
        noise[uncovered] = math.inf
    by_link = dict(zip(links, noise.tolist(), strict=True))
    if not all(table.x.size for table in tables):
        return NoiseLimit(by_link, _NOTHING_WORKS)
    least_db = sum(table.db[0] for table in tables)
    room = float(_most_noise(mode, fixed, np.array(needed_db + least_db)))
    tables = [table for table in tables if _can_matter(table, noise, room)]
    rise_db = sum(table.db[-1] - table.db[0] for table in tables)
    steps = np.arange(math.ceil(rise_db / _STEP_DB) + 1 + bool(tables)) * _STEP_DB
    penalties = tuple(
        Penalty(dict(zip(links, amounts.tolist(), strict=True)), _curve(x, db - db[0]))
        for amounts, x, db in tables
    )
    most = _curve(steps, _most_noise(mode, fixed, needed_db + least_db + steps))
    return NoiseLimit(by_link, most, penalties)


def _side_by_side(extremes: Sequence[Extreme]) -> Extreme:
    """The channels of all the loads, as if they were those of one."""
    return Extreme(*(np.concatenate(parts, axis=-1) for parts in zip(*extremes, strict=True)))


def _never_received(mode: ModeFigures, spreads: Sequence[ImpairmentRange]) -> bool:
    """Whether no ROADM drops a power that the receiver takes, wherever the light comes from."""
    for spread in spreads:
        measured = ~np.isnan(spread.own_margin_db)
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
    """A load's worst channel is no better than any one, nor the worse direction than the mean."""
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
    added = most.lines[:, ADDED_NOISE] * mode.comb.baud_rate / REFERENCE_HZ
    noise = np.fmax.reduce(most.lines[:, LINE_NOISE] + added, axis=1)
    for spread in spreads:
        noise[~takes_power(mode, spread.received_dbm, -ROUNDING)] = math.inf
    return _closed_if_unmeasured(noise.reshape(-1, 2).max(axis=1))


def _closed_if_unmeasured(noise: Array) -> Array:
    return np.where(np.isnan(noise), math.inf, noise)


def _table(
    mode: ModeFigures, name: str, least: Extreme, side: Extreme, conservative: bool
) -> tuple[_Table, NDArray[np.bool_]]:
    """The penalty over the sum of the links' amounts, never falling, and erring on one side.

    Second come the links that it does not cover: those that take away more dispersion than the
    mode's own table allows for.
    """
    row = PENALTY_ROWS[name]
    points, db = map(np.array, mode.penalties[name])
    low = _by_link(least, row, np.fmin)
    uncovered = np.zeros(len(low), np.bool_)
    if not conservative:  # a route crosses each link that takes some away at most once
        fixed = np.nanmin(side.fixed[row]) + np.minimum(low, 0).sum()
        drawn = _drawn(points, db, fixed, row in SQUARED_ROWS, conservative)
        return _Table(np.maximum(low, 0), *drawn), uncovered
    negative = low < -ROUNDING
    if negative.any() and points[0] <= low.min():
        points, db = _either_sign(points, db)
    else:
        uncovered = negative
    amounts = np.maximum(_by_link(side, row, np.fmax), -low)
    if not points.size or points[0] > 0:
        return _Table(amounts, np.zeros(0), np.zeros(0)), uncovered
    drawn = _drawn(points, db, np.nanmax(side.fixed[row]), row in SQUARED_ROWS, conservative)
    return _Table(amounts, *drawn), uncovered


def _by_link(side: Extreme, row: int, pick: np.ufunc) -> Array:
    """The least or the most of an impairment, over a link's directions and channels."""
    both_ways = side.lines[:, row].reshape(len(side.lines) // 2, -1)
    return np.nan_to_num(pick.reduce(both_ways, axis=1))


def _either_sign(points: Array, db: Array) -> tuple[Array, Array]:
    """A table over the size of an amount, with the worse penalty of its two signs."""
    sizes = np.unique(np.abs([0, *points]))
    sizes = sizes[sizes <= min(-points[0], points[-1])]
    return sizes, np.maximum(np.interp(sizes, points, db), np.interp(-sizes, points, db))


def _drawn(
    points: Array, db: Array, fixed: float, squared: bool, conservative: bool
) -> tuple[Array, Array]:
    """The table from the amount that every lightpath has, which becomes x = 0."""
    start = math.sqrt(max(fixed, 0)) if squared else fixed
    if conservative:
        start = max(start, 0)
    end = points[-1] * (1 - ROUNDING if conservative else 1 + ROUNDING)
    if start > end:
        return np.zeros(0), np.zeros(0)
    sample = np.unique([start, *(x for x in points[:-1] if start < x < end), end])
    if squared:
        sample = np.unique(np.linspace(sample[:-1], sample[1:], _STEPS + 1).tolist() or sample)
    if not conservative:
        values = np.minimum.accumulate(np.interp(sample, points, db)[::-1])[::-1]
    else:
        values = np.maximum.accumulate(np.interp(sample, points, db))
        if squared:  # a chord of the square root lies below it, by at most this
            gaps = np.diff(values) * np.diff(sample) / (4 * (sample[:-1] + sample[1:]))
            values = np.maximum.accumulate(values + np.maximum([0, *gaps], [*gaps, 0]))
    return (sample**2 if squared else sample) - fixed, values


def _can_matter(table: _Table, noise: Array, room: float) -> bool:
    """Whether links with no more noise than `room` can have enough to raise the penalty."""
    usable = noise <= room
    amounts, noise = table.amounts[usable], np.maximum(noise[usable], ROUNDING)
    order = np.argsort(-amounts / noise)
    most = np.interp(room, np.cumsum([0, *noise[order]]), np.cumsum([0, *amounts[order]]))
    return bool(np.interp(most, table.x, table.db, right=math.inf) > table.db[0])


def _curve(x: Array, y: Array) -> Curve:
    return tuple(zip(x.tolist(), y.tolist(), strict=True))

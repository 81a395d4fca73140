"""A mode's hopeful and sure limits, from the spread of what the links can add."""

import math
from typing import NamedTuple

import numpy as np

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
from rwa.physics.spread import ImpairmentRange

ALLOWANCE_DB = 0.001  # either way; more than the error of drawing `most` with straight lines
_STEP_DB = 0.1  # between the points of `most`
_STEPS = 8  # between two points of a table of PMD or PDL, which are drawn over their squares


class _Table(NamedTuple):
    """A penalty as arrays. It has no points if the mode fails on every lightpath."""

    amounts: Array  # by link
    x: Array
    db: Array


def noise_limit(
    mode: ModeFigures, needed_db: float, spread: ImpairmentRange, sure: bool
) -> NoiseLimit:
    links = [link for link, _ in spread.ways[::2]]
    extreme = np.fmax if sure else np.fmin
    fixed = extreme.reduce((spread.most if sure else spread.least).fixed, axis=1)
    own = extreme.reduce([figures.own_margin_db[0] for figures in spread.figures])
    needed_db += own + (ALLOWANCE_DB if sure else -ALLOWANCE_DB)
    noise = _sure_noise(mode, spread) if sure else _hopeful_noise(spread)
    by_link = dict(zip(links, noise.tolist(), strict=True))
    tables = [_table(mode, name, spread, sure) for name in mode.penalties]
    if not all(table.x.size for table in tables):
        return NoiseLimit(by_link, ((0.0, -1.0),))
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


def _most_noise(mode: ModeFigures, fixed: Array, gsnr_db: Array) -> Array:
    """What the lines may add for the receiver to see this GSNR; negative if the ends forbid it."""
    left = 10 ** (-gsnr_db / 10) - 10 ** (-mode.tx_osnr_db / 10) - fixed[ADDED_NOISE]
    in_band = left * mode.comb.baud_rate / REFERENCE_HZ
    return np.where(in_band > 0, np.log1p(np.abs(in_band)), in_band) - fixed[LINE_NOISE]


def _hopeful_noise(spread: ImpairmentRange) -> Array:
    """The worst channel is no better than any one, nor the worse direction than the mean."""
    noise = spread.least.lines[:, LINE_NOISE]
    noise = np.where(np.isnan(noise), np.fmin.reduce(noise, axis=1, keepdims=True), noise)
    channel = np.nan_to_num(noise, posinf=0).sum(axis=0).argmax()
    return np.maximum(noise[:, channel].reshape(-1, 2).mean(axis=1), 0)


def _sure_noise(mode: ModeFigures, spread: ImpairmentRange) -> Array:
    lines = spread.most.lines
    added = lines[:, ADDED_NOISE] * mode.comb.baud_rate / REFERENCE_HZ
    noise = np.fmax.reduce(lines[:, LINE_NOISE] + added, axis=1)
    noise[[not takes_power(mode, figures, -ROUNDING) for figures in spread.figures]] = math.inf
    return noise.reshape(-1, 2).max(axis=1)


def _table(mode: ModeFigures, name: str, spread: ImpairmentRange, sure: bool) -> _Table:
    """The penalty over the sum of the links' amounts, never falling, and erring on one side."""
    row, (points, db) = PENALTY_ROWS[name], map(np.array, mode.penalties[name])
    low, high = (side.lines[:, row].reshape(len(spread.ways) // 2, -1) for side in spread[2:])
    has_negative = np.nanmin(low) < -ROUNDING  # as with fibre that compensates dispersion
    if has_negative and not sure:
        return _Table(np.zeros(len(low)), np.zeros(1), db.min(keepdims=True))
    if has_negative:
        points, db = _either_sign(points, db)
    if sure:
        amounts = np.fmax.reduce(np.fmax(high, -low), axis=1)
        fixed = np.nanmax(spread.most.fixed[row])
    else:
        amounts = np.maximum(np.fmin.reduce(low, axis=1), 0)
        fixed = np.nanmin(spread.least.fixed[row])
    if not points.size or (sure and points[0] > 0):
        return _Table(amounts, np.zeros(0), np.zeros(0))
    return _Table(amounts, *_drawn(points, db, fixed, row in SQUARED_ROWS, sure))


def _either_sign(points: Array, db: Array) -> tuple[Array, Array]:
    """A table over the size of an amount, with the worse penalty of its two signs."""
    sizes = np.unique(np.abs([0, *points]))
    sizes = sizes[sizes <= min(-points[0], points[-1])]
    return sizes, np.maximum(np.interp(sizes, points, db), np.interp(-sizes, points, db))


def _drawn(
    points: Array, db: Array, fixed: float, squared: bool, sure: bool
) -> tuple[Array, Array]:
    """The table from the amount that every lightpath has, which becomes x = 0."""
    start = math.sqrt(max(fixed, 0)) if squared else max(fixed, 0)
    end = points[-1] * (1 - ROUNDING if sure else 1 + ROUNDING)
    if start > end:
        return np.zeros(0), np.zeros(0)
    sample = np.unique([start, *(x for x in points[:-1] if start < x < end), end])
    if squared:
        sample = np.unique(np.linspace(sample[:-1], sample[1:], _STEPS + 1).tolist() or sample)
    if not sure:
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

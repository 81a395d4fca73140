"""A lightpath's margin from the sum of its figures, by the rule of GNPy's receiver."""

import math

import numpy as np

from rwa.physics.figures import (
    ADDED_NOISE,
    LINE_NOISE,
    PENALTY_ROWS,
    REFERENCE_HZ,
    SQUARED_ROWS,
    Array,
    LineFigures,
    ModeFigures,
)

ROUNDING = 1e-9  # more than the error of adding up: relative, or in dB for powers and margins


def summed_margin_db(
    mode: ModeFigures, needed_db: float, total: Array, last: LineFigures
) -> float | None:
    """Of the worst channel; None if rounding could change whether the lightpath works."""
    lit = ~np.isnan(total[LINE_NOISE])
    total, penalty = total[:, lit], np.zeros(lit.sum())
    doubts = [takes_power(mode, last, ROUNDING) != takes_power(mode, last, -ROUNDING)]
    for name, (amounts, db) in mode.penalties.items():
        amount = total[row := PENALTY_ROWS[name]]
        amount = np.sqrt(np.maximum(amount, 0)) if row in SQUARED_ROWS else amount
        penalty += np.interp(amount, amounts, db, math.inf, math.inf)
        ends = amounts[0], amounts[-1]
        doubts += [np.abs(amount - end).min() < ROUNDING * abs(end) for end in ends]
    noise = np.expm1(total[LINE_NOISE]) * REFERENCE_HZ / mode.comb.baud_rate
    noise += total[ADDED_NOISE] + 10 ** (-mode.tx_osnr_db / 10)
    margin = float(np.min(-10 * np.log10(noise) - penalty) - needed_db - last.own_margin_db[0])
    if any(doubts) or not abs(margin) > ROUNDING:
        return None
    return margin if takes_power(mode, last, 0) else -math.inf


def takes_power(mode: ModeFigures, last: LineFigures, slack_db: float) -> bool:
    """Whether every channel is within the receiver's range, widened by `slack_db`."""
    low, high = mode.received_dbm
    power = last.received_dbm
    return not ((power < low - slack_db) | (power > high + slack_db)).any()

"""A lightpath's margin from the sum of its figures, by the rule of GNPy's receiver."""

import math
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

ROUNDING = 1e-9  # more than the error of adding up: relative, or in dB for powers and margins
_IN_WORDS = {
    "chromatic_dispersion": ("ps/nm", "chromatic dispersion"),
    "pmd": ("ps", "PMD"),
    "pdl": ("dB", "PDL"),
}


class Arrival(NamedTuple):
    """What reaches a receiver, on the channels that count."""

    impairments: Array
    power_dbm: Array
    receiver_margin_db: float  # how much more than the library's margin the receiver asks for

    def amount(self, penalty: str) -> Array:
        """The impairment behind a penalty, by channel, in the unit of the penalty's table."""
        row = PENALTY_ROWS[penalty]
        total = self.impairments[row]
        return np.sqrt(np.maximum(total, 0)) if row in SQUARED_ROWS else total


def summed_margin_db(mode: ModeFigures, needed_db: float, arrival: Arrival) -> float | None:
    """The margin of the worst channel; None if rounding could change whether it is enough."""
    total = arrival.impairments
    power = arrival.power_dbm
    penalty = np.zeros(len(power))
    near_an_edge = [takes_power(mode, power, ROUNDING) != takes_power(mode, power, -ROUNDING)]
    for name, (amounts, db) in mode.penalties.items():
        amount = arrival.amount(name)
        penalty += np.interp(amount, amounts, db, math.inf, math.inf)
        for end in amounts[0], amounts[-1]:
            near_an_edge.append(np.abs(amount - end).min() < ROUNDING * abs(end))
    noise = np.expm1(total[LINE_NOISE]) * REFERENCE_HZ / mode.comb.baud_rate
    noise += total[ADDED_NOISE] + 10 ** (-mode.tx_osnr_db / 10)
    worst_db = np.min(-10 * np.log10(noise) - penalty)
    margin = float(worst_db - needed_db - arrival.receiver_margin_db)
    if any(near_an_edge) or math.isnan(margin) or abs(margin) <= ROUNDING:
        return None
    return margin if takes_power(mode, power, 0) else -math.inf


def takes_power(mode: ModeFigures, power_dbm: Array, slack_db: float) -> NDArray[np.bool_]:
    """Whether every channel, along the last axis, is in the receiver's range or its slack."""
    low, high = mode.received_dbm
    outside = (power_dbm < low - slack_db) | (power_dbm > high + slack_db)
    return np.logical_not(outside.any(axis=-1))


def out_of_range(mode: ModeFigures, name: str, arrival: Arrival, site: str) -> str | None:
    """What the receiver of mode `name` at a site cannot take at any noise, in words."""
    low, high = mode.received_dbm
    power = arrival.power_dbm
    if power.min() < low:
        needs = f"the receiver of mode {name} needs at least {low:g} dBm"
        return f"ends at {site}, which drops {_rounded(power.min())} dBm, but {needs}"
    if power.max() > high:
        takes = f"the receiver of mode {name} takes at most {high:g} dBm"
        return f"ends at {site}, which drops {_rounded(power.max())} dBm, but {takes}"
    for penalty, (points, _) in mode.penalties.items():
        amount = arrival.amount(penalty)
        unit, impairment = _IN_WORDS[penalty]
        if amount.max() > points[-1] or amount.min() < points[0]:
            worst = amount.max() if amount.max() > points[-1] else amount.min()
            takes = f"mode {name} takes {points[0]:,g} to {points[-1]:,g}"
            return f"has {_rounded(worst)} {unit} of {impairment}, but {takes}"
    return None


def _rounded(value: float) -> str:
    return f"{round(value, 2):,g}"

"""What GNPy measures, in forms that add up along a lightpath.

A ROADM sets each channel's total power, signal and noise together. A line therefore keeps the same
share of the signal whatever came before it, and the logarithms of those shares add up exactly.
"""

import json
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
REFERENCE_HZ = 12.5e9  # 0.1 nm

# The rows of an array of impairments. It has a column for each channel, NaN where that is cut off.
LINE_NOISE = 0  # log(1 + noise / signal), in the signal's bandwidth
ADDED_NOISE = 1  # noise / signal in 0.1 nm, of ROADMs
DISPERSION = 2  # ps/nm
PMD_SQUARED = 3  # ps^2
PDL_SQUARED = 4  # dB^2
ROWS = 5
PENALTY_ROWS = {"chromatic_dispersion": DISPERSION, "pmd": PMD_SQUARED, "pdl": PDL_SQUARED}
SQUARED_ROWS = (PMD_SQUARED, PDL_SQUARED)


Ranges = list[tuple[float, float]]  # of frequencies, in Hz


class Comb(NamedTuple):
    """The full load of channels, in GNPy's units. Modes that have the same share their figures."""

    f_min: float
    f_max: float
    spacing: float
    baud_rate: float
    roll_off: float | None
    tx_power: float
    delta_pdb: float

    @property
    def frequencies(self) -> Array:
        """The centres of its channels, which span all that the transceiver can tune to."""
        channels = int((self.f_max - self.f_min) // self.spacing) + 1
        return self.f_min + self.spacing * np.arange(channels)

    def within(self, ranges: Ranges) -> "Load":
        """The channels that lie wholly in one of these ranges."""
        centres = self.frequencies
        half = self.spacing / 2
        inside = np.zeros(len(centres), np.bool_)
        for low, high in ranges:
            inside |= (centres - half >= low) & (centres + half <= high)
        return frozenset(np.flatnonzero(inside).tolist())


Load = frozenset[int]  # the channels of a comb that are lit


class LinePassband(NamedTuple):
    """What the amplifiers of one direction of a link pass. None stands for no amplifier."""

    line: Ranges | None
    ends: Ranges | None  # of the amplifiers between the transceivers and their ROADMs
    unamplified: Ranges  # what GNPy lights where there is no amplifier
    edges: list[float]  # of the bands of all the amplifiers in the file; with no file, of its own

    def encode(self) -> bytes:
        return json.dumps(self).encode()

    @classmethod
    def decode(cls, data: bytes) -> "LinePassband":
        return cls(*json.loads(data))


class ModeFigures(NamedTuple):
    """A mode as GNPy understands it, at one spacing."""

    comb: Comb
    needed_db: float  # its OSNR, and the margin of the library
    tx_osnr_db: float
    penalties: dict[str, tuple[list[float], list[float]]]  # by impairment: amounts, and their dB
    received_dbm: tuple[float, float]  # the range that the receiver takes

    def encode(self) -> bytes:
        return json.dumps(self).encode()

    @classmethod
    def decode(cls, data: bytes) -> "ModeFigures":
        comb, *rest = json.loads(data)
        return cls(Comb(*comb), *rest)


class LineFigures(NamedTuple):
    """A lightpath over just one direction of one link."""

    add: Array  # impairments, up to and including the first ROADM
    line: Array
    drop: Array
    launched: Array  # W into the line, by channel
    arrived: Array  # W out of it
    received_dbm: Array
    receiver_margin_db: Array  # how much more than the library's margin its receiver asks for

    def encode(self) -> bytes:
        return np.vstack(self).tobytes()

    @classmethod
    def decode(cls, data: bytes) -> "LineFigures":
        impairment_rows = 3 * ROWS  # of the first three fields; each of the others has one row
        rows = np.frombuffer(data).reshape(impairment_rows + len(cls._fields) - 3, -1)
        add, line, drop = np.split(rows[:impairment_rows], 3)
        return cls(add, line, drop, *rows[impairment_rows:])


class TurnFigures(NamedTuple):
    """Passing through a ROADM from one line to the next."""

    impairments: Array
    is_level: bool  # the next line gets the same channels and powers as when they are added there

    def encode(self) -> bytes:
        return bytes([self.is_level]) + self.impairments.tobytes()

    @classmethod
    def decode(cls, data: bytes) -> "TurnFigures":
        return cls(decode_impairments(data[1:]), bool(data[0]))


def decode_margins(data: bytes) -> Array:
    return np.frombuffer(data)


def decode_impairments(data: bytes) -> Array:
    return np.frombuffer(data).reshape(ROWS, -1)

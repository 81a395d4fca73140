"""Wavelength numbers as frequencies on the ITU-T G.694.1 grid."""

import math
from dataclasses import dataclass

from rwa.errors import InputError

SPACING_GHZ = 50.0
FIRST_THZ = 191.35
_ANCHOR_GHZ = 193_100
_CENTRE_STEP_GHZ = 6.25
_WIDTH_STEP_GHZ = 12.5
_STEP_ERROR = 0.02  # how far off a channel a frequency may be, as a share of the spacing


def _whole(value: float, tolerance: float = 1e-6) -> int | None:
    return round(value) if math.isfinite(value) and abs(value - round(value)) < tolerance else None


def channel_thz(itu_channel: float) -> float:
    """The frequency of a channel in the usual numbering, where 31 is 193.1 THz."""
    return 190 + itu_channel / 10


@dataclass(frozen=True)
class Grid:
    """Wavelength 1 is at `first_thz`, and each further one `spacing_ghz` higher."""

    spacing_ghz: float = SPACING_GHZ
    first_thz: float = FIRST_THZ

    def __post_init__(self) -> None:
        if not 1 <= self.spacing_ghz <= 10_000:
            raise InputError(f"--spacing is in GHz, such as 50; it cannot be {self.spacing_ghz:g}")
        if not 100 <= self.first_thz <= 1000:
            cause = f"--first-frequency is in THz, such as 191.35; it cannot be {self.first_thz:g}"
            raise InputError(cause)

    def thz(self, wavelength: int) -> float:
        return round(self.first_thz + (wavelength - 1) * self.spacing_ghz / 1000, 6)

    def itu_channel(self, wavelength: int) -> float:
        return round((self.thz(wavelength) - channel_thz(0)) * 10, 5)

    def wavelength_at(self, thz: float, error_thz: float | None = None) -> int | None:
        """The wavelength number of a frequency; None if it is off the grid."""
        error = _STEP_ERROR if error_thz is None else error_thz * 1000 / self.spacing_ghz
        steps = _whole((thz - self.first_thz) * 1000 / self.spacing_ghz, error)
        return None if steps is None or steps < 0 else steps + 1

    def slot(self, wavelength: int) -> tuple[int, int]:
        """N and M of the flexible grid: centre 193.1 THz + N x 6.25 GHz, width M x 12.5 GHz."""
        first = _whole((self.first_thz * 1000 - _ANCHOR_GHZ) / _CENTRE_STEP_GHZ)
        width = _whole(self.spacing_ghz / _WIDTH_STEP_GHZ)
        if first is None or width is None:
            raise InputError(
                "GNPy needs --spacing to be a multiple of 12.5 GHz, and --first-frequency to be "
                "a multiple of 6.25 GHz from 193.1 THz"
            )
        return first + 2 * width * (wavelength - 1), width

"""Lightpaths against the equipment: each one's mode, its signal quality, and its cost."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from rwa.checking.lightpaths import route_km
from rwa.checking.rules import REACH_SLACK_KM
from rwa.model import Demands, Equipment, Lightpath, Mode, Settings, Topology
from rwa.model.frequencies import FIRST_THZ, Band, Grid
from rwa.model.topology import SLOT_GHZ, SPACING_GHZ
from rwa.monitor import Monitor
from rwa.physics.quality import SLACK_DB, SignalQuality, signal_quality
from rwa.physics.usable_spectrum import UsableSpectrum

MARGIN_ROUNDING = 0.051  # a stated margin may be rounded to a tenth of a decibel
# Allowed to a plan that records no first frequency, whose 37.5 GHz in slot 1 is this far too low.
_TUNING_SLACK_GHZ = 6.25
_NO_BAND = Band(0, 0)  # stands in where the transceiver can use none, and no mode works in it


class ModeInBand(NamedTuple):
    mode: Mode
    band: Band | None  # None where the equipment knows of no bands, or for all of them at once


class Optics:
    """The equipment on one network, grid and line rate."""

    def __init__(
        self,
        topology: Topology,
        demands: Demands,
        equipment: Equipment,
        spacing_ghz: float,
        quality: SignalQuality,
        first_thz: float | None = None,
    ) -> None:
        self.topology, self.equipment, self.quality = topology, equipment, quality
        self.spacing_ghz, self.line_rate = spacing_ghz, demands.line_rate_gbps
        self._first_thz = first_thz
        self.usable = equipment.usable(topology.grid, spacing_ghz, self.line_rate)
        self.holds = {mode.id: mode.carries(self.line_rate) for mode in equipment.modes}
        self.loads = sorted({self.holds[mode.id] for mode in self.usable})

    @cached_property
    def spectrum(self) -> UsableSpectrum | None:
        """None where the equipment can use all that the links offer."""
        if (passbands := self.quality.passbands) is None:
            return None
        if self._first_thz is None and self.topology.grid == "flexible":
            passbands = replace(passbands, tuning=passbands.tuning.widened(_TUNING_SLACK_GHZ))
        grid = Grid(self.spacing_ghz, self._first_thz or FIRST_THZ)
        return UsableSpectrum(self.topology, self.usable, grid, passbands)

    @cached_property
    def offered(self) -> Topology:
        """The topology with only the spectrum that new lightpaths can use."""
        return self.spectrum.offered() if self.spectrum else self.topology

    @cached_property
    def choices(self) -> list[ModeInBand]:
        """What a new lightpath can be lit as."""
        bands = (self.spectrum.bands or (_NO_BAND,)) if self.spectrum else (None,)
        return [ModeInBand(mode, band) for band in bands for mode in self.usable]

    @property
    def lowest_starts(self) -> set[int]:
        """The wavelengths or slots below which some mode cannot be lit in some band."""
        if not self.spectrum:
            return set()
        return {self.spectrum.starts(mode, band).start for mode, band in self.choices if band}

    def margin_db(self, lightpath: Lightpath) -> float | None:
        """Of a lightpath in a known mode."""
        return self.quality.margin_db(*self._signal(lightpath))

    def fails_in_another_band(self, lightpath: Lightpath) -> bool:
        """Whether a lightpath that works would not, in some other band that its links pass."""
        if not self.spectrum or len(self.spectrum.bands) < 2:
            return False
        mode, path, links, _, slots = self._signal(lightpath)
        return (self.quality.margin_db(mode, path, links, None, slots) or 0) < -SLACK_DB

    def _signal(
        self, lightpath: Lightpath
    ) -> tuple[Mode, Sequence[str], Sequence[str], Band | None, int | None]:
        """A lit lightpath is judged at its own width, and a new one at that of its mode."""
        mode = self.equipment.by_id[lightpath.mode or ""]
        band = self.spectrum.band_of(lightpath) if self.spectrum else None
        slots = lightpath.slots if lightpath.existing else None
        return mode, lightpath.path, lightpath.links, band, slots

    def width(self, mode: Mode) -> int:
        return mode.slots if self.topology.grid == "flexible" else 1

    def room(self, unit: Iterable[Lightpath]) -> int:
        """The most requests that these lightpaths could carry together."""
        return min(self.holds.get(one.mode or "", 1) for one in unit)

    def cost(self, lightpaths: Iterable[Lightpath]) -> Fraction:
        modes = Counter(one.mode for one in lightpaths)
        known = (mode for mode in self.equipment.modes if mode.id in modes)
        return sum((2 * mode.exact_cost * modes[mode.id] for mode in known), Fraction(0))

    def faults(self, lightpath: Lightpath) -> Iterator[str]:
        """Why a lightpath on a real route cannot be lit in its mode."""
        mode = self.equipment.by_id.get(lightpath.mode or "")
        if mode is None:
            yield (
                f"its mode {lightpath.mode} is not in the equipment"
                if lightpath.mode
                else "has no mode"
            )
            return
        if lightpath.carries > self.holds[mode.id]:
            gbps = lightpath.carries * self.line_rate
            yield f"carries {gbps:,g} Gb/s, but its mode {mode.id} has {mode.gbps:,g}"
        ghz = self.spacing_ghz if lightpath.slots is None else lightpath.slots * SLOT_GHZ
        if mode.ghz > ghz:
            yield f"has {ghz:g} GHz, but its mode {mode.id} needs {mode.ghz:g}"
            return
        km = route_km(self.topology, lightpath.links) or 0
        if mode.max_km is not None and km > mode.max_km + REACH_SLACK_KM:
            yield f"is {km:,.10g} km, but its mode {mode.id} reaches {mode.max_km:,.10g}"
        if self.spectrum and (outside := list(self.spectrum.faults(lightpath))):
            yield from outside
            return
        margin = self.margin_db(lightpath)
        stated = lightpath.margin_db
        if margin is not None and margin < -SLACK_DB:
            yield self.quality.shortfall(*self._signal(lightpath))
        elif stated is not None and (margin is None or abs(stated - margin) > MARGIN_ROUNDING):
            truth = "its mode has no limit on GSNR" if margin is None else f"it is {margin:.2f}"
            yield f"states a margin of {stated:g} dB, but {truth}"


def optics_of(
    topology: Topology,
    demands: Demands,
    equipment: Equipment,
    settings: Settings,
    monitor: Monitor | None = None,
    fresh: bool = False,
) -> Optics:
    """For a problem as planned, on the grid of these settings. `fresh` is `signal_quality`'s."""
    spacing_ghz = settings.spacing_ghz or SPACING_GHZ
    quality = signal_quality(topology, equipment, spacing_ghz, monitor, fresh=fresh)
    return Optics(topology, demands, equipment, spacing_ghz, quality, settings.first_thz)

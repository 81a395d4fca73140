"""Where each lightpath can be lit, in the mode and the width that it keeps.

A *kind* is a width with the layers on which it may start, and the limits on its reach. The kinds
take the place of modes in a `ModeTable`, so that a lightpath is offered only its own.
"""

from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

import numpy as np

from rwa.model import Lightpath
from rwa.model.frequencies import Band
from rwa.physics.optics import Optics
from rwa.solver.core.reach import NO_MODE, Reach
from rwa.solver.design.modes import ModeTable
from rwa.solver.moving.lanes import Lanes
from rwa.solver.translate.equipment import mode_table, numbered_modes, transparent_modes, tunings_of


class _Kind(NamedTuple):
    width: int
    mode: int  # its number among the equipment's, if its limits are to judge new routes
    band: Band | None  # that it must stay in


class Kinds:
    """Unless `trust_sums`, a lightpath whose mode limits its noise keeps its route."""

    def __init__(
        self, lanes: Lanes, optics: Optics | None, lightpaths: Sequence[Lightpath], trust_sums: bool
    ) -> None:
        self._lanes = lanes
        self._optics = optics
        self._modes = None
        if optics:
            self._modes = mode_table(lanes.links, [], optics, tunings_of(optics), trust_sums)
        own = [self._kind_of(lightpath) for lightpath in lightpaths]
        self._examples = dict(zip(own, lightpaths, strict=True))
        number_of = {kind: number for number, kind in enumerate(self._examples)}
        self.kind = np.array([number_of[kind] for kind in own], np.int32)  # [lightpath]
        self.width = np.array([kind.width for kind in self._examples], np.int32)  # [kind]
        # [lightpath] whether it works on its own route, but the sums over links cannot show that
        self.keeps_route = np.array([bool(optics) and kind.mode == NO_MODE for kind in own])

    def starts(self, layers: int) -> list[list[range]]:
        """For each kind, the wavelengths or slots up to this one on which it may start."""
        return [self._starts_of(kind, example, layers) for kind, example in self._examples.items()]

    def table(self) -> ModeTable:
        """Each lightpath is a group, which only its own kind holds."""
        kinds = len(self.width)
        unlimited = transparent_modes(self._lanes.numbering, [])
        reach = self._reach() if self._modes else _of_modes(unlimited.conservative, [0] * kinds)
        return replace(
            unlimited,
            holds_by_rate=np.eye(kinds, dtype=np.int64),
            rate=self.kind,
            width=self.width,
            cost=np.zeros(kinds),
            tuning=np.arange(1, kinds + 1),
            in_one_band=kinds,
            in_all_bands=np.arange(kinds),
            optimistic=reach,
            conservative=reach,
        )

    def _kind_of(self, lightpath: Lightpath) -> _Kind:
        width = len(lightpath.spectrum)
        if not (self._optics and self._modes):
            return _Kind(width, NO_MODE, None)
        band = self._optics.signal(lightpath).band
        arcs = self._lanes.links.arcs_of(lightpath)
        choices = numbered_modes(self._optics)
        for number, choice in enumerate(choices):
            is_own = (choice.mode.id, choice.band) == (lightpath.mode, band)
            if is_own and self._modes.noise_surely_fits(number, arcs):
                mode = self._modes.in_any_band(number, arcs)
                return _Kind(width, mode, choices[mode].band)
        return _Kind(width, NO_MODE, band)

    def _starts_of(self, kind: _Kind, example: Lightpath, layers: int) -> list[range]:
        spectrum = self._optics.spectrum if self._optics else None
        if spectrum is None:
            return [range(1, layers + 1)]

        def can_start(first: int) -> bool:
            """The links' own bands are in what they offer, so they are left out here."""
            signal = replace(example, wavelength=first, links=(), existing=False)
            band = spectrum.band_of(signal)
            is_in_band = band in spectrum.bands and kind.band in (None, band)
            return is_in_band and not any(spectrum.faults(signal))

        runs = (list(run) for can, run in groupby(range(1, layers + 1), can_start) if can)
        return [range(run[0], run[-1] + 1) for run in runs]

    def _reach(self) -> Reach:
        """A kind with no mode has no limits, since its lightpaths keep their routes."""
        assert self._modes
        modes = [kind.mode for kind in self._examples]
        reach = _of_modes(self._modes.conservative, modes)
        has_no_mode = np.array(modes) == NO_MODE
        reach.amounts[has_no_mode] = 0
        reach.curves[has_no_mode] = 0
        by_lane = np.ascontiguousarray(reach.amounts[:, self._lanes.link_of_lane])
        return reach._replace(amounts=by_lane)


def _of_modes(reach: Reach, modes: list[int]) -> Reach:
    return Reach(*(array[modes] for array in reach))

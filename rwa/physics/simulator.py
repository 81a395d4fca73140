"""Sending signals through GNPy's elements. Only the process of `gnpy_process` imports this."""

import math
import re
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager
from copy import copy, deepcopy
from functools import cached_property
from typing import Any

import numpy as np
from gnpy.core import elements
from gnpy.core.info import create_input_spectral_information, select_channels
from gnpy.tools.json_io import requests_from_json
from gnpy.topology.request import find_elements_common_range, propagate, remaining_margin

from rwa.errors import InputError, Problem
from rwa.model.equipment import GnpyLibrary
from rwa.model.frequencies import HIGHEST_THZ, LOWEST_THZ
from rwa.model.names import shown
from rwa.physics.blueprint import Blueprint, Way
from rwa.physics.figures import (
    PENALTY_ROWS,
    Array,
    Comb,
    LineFigures,
    LinePassband,
    Load,
    ModeFigures,
    Ranges,
    TurnFigures,
)
from rwa.physics.loading import design, load_library, running_gnpy
from rwa.physics.passbands import HZ_PER_GHZ

_ENDS = (elements.Roadm, elements.Transceiver)
_AMPLIFIERS = (elements.Edfa, elements.Multiband_amplifier)
_SPAN_NUMBER = re.compile(r"_\(\d+/\d+\)$")  # what the design puts after the uid of a cut fibre
_SAME_POWER = 1e-11  # relative
_HZ_PER_THZ = 1e12
_PS_PER_NM = 1e3  # in a second a metre
_PS_PER_S = 1e12


class Simulator:
    """One network, which GNPy designs when it is first needed."""

    def __init__(self, blueprint: Blueprint, library: GnpyLibrary) -> None:
        self._blueprint = blueprint
        self._library = library
        self._equipment = load_library(library)
        self._lines: dict[Way, list[Any]] = {}

    def mode(self, name: str, ghz: float) -> ModeFigures:
        """The figures of a mode whose channels are `ghz` apart."""
        request = self._request(name, ghz)
        fault = _mode_fault(request)
        if fault:
            line = self._library.mode_lines.get(name)
            raise InputError(Problem(f"mode {shown(name)} {fault}", self._library.file, line))
        comb = Comb(
            f_min=request.f_min,
            f_max=request.f_max,
            spacing=request.spacing,
            baud_rate=request.baud_rate,
            roll_off=request.roll_off,
            tx_power=float(request.tx_power),
            delta_pdb=request.offset_db,
        )
        penalties = {
            impairment: (table["up_to_boundary"], table["penalty_value"])
            for impairment, table in request.penalties.items()
        }
        low, high = request.rx_channel_power_min_dbm, request.rx_channel_power_max_dbm
        received_dbm = (-math.inf if low is None else low, math.inf if high is None else high)
        needed_db = request.required_osnr_db_01nm + self._library_margin_db
        return ModeFigures(comb, needed_db, request.tx_osnr, penalties, received_dbm)

    def passband(self, way: Way) -> LinePassband:
        amplifiers = [element for element in self._path([way]) if isinstance(element, _AMPLIFIERS)]
        on_line = [element for element in amplifiers if element in self._line(way)]
        at_ends = [element for element in amplifiers if element not in on_line]
        if self._blueprint.layout.document:  # so that losing a link leaves the guard bands alone
            amplifiers = [element for element in self._network if isinstance(element, _AMPLIFIERS)]
        bands = [band for element in amplifiers for band in element.params.bands]
        return LinePassband(
            line=self._common_range(on_line) if on_line else None,
            ends=self._common_range(at_ends) if at_ends else None,
            unamplified=self._common_range([]),
            edges=sorted({band[edge] for band in bands for edge in ("f_min", "f_max")}),
        )

    def line(self, comb: Comb, load: Load, way: Way) -> LineFigures:
        """The figures of a lightpath over one direction of one link."""
        path = self._path([way])
        start = path.index(self._line(way)[0])  # the ROADM that adds the channels
        end = len(path) - 1 - path[::-1].index(self._line(way)[-1])  # the one that drops them
        with self._propagating([way]):
            beam = _Beam(comb, load)
            add = beam.cross(path[: start + 2])
            launched = beam.power()
            line = beam.cross(path[start : end + 1])
            arrived = beam.power()
            drop = beam.cross(path[end - 1 :])
            received_dbm = beam.on_whole_comb(beam.signal.pch_dbm)
            extra_margin_db = path[-1].params.system_margin - self._library_margin_db
        receiver_margin_db = np.full_like(launched, extra_margin_db)
        return LineFigures(add, line, drop, launched, arrived, received_dbm, receiver_margin_db)

    def turn(
        self, comb: Comb, load: Load, ways: Sequence[Way], arrived: Array, launched: Array
    ) -> TurnFigures:
        """The figures of passing through the ROADM between two lines.

        `arrived` is the power out of the first line. `launched` is the power into the second, for
        channels that are added at that ROADM.
        """
        first, second = map(self._line, ways)
        with self._propagating(ways):
            beam = _Beam(comb, load)
            beam.signal.pch = arrived[beam.lit]
            impairments = beam.cross([first[-2], *second[:2]])
        is_level = np.allclose(beam.power(), launched, _SAME_POWER, 0, equal_nan=True)
        return TurnFigures(impairments, is_level)

    def impairments(self, comb: Comb, load: Load, ways: Sequence[Way]) -> Array:
        """The impairments of a whole lightpath, in one direction."""
        path = self._path(ways)
        with self._propagating(ways):
            return _Beam(comb, load).cross(path)

    def margins_db(self, name: str, ghz: float, ways: Sequence[Way]) -> Array:
        """Each channel's margin in one direction, as GNPy's planner finds it. NaN if cut off."""
        path = list(map(_copy_of, self._path(ways)))
        comb = self.mode(name, ghz).comb
        margins = np.full(len(comb.frequencies), np.nan)
        with self._propagating(ways):
            load = comb.within(self._common_range(path))
            if load:
                propagate(path, self._request(name, ghz), self._equipment)
                found = remaining_margin(path[-1])
                margins[sorted(load)] = np.where(np.isnan(found), -math.inf, found)
        return margins

    def _common_range(self, path: list[Any]) -> Ranges:
        common = find_elements_common_range(path, self._equipment)
        return [(band["f_min"], band["f_max"]) for band in common]

    def _request(self, name: str, ghz: float) -> Any:
        signal = {"trx_type": self._library.transceiver, "trx_mode": name}
        request = {
            **dict.fromkeys(("request-id", "source", "destination"), name),
            "bidirectional": True,
            "path-constraints": {
                "te-bandwidth": {**signal, "spacing": ghz * HZ_PER_GHZ, "path_bandwidth": 0}
            },
        }
        with running_gnpy(f"use the mode {shown(name)}", self._library.file):
            return requests_from_json({"path-request": [request]}, self._equipment)[0]

    def _propagating(self, ways: Sequence[Way]) -> AbstractContextManager[None]:
        links = ", ".join(link for link, _ in ways)
        return running_gnpy(f"send a signal over {links}", self._blueprint.layout.file)

    @property
    def _library_margin_db(self) -> float:
        return self._equipment["SI"]["default"].sys_margins

    @cached_property
    def _network(self) -> Any:
        return design(self._blueprint, self._equipment)

    @cached_property
    def _by_uid(self) -> dict[str, Any]:
        return {element.uid: element for element in self._network}

    def _path(self, ways: Sequence[Way]) -> list[Any]:
        """The elements from transceiver to transceiver."""
        blueprint = self._blueprint
        _, source = ways[0]
        target = blueprint.heads[ways[-1]]
        path = self._section(blueprint.transceivers[source], blueprint.switches[source])
        for way in ways:
            path += self._line(way)[1:]
        return path + self._section(blueprint.switches[target], blueprint.transceivers[target])[1:]

    def _line(self, way: Way) -> list[Any]:
        if way not in self._lines:
            sketch = self._blueprint.lines[way]
            self._lines[way] = self._section(sketch.start, sketch.end, sketch.marker)
        return self._lines[way]

    def _section(self, start: str, end: str, marker: str = "") -> list[Any]:
        """The elements from one ROADM or transceiver to the next, with both of those."""
        found = [section for section in self._sections_from(start, end) if section[-1].uid == end]
        if marker:
            found = [section for section in found if _includes(section, marker)]
        if not found:
            through = f" through {shown(marker)}" if marker else ""
            cause = f"GNPy finds no way from {shown(start)}{through} to {shown(end)}"
            raise InputError(Problem(cause, self._blueprint.layout.file or None))
        return min(found, key=len)

    def _sections_from(self, start: str, end: str) -> Iterator[list[Any]]:
        first = self._by_uid.get(start)
        if first is None:
            return
        if start == end:
            yield [first]
        for element in self._network.successors(first):
            section = [first, element]
            while not isinstance(element, _ENDS) and self._network.out_degree(element):
                element = next(self._network.successors(element))
                section.append(element)
            yield section


class _Beam:
    """Some channels of a comb on their way through some elements."""

    def __init__(self, comb: Comb, load: Load) -> None:
        whole = create_input_spectral_information(tx_osnr=None, **comb._asdict())
        self.lit = np.isin(np.arange(whole.number_of_channels), list(load))
        self.signal = select_channels(whole, self.lit)
        self._added_noise = np.zeros(self.signal.number_of_channels)

    def cross(self, path: list[Any]) -> Array:
        """Pass all elements but the first and the last, and give the impairments that they add."""
        before = self._impairments()
        for previous, element, following in zip(path, path[1:], path[2:], strict=False):
            if isinstance(element, elements.Roadm):
                degrees = {"from_degree": previous.uid, "degree": following.uid}
                self.signal = _copy_of(element)(self.signal, **degrees)
                osnr_db = element.get_impairment("roadm-osnr", self.signal.frequency, **degrees)
                if osnr_db is not None:
                    self._added_noise += 10 ** (-osnr_db / 10)
            else:
                had_signal = (self.signal.signal > 0).all()
                self.signal = _copy_of(element)(self.signal)
                if had_signal and np.isnan(self.signal.nli).any():
                    raise ValueError(_no_figure(element))
        return self.on_whole_comb(self._impairments() - before)

    def power(self) -> Array:
        return self.on_whole_comb(self.signal.pch)

    def on_whole_comb(self, values: Array) -> Array:
        """The values with a column for every channel of the comb, NaN for those that are dark."""
        wide = np.full((*values.shape[:-1], self.lit.size), np.nan)
        wide[..., self.lit] = values
        return wide

    def _impairments(self) -> Array:
        signal = self.signal
        noise = np.log1p(1 / signal.gsnr)
        noise[np.isnan(noise)] = np.inf  # the noise has swamped the model
        dispersion = signal.chromatic_dispersion * _PS_PER_NM
        pmd = signal.pmd * _PS_PER_S
        return np.array([noise, self._added_noise, dispersion, pmd**2, signal.pdl**2])


def _includes(section: list[Any], uid: str) -> bool:
    """Whether a section has this element of the file, or a span that was cut from it."""
    return any(uid in (element.uid, _SPAN_NUMBER.sub("", element.uid)) for element in section)


def _no_figure(element: Any) -> str:
    cause = f"it gives no figure for the noise of {shown(_SPAN_NUMBER.sub('', element.uid))}"
    hint = "; a fibre's loss and dispersion must not be 0"
    return cause + hint if isinstance(element, elements.Fiber) else cause


def _mode_fault(request: Any) -> str | None:
    """What GNPy has accepted in a mode, but could not work out a margin with."""
    if request.tx_osnr is None:
        return "has no tx_osnr, which GNPy needs"
    if not request.baud_rate > 0:
        return "needs a baud_rate above 0"
    if not LOWEST_THZ * _HZ_PER_THZ <= request.f_min <= request.f_max <= HIGHEST_THZ * _HZ_PER_THZ:
        return "needs its transceiver's frequency in Hz, such as min 191.35e12 and max 196.1e12"
    others = request.penalties.keys() - PENALTY_ROWS.keys()
    if others:
        return f"has a penalty for {min(others)}, which is not modelled"
    return None


def _copy_of(element: Any) -> Any:
    """A copy to propagate through, since an amplifier that saturates keeps its lower gain."""
    return deepcopy(element) if isinstance(element, elements.Multiband_amplifier) else copy(element)

"""The equipment as a `ModeTable`."""

import math
from fractions import Fraction

import numpy as np

from rwa.checking.modes import ModeInBand, Optics
from rwa.solver.core.reach import build_reach
from rwa.solver.core.rules import KM_TOLERANCE
from rwa.solver.design.chains import ModeTable
from rwa.solver.kernels.jit import Array
from rwa.solver.translate.groups import Group, ends_and_rules
from rwa.solver.translate.numbering import Numbering


def cost_step(optics: Optics) -> Fraction:
    """The largest cost that every lightpath's is a multiple of."""
    costs = [2 * mode.exact_cost for mode in optics.usable]
    return Fraction(
        math.gcd(*(cost.numerator for cost in costs)) or 1,
        math.lcm(*(cost.denominator for cost in costs)),
    )


def numbered_modes(optics: Optics) -> list[ModeInBand]:
    """The modes of a `ModeTable`, in its order."""
    has_several_bands = len(optics.choices) > len(optics.usable)
    in_all_bands = [ModeInBand(mode, None) for mode in optics.usable if has_several_bands]
    return [*optics.choices, *in_all_bands]


def tunings_of(optics: Optics) -> tuple[list[list[range]], list[int]]:
    """The tunings for `build_spectrum`, and the one that each of the numbered modes keeps to.

    That is 0 for a mode which can start wherever it fits into what the links offer.
    """
    spectrum = optics.spectrum
    if spectrum is None:
        return [], [0] * len(optics.choices)
    tunings: list[list[range]] = []
    numbers = []
    for mode, band in numbered_modes(optics):
        starts = [spectrum.starts(mode, own) for own in ([band] if band else spectrum.bands)]
        starts = list(filter(None, starts))
        if {first for own in starts for first in own} >= spectrum.fitting(mode):
            numbers.append(0)
            continue
        if starts not in tunings:
            tunings.append(starts)
        numbers.append(1 + tunings.index(starts))
    return tunings, numbers


def mode_table(
    numbering: Numbering, groups: list[Group], optics: Optics, trusting: bool
) -> ModeTable:
    """Unless `trusting` the sums over links, every lightpath is judged whole and then stays put."""
    quality, topology = optics.quality, numbering.topology
    numbered = numbered_modes(optics)
    modes = [mode for mode, _ in numbered]
    names = [link.id for link in topology.links]
    km = np.array([link.km or 0.0 for link in topology.links])
    max_km = [math.inf if mode.max_km is None else mode.max_km + KM_TOLERANCE for mode in modes]
    limits = [quality.sure(*choice) for choice in numbered]
    sure = build_reach(names, km, max_km, limits)
    # The limits cannot tell that two links of one band have no channel in common.
    sure_suffices = optics.spectrum is None or optics.spectrum.is_uniform

    def is_sure(mode: int, arcs: Array) -> bool:
        if (limit := limits[mode]) is None:
            return True
        sums = sure.amounts[mode, numbering.network.link[arcs]].sum(axis=0).tolist()
        return trusting and limit.allows(sums[1 : 2 + len(limit.penalties)])

    def works(mode: int, arcs: Array) -> bool:
        if km[numbering.network.link[arcs]].sum() > max_km[mode] + KM_TOLERANCE:
            return False
        if sure_suffices and is_sure(mode, arcs):
            return True
        return quality.works(modes[mode], *numbering.names_of(arcs), numbered[mode].band)

    last_number = {mode: number for number, mode in enumerate(modes)}
    first: dict[object, int] = {}
    twins = (
        n if group.lit else first.setdefault(ends_and_rules(group.demand), n)
        for n, group in enumerate(groups)
    )
    return ModeTable(
        holds=np.array([optics.holds[mode.id] for mode in modes]),
        width=np.array([optics.width(mode) for mode in modes]),
        cost=np.array([float(2 * mode.exact_cost / cost_step(optics)) for mode in modes]),
        tuning=np.array(tunings_of(optics)[1]),
        sought=len(optics.choices),
        in_all_bands=np.array([last_number[mode] for mode in modes]),
        hopeful=build_reach(names, km, max_km, [quality.hopeful(*choice) for choice in numbered]),
        sure=sure,
        is_sure=is_sure,
        works=works,
        regenerates=np.array([node.regenerate and node.transit for node in topology.nodes]),
        whole=np.array([bool(group.lit) for group in groups]),
        twin=np.array(list(twins), np.int64),
    )

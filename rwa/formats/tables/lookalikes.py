"""For each kind of table, the fields that change a plan and what their columns may look like.

A column goes to the first likeness that it matches.
"""

import re
from collections.abc import Callable
from dataclasses import replace

from rwa.formats.tables.likeness import Likeness, Sample
from rwa.formats.values import FIBRE_NM
from rwa.model.frequencies import NM_THZ
from rwa.model.topology import SLOT_GHZ

_WIDTHS_GHZ = 25, 200  # of the channels in use today
_FIBRE_THZ = NM_THZ / FIBRE_NM[1], NM_THZ / FIBRE_NM[0]
_FIBRE_GHZ = 1000 * _FIBRE_THZ[0], 1000 * _FIBRE_THZ[1]
_LINE_RATES = {1, 2.5, 10, 25, 40, 100, 200, 300, 400, 600, 800}
_RANGE = re.compile(r"1\d\d[\d.,]*\s*(?:-|\u2013|\.\.|to)\s*\d{3}")  # of frequencies or nanometres
_MAX = "max maximum up to limit"
_NUMBER = "number no nr num count total"
_DEVICE = "mm cm inch kg w watts"  # the size, weight or power of a piece of equipment
_NOT_LIMITS = (  # other figures in dB
    "tx transmit transmitter launch penalty margin loss gain ncg budget pdl extinction smsr "
    "ripple reflectance attenuation power q"
)
_CARRIER = "centre center central carrier channel ch tx transmit laser line itu"


def _within(sample: Sample, bounds: tuple[float, float]) -> bool:
    return bool(sample.numbers) and all(bounds[0] <= n <= bounds[1] for n in sample.numbers)


def _outside(bounds: tuple[float, float]) -> Callable[[Sample], bool]:
    return lambda sample: (
        bool(sample.numbers)
        and not any(bounds[0] <= number <= bounds[1] for number in sample.numbers)
    )


def _are_carriers(bounds: tuple[float, float]) -> Callable[[Sample], bool]:
    """Whole numbers in the same range are more likely to be ids."""
    return lambda sample: (
        not sample.unit
        and _within(sample, bounds)
        and not all(number.is_integer() for number in sample.numbers)
    )


def _are_frequencies(sample: Sample) -> bool:
    """Whether these are plainly frequencies of light, and so no widths."""
    return _within(sample, _FIBRE_THZ if sample.unit == "thz" else _FIBRE_GHZ)


def _are_not_frequencies(sample: Sample) -> bool:
    not_in_thz = sample.unit == "ghz" or _outside(_FIBRE_THZ)(sample)
    return not_in_thz and _outside(_FIBRE_GHZ)(sample)


def _are_not_ranges(sample: Sample) -> bool:
    return not all(map(_RANGE.match, sample.cells))


def _are_line_rates(sample: Sample) -> bool:
    return not sample.unit and bool(sample.numbers) and set(sample.numbers) <= _LINE_RATES


def _are_widths(sample: Sample) -> bool:
    whole_slots = all(number % SLOT_GHZ == 0 for number in sample.numbers)
    bare = not sample.unit and not _are_line_rates(sample)
    return bare and whole_slots and _within(sample, _WIDTHS_GHZ)


def _are_rates_or_frequencies(sample: Sample) -> bool:
    """On the fixed grid, `Bandwidth 100` is far more likely a rate than two wavelengths."""
    named = not set(_WIDTH.names.split()).isdisjoint(sample.words)
    return _are_frequencies(sample) or (_are_line_rates(sample) and not named)


_REACH = Likeness(
    "max_km",
    names="reach",
    hints="distance dist range length reichweite portee alcance",
    qualifiers=f"{_MAX} transmission transparent unregenerated system path route link",
    unless="tuning wave frequency temperature temp power cable pigtail contract term months years",
)
_RATE = Likeness(
    "gbps",
    hints="rate bitrate datarate linerate capacity throughput speed bandwidth bw traffic payload",
    qualifiers=f"{_MAX} line data bit net channel required requested",
    unless="baud symbol fec error ber growth exchange class level",
)
_WIDTH = Likeness(
    "ghz",
    names="spacing width passband",
    hints="bandwidth bw spectrum grid slot slots size occupancy",
    qualifiers="channel ch min minimum required spectral frequency media flex flexgrid wss "
    "allocated mc",
    never=f"{_DEVICE} tuning",
    unless="offset accuracy drift port card shelf id",
    given_by="slots",
    unless_cells=_are_frequencies,
)
_SLOTS = Likeness(
    "slots",
    names="slots slices",
    qualifiers=f"{_NUMBER} required frequency spectrum width",
    never="shelf chassis card rack ghz",
    by_unit=False,
)

MODES = (
    _REACH,
    _RATE,
    replace(_SLOTS, given_by="ghz"),
    _WIDTH,
    Likeness(
        "margin_db",
        hints="margin",
        qualifiers="system design",
        unless="price profit gross power",
        by_unit=False,
    ),
    Likeness(
        "min_gsnr_db",
        names="osnr gsnr rosnr",
        qualifiers="min minimum required req rx receiver tolerance threshold sensitivity limit",
        never="tx transmit transmitter penalty",
        by_unit=False,
    ),
    # An SNR is in the signal's own band, and not in 0.1 nm.
    Likeness("min_gsnr_db", hints="snr rsnr esnr", unless=_NOT_LIMITS, readable=False),
    Likeness(
        "cost",
        names="price cost capex msrp",
        hints="prices costs pricing preis prix precio kosten",
        qualifiers="list unit net relative purchase each transceiver transponder module",
        never="centre center code date year",
    ),
)
LINKS = (
    Likeness(
        "km",
        names="length distance dist mileage",
        hints="reach lange longueur longitud distancia",
        qualifiers="fibre fiber route link cable total",
        never="wave spacing",
    ),
    Likeness("gsnr_db", names="gsnr", qualifiers="link", by_unit=False),
    Likeness("gsnr_db", hints="osnr snr", by_unit=False, readable=False),
    Likeness("reserved", hints="reserved occupied blocked", by_unit=False),
    Likeness(
        "slots",
        names="slots slices",
        hints="capacity",
        qualifiers=f"{_NUMBER} {_MAX} frequency spectrum",
        given_by="capacity",
        by_unit=False,
    ),
    Likeness(
        "capacity",
        names="capacity channels wavelengths lambdas",
        hints="spectrum bandwidth",
        qualifiers=f"{_NUMBER} {_MAX} per fibre fiber link channel dwdm wdm",
        given_by="slots",
        by_cells=lambda sample: bool({"spectrum", "bandwidth"} & set(sample.words)),
    ),
    Likeness("fibres", hints="fibres fibers pairs"),
)
NODES = (
    Likeness("lat", names="lat latitude", qualifiers="gps site node deg"),
    Likeness("lon", names="lon lng longitude", qualifiers="gps site node deg"),
    Likeness("regenerate", hints="regen regenerate regeneration regenerator", text=True),
    Likeness("transit", hints="transit", text=True),
)
DEMANDS = (
    replace(_REACH, needs="reach max maximum limit"),
    replace(_REACH, readable=False),  # it may be just the distance between the demand's ends
    Likeness(
        "count",
        names="lightpaths wavelengths channels lambdas waves circuits quantity qty",
        qualifiers=f"{_NUMBER} required requested",
        given_by="gbps",
    ),
    replace(_RATE, given_by="count"),
    replace(_RATE, hints="", readable=False),  # a rate beside a count
    _SLOTS,
    Likeness(
        "slots",
        hints="spacing width passband",
        readable=False,
        unless=_DEVICE,
        by_cells=lambda sample: sample.unit == "ghz" and not _are_frequencies(sample),
    ),
    Likeness("protection", names="protection", qualifiers="scheme level class mode", text=True),
    Likeness("priority", names="priority", qualifiers="level class service"),
)

_CARRIERS = "frequency_thz wavelength_nm itu_channel n start_thz spectrum"
_EDGE = Likeness(
    "start_thz",
    names="frequency freq",
    hints="edge",
    qualifiers="start low lower min from band channel",
    needs="start low lower min from",
    unless_cells=_are_not_frequencies,
)
_LIT_WIDTH = replace(
    _WIDTH,
    field="width_ghz",
    hints="bandwidth bw spectrum grid slots occupancy",
    given_by="slots m last_slot spectrum end_thz",
)
_PLACES = (
    Likeness(
        "spectrum",
        hints="range band spectrum passband frequency frequencies",
        unless="tuning amplifier",
        given_by=_LIT_WIDTH.given_by + " width_ghz",
        unless_cells=_are_not_ranges,
        readable=False,
    ),
    _EDGE,
    replace(
        _EDGE,
        field="end_thz",
        qualifiers="end stop high upper max to band channel",
        needs="end stop high upper max to",
    ),
    Likeness(
        "frequency_thz",
        names="frequency freq",
        qualifiers=_CARRIER,
        given_by=_CARRIERS,
        by_cells=_are_carriers(_FIBRE_THZ),
        unless_cells=_are_not_frequencies,
    ),
    Likeness(
        "wavelength_nm",
        names="wavelength lambda",
        hints="frequency freq",
        qualifiers=_CARRIER,
        given_by=_CARRIERS,
        by_cells=_are_carriers(FIBRE_NM),
        unless_cells=_outside(FIBRE_NM),
    ),
    replace(_SLOTS, given_by="width_ghz m last_slot spectrum end_thz"),
)
# On the fixed grid a lightpath has one wavelength unless something plainly says otherwise.
INVENTORY = {
    "fixed": (*_PLACES, replace(_LIT_WIDTH, unless_cells=_are_rates_or_frequencies)),
    "flexible": (*_PLACES, replace(_LIT_WIDTH, by_cells=_are_widths)),
}

"""For each kind of table, the fields that change a plan and what their columns may look like.

Each `Likeness` describes one field. A column that no heading rule has recognised is tried against
them in order, and the first that matches decides whether it is read or the user is asked.
"""

import re
from collections.abc import Callable
from dataclasses import replace

from rwa.formats import diversity, money, pinning, protection, restoration, values
from rwa.formats.tables.cells import as_amount
from rwa.formats.tables.headings import LONGEST
from rwa.formats.tables.likeness import Likeness, Sample
from rwa.formats.tables.signal_columns import is_more_than_a_rate
from rwa.formats.values import FIBRE_NM
from rwa.model import Demands
from rwa.model.frequencies import NM_THZ
from rwa.model.topology import SLOT_GHZ

_WIDTHS_GHZ = 25, 200  # of the channels in use today
_FIBRE_THZ = NM_THZ / FIBRE_NM[1], NM_THZ / FIBRE_NM[0]
_FIBRE_GHZ = 1000 * _FIBRE_THZ[0], 1000 * _FIBRE_THZ[1]
_FIBRE_MHZ = 1000 * _FIBRE_GHZ[0], 1000 * _FIBRE_GHZ[1]
_LINE_RATES = {1, 2.5, 10, 25, 40, 100, 200, 300, 400, 600, 800}
_RANGE = re.compile(r"1\d\d[\d.,]*\s*(?:-|\u2013|\.\.|to)\s*\d{3}")  # of frequencies or nanometres
_CHANNEL_RANGE = re.compile(r"\d{1,3} ?[-\u2013] ?\d{1,3}(?:$|[;,| ])")
_RATE_IN_HEADING = re.compile(r"\d ?[gt](?:ige|b?e|b|bps|b/s|bit/s)?s?(?![a-z])", re.IGNORECASE)
_NUMBER_OF = re.compile(r"(?:no\.?|nr\.?|number|#)[ _]of[ _]", re.IGNORECASE)
_PROTECTED = re.compile(r"1 ?\+ ?[1r]\b|protected|sncp|\w+[- ]disjoint", re.IGNORECASE)
_FEWEST_NUMBERED_ROWS = 3  # before 1, 2, 3 is taken for the rows' own numbers
_LABELS = (  # figures that are no amount of traffic
    "id no nr number ref reference index idx row item order ticket code account customer "
    "contract project site node port shelf rack card slot vlan phone zip year date day month "
    "quarter week time start end duration term months years class tier sla rank version price "
    "cost revenue fee latency delay hops length distance availability lat lon latitude longitude"
)
_MAX = "max maximum up to limit"
_NUMBER = "number no nr num count total"
_SCHEME = "scheme level class mode type required service"
_APART = "diverse diversity disjoint disjointness"
_DEVICE = "mm cm inch kg w watts"  # the size, weight or power of a piece of equipment
_NOT_LIMITS = (  # other figures in dB
    "tx transmit transmitter launch penalty margin loss gain ncg budget pdl extinction smsr "
    "ripple reflectance attenuation power q"
)
_LOW_EDGE = "start low lower lowest min minimum from begin fmin fstart"
_HIGH_EDGE = "end stop high upper highest max maximum to fmax fstop fend"
_FREQUENCY = "frequency freq f fmin fstart fmax fstop fend"
_CARRIER = "centre center central carrier channel ch tx transmit laser line itu"


def _within(sample: Sample, bounds: tuple[float, float]) -> bool:
    return bool(sample.numbers) and all(bounds[0] <= n <= bounds[1] for n in sample.numbers)


def _outside(bounds: tuple[float, float]) -> Callable[[Sample], bool]:
    """Return a test of whether a column holds numbers, none of which is within the bounds."""
    low, high = bounds

    def test(sample: Sample) -> bool:
        return bool(sample.numbers) and not any(low <= number <= high for number in sample.numbers)

    return test


def _are_carriers(bounds: tuple[float, float]) -> Callable[[Sample], bool]:
    """Return a test for bare figures within the bounds. Whole numbers are more likely ids."""

    def test(sample: Sample) -> bool:
        has_decimals = not all(number.is_integer() for number in sample.numbers)
        return not sample.unit and _within(sample, bounds) and has_decimals

    return test


def _are_frequencies(sample: Sample) -> bool:
    """Whether these are plainly frequencies of light, and so no widths."""
    bounds = {"thz": _FIBRE_THZ, "mhz": _FIBRE_MHZ}.get(sample.unit, _FIBRE_GHZ)
    return _within(sample, bounds)


def _are_not_frequencies(sample: Sample) -> bool:
    if sample.unit == "mhz":
        return _outside(_FIBRE_MHZ)(sample)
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
    named = sample.says(_WIDTH.names)
    return _are_frequencies(sample) or (_are_line_rates(sample) and not named)


def _are_edges(sample: Sample) -> bool:
    return _are_frequencies(sample) or _are_carriers(_FIBRE_THZ)(sample)


def _are_zero(sample: Sample) -> bool:
    return set(sample.numbers) == {0}


def _rates_gbps(sample: Sample) -> set[float]:
    """Return the rates in a column, or nothing unless it has a unit of rate and only figures."""
    if sample.unit not in values.GBPS:
        return set()
    try:
        cells = (as_amount(cell, values.GBPS, sample.unit) for cell in sample.cells)
        return {values.number(cell, values.DECIMAL, values.GBPS) for cell in cells}
    except ValueError:
        return set()


def is_default_line_rate(sample: Sample) -> bool:
    return _rates_gbps(sample) == {Demands.line_rate_gbps}


def _names_signals(sample: Sample) -> bool:
    return 2 * sum(map(is_more_than_a_rate, sample.cells)) > len(sample.cells)


def _is_rate_of_a_link(sample: Sample) -> bool:
    """A link's `Bandwidth` of 100G is the rate of its channels, and not their number."""
    rates = _rates_gbps(sample)
    return bool(rates) and rates <= _LINE_RATES and not sample.says("capacity")


def _is_taken_spectrum(sample: Sample) -> bool:
    if not sample.says("use used lit busy taken unavailable unusable excluded allocated assigned"):
        return False
    of_spectrum = sample.says("channel channels ch wavelengths lambdas waves slots slices spectrum")
    lists_channels = any(map(_CHANNEL_RANGE.match, sample.cells))
    return sample.unit != "%" and (of_spectrum or lists_channels)


def _is_price_per_rate(sample: Sample) -> bool:
    """Whether the heading is like `Cost per Gb/s` or `$/Gb`."""
    currency, slash, _ = sample.heading.partition("/")
    if slash and money.unit_named(currency):
        return True
    return sample.says("price cost capex") and sample.unit in values.GBPS


def _counts_spans(sample: Sample) -> bool:
    if sample.unit:
        return sample.unit == "spans"
    counts = sample.says("span hop") and sample.says(_NUMBER)
    return counts or sample.says("spans hops amplifiers roadms")


def _is_optical_range(sample: Sample) -> bool:
    """A nominal `Wavelength (nm)` of 1550 is no range, and `Tuning step` is no frequency."""
    if sample.says("tuning tunable range band frequency frequencies freq wavelength wavelengths"):
        is_optical = sample.unit in ("", "nm", *values.THZ) and not sample.says("reach distance")
        if is_optical and any(map(_RANGE.match, sample.cells)):
            return sample.unit != "" or sample.words != ["range"]
    in_nm = _within(sample, FIBRE_NM) and (sample.unit == "nm" or sample.says("wavelength"))
    in_thz = _within(sample, _FIBRE_THZ) and (sample.unit == "thz" or sample.says(_FREQUENCY))
    is_edge = sample.says(f"{_LOW_EDGE} {_HIGH_EDGE} first last")
    return is_edge and (in_nm or in_thz or _are_frequencies(sample))


def _counts_carriers(sample: Sample) -> bool:
    return sample.says("carriers subcarriers") and max(sample.numbers, default=0) > 1


def _describes_a_route(sample: Sample) -> bool:
    """`Route length` reports how far a demand goes. `Max route length` would limit it."""
    reports = sample.says("route path fibre fiber actual measured estimated shortest air direct")
    return reports and not sample.says(f"{_MAX} reach allowed permitted budget")


def _counts_signals(sample: Sample) -> bool:
    """Whether the column holds numbers under a heading like `100GE` or `No. of 100G`."""
    are_counts = bool(sample.numbers) and not sample.says("price cost fee revenue id")
    return are_counts and bool(_RATE_IN_HEADING.search(sample.heading))


def _may_be_amounts(sample: Sample) -> bool:
    if sample.unit or not sample.numbers or min(sample.numbers) < 0:
        return False
    if _NUMBER_OF.match(sample.heading):
        return not sample.says("hops spans")
    rows = len(sample.numbers)
    first = int(sample.numbers[0])
    numbering = list(range(first, first + rows))
    numbers_rows = rows >= _FEWEST_NUMBERED_ROWS and sample.numbers == numbering
    is_formula = sample.heading.startswith("=")  # which has an error of its own
    return not (numbers_rows or is_formula or sample.heading == "#" or sample.says(_LABELS))


def _asks_for_protection(sample: Sample) -> bool:
    return any(map(_PROTECTED.match, (sample.heading, *sample.cells)))


def _are_unprotected(sample: Sample) -> bool:
    return all(map(protection.is_unprotected, sample.cells))


def _are_schemes(sample: Sample) -> bool:
    """Whether the cells are all like `1+1`, `Restorable` or `Unprotected`, and not all the last."""
    asking = [cell for cell in sample.cells if not restoration.is_unrestored(cell)]
    are_schemes = (
        protection.names_a_scheme(cell) or restoration.names_a_scheme(cell) for cell in asking
    )
    return bool(asking) and all(are_schemes)


def _asks_for_restoration(sample: Sample) -> bool:
    """A `Restored` alone is more likely the state of a circuit."""
    cells = (cell for cell in sample.cells if cell.lower() != "restored")
    return any(map(restoration.names_a_scheme, cells))


def _are_no_restoration(sample: Sample) -> bool:
    """Whether no cell asks for it, as in a column of times or of contacts."""
    return protection.KINDS.isdisjoint(map(restoration.parse, map(_start, sample.cells)))


def _name_no_demands(sample: Sample) -> bool:
    return not any(map(diversity.may_name_a_demand, map(_start, sample.cells)))


def _name_no_diversity(sample: Sample) -> bool:
    return protection.KINDS.isdisjoint(map(diversity.parse, map(_start, sample.cells)))


def _answers(sample: Sample) -> set[bool | None]:
    """Return which of yes and no the cells have, in the words for a pinned lightpath."""
    return set(map(pinning.parse, filter(pinning.is_answer, map(_start, sample.cells))))


def _says_pinned(sample: Sample) -> bool:
    return any(map(pinning.says_pinned, map(_start, sample.cells)))


def _start(cell: str) -> str:
    return cell[:LONGEST]


_REACH = Likeness(
    "max_km",
    names="reach",
    hints="distance dist range length reichweite portee alcance",
    qualifiers=f"{_MAX} transmission transparent unregenerated system path route link",
    unless="tuning wave frequency temperature temp power cable pigtail contract term months years",
)
RATE = Likeness(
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
_GUARD_BAND = Likeness(
    "guard band",
    by_cells=lambda sample: (
        sample.says("guard guardband guardbands") and sample.unit in ("", *values.GHZ)
    ),
    unless="incl including included with interval time",
    unless_cells=_are_zero,
    cause="looks like a guard band, which has no column of its own; add it to each width, and "
    "give {ignore} once the widths include it",
)

MODES = (
    Likeness(
        "tuning range",
        by_cells=_is_optical_range,
        cause="looks like a tuning range, which a table of modes cannot express; keep the plan "
        "within it with `reserved` on the links or with a GNPy library, and give {ignore} to "
        "read this table without it",
    ),
    Likeness(
        "switch_cost",
        names="switch switching",
        needs="cost price",
        qualifiers="cost price otn",
        by_unit=False,
        by_cells=lambda sample: sample.says("switch switching"),
    ),
    _GUARD_BAND,
    _REACH,
    Likeness(
        "max_km",
        by_cells=_counts_spans,
        by_unit=False,
        cause="looks like a reach, but max_km cannot be in spans or hops; add a column max_km, "
        "or give {ignore} to plan without it",
    ),
    RATE,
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
        "margin_db",
        hints="allowance ageing aging",
        needs="db",
        unless="power loss",
        by_unit=False,
        readable=False,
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
        by_cells=_is_price_per_rate,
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
        "band",
        given_by="reserved",
        by_cells=_is_optical_range,
        unless_cells=_is_taken_spectrum,
        cause="looks like the band that a link passes; add a column reserved with the frequencies "
        "outside it, or give {ignore} to plan without it",
    ),
    Likeness(
        "reserved",
        by_unit=False,
        by_cells=_is_taken_spectrum,
        unless_cells=_are_zero,
        cause="looks like spectrum that is taken; give {reserved} if it lists the channels (and "
        "does not count them), or {ignore} to plan without it",
    ),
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
        by_cells=lambda sample: sample.says("spectrum bandwidth"),
        unless_cells=_is_rate_of_a_link,
    ),
    Likeness("fibres", hints="fibres fibers pairs"),
)
NODES = (
    Likeness("lat", names="lat latitude", qualifiers="gps site node deg"),
    Likeness("lon", names="lon lng longitude", qualifiers="gps site node deg"),
    Likeness("regenerate", hints="regen regenerate regeneration regenerator", text=True),
    Likeness("transit", hints="transit", text=True),
    Likeness(
        "switch",
        hints="switch switches switching grooming groom oxc dxc",
        unless_cells=lambda sample: not all(map(values.is_flag, sample.cells)),
        text=True,
    ),
)
_ROUTE_LIMITS = (
    replace(_REACH, needs="reach max maximum limit"),
    # It may be just the distance between the demand's ends.
    replace(_REACH, readable=False, unless_cells=_describes_a_route),
)
_RULES = (
    _SLOTS,
    Likeness(
        "slots",
        hints="spacing width passband",
        readable=False,
        unless=_DEVICE,
        by_cells=lambda sample: sample.unit == "ghz" and not _are_frequencies(sample),
    ),
    Likeness("protection", names="protection", qualifiers=_SCHEME, text=True),
    Likeness(
        "protection",
        names="resilience resiliency redundancy survivability recovery prot",
        qualifiers=_SCHEME,
        unless_cells=lambda sample: not _are_schemes(sample),
        text=True,
    ),
    Likeness(
        "restoration",
        names="restoration restorable restore reroute rerouting",
        qualifiers=f"{_SCHEME} mesh dynamic optical enabled",
        never="priority time hours date reservation registration",
        by_cells=_asks_for_restoration,
        unless_cells=_are_no_restoration,
        text=True,
    ),
    Likeness(
        "diverse_from",
        names=_APART,
        needs="from with to against partner mate",
        qualifiers="from with to against partner mate must be keep route routing circuit circuits "
        "service services demand demands id ids ref",
        unless_cells=_name_no_demands,
        text=True,
    ),
    Likeness(
        "diverse_from",
        hints=_APART,
        unless="contact phone email owner power date supplier",
        unless_cells=_name_no_demands,
        text=True,
        cause="looks like diversity between demands; give {diverse_from} if each cell lists the "
        "ids that its row must keep apart from, or {ignore} to plan without it",
    ),
    Likeness(
        "protection",
        hints="resilience resiliency resilient diversity diverse backup redundancy redundant "
        "protected prot disjoint disjointness survivability",
        unless="contact phone email owner power date",
        by_cells=_asks_for_protection,
        unless_cells=_are_unprotected,
        text=True,
        cause="looks like protection; write link, node, srlg or none in its cells and give "
        "{protection}, or give {ignore} to plan without it",
    ),
    Likeness("priority", names="priority", qualifiers="level class service"),
)
DIVERSITY = Likeness(  # beside a column that gives diverse_from
    "diversity",
    names=f"{_APART} separation",
    qualifiers=f"{_SCHEME} kind by route routing",
    unless_cells=_name_no_diversity,
    text=True,
)
QUANTITY = Likeness(
    "count",
    names="circuits quantity qty services clients signals ports interfaces",
    qualifiers=f"{_NUMBER} required requested client service",
    unless="circuit service client signal interface",
    unless_cells=lambda sample: not sample.numbers,
)
_LIGHTPATHS = Likeness(
    "count",
    names="lightpaths wavelengths channels lambdas waves circuits quantity qty",
    qualifiers=f"{_NUMBER} required requested",
    given_by="gbps",
)
_OTHER_SIGNALS = Likeness(
    "count",
    given_by="gbps",
    by_cells=_counts_signals,
    cause="looks like a number of signals; make its heading just the signal, as in 100GE, with "
    "no other column for the amount, or give {count} with that rate as --line-rate, or {ignore} "
    "to plan without it",
)
# Beside columns such as 10GE and 100GE.
SIGNAL_COUNTS: tuple[Likeness, ...] = (*_ROUTE_LIMITS, _OTHER_SIGNALS, *_RULES)
SERVICES: tuple[Likeness, ...] = (  # beside a column of signals
    *_ROUTE_LIMITS,
    QUANTITY,
    replace(_LIGHTPATHS, given_by=""),
    *_RULES,
    Likeness(
        "count",
        given_by="gbps",
        unless="client",
        by_cells=_may_be_amounts,
        cause="holds figures, and no column says how many signals each row has; give {count} if "
        "it does, or {ignore} for one signal a row",
    ),
)
DEMANDS: tuple[Likeness, ...] = (
    *_ROUTE_LIMITS,
    Likeness(
        "client",
        given_by="gbps",
        by_unit=False,
        by_cells=_names_signals,
        text=True,
        cause="looks like client signals; give {client} to plan them, or {ignore} to plan "
        "without it",
    ),
    _OTHER_SIGNALS,
    _LIGHTPATHS,
    replace(RATE, given_by="count"),
    replace(  # a rate beside a count
        RATE,
        hints="",
        readable=False,
        unless_cells=is_default_line_rate,
        cause="holds rates; give {client} if each is the rate of one signal, {gbps} if it is the "
        "row's traffic, or {ignore} to plan without it",
    ),
    *_RULES,
    Likeness(
        "gbps",
        given_by="count slots",
        by_unit=False,
        by_cells=_may_be_amounts,
        cause="holds figures, and no column says how much each demand needs; give {gbps} if they "
        "are Gb/s, {count} if they are lightpaths, or {ignore} for one lightpath a row",
    ),
)

_CARRIERS = "frequency_thz wavelength_nm itu_channel n start_thz spectrum"
_EDGE = Likeness(
    "start_thz",
    names=_FREQUENCY,
    hints="edge",
    qualifiers=f"{_LOW_EDGE} band channel",
    needs=_LOW_EDGE,
    by_cells=_are_edges,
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
    replace(_EDGE, field="end_thz", qualifiers=f"{_HIGH_EDGE} band channel", needs=_HIGH_EDGE),
    Likeness(
        "width_ghz",
        needs=f"{_LOW_EDGE} {_HIGH_EDGE}",
        given_by=_LIT_WIDTH.given_by,
        by_unit=False,
        by_cells=lambda sample: (
            _within(sample, FIBRE_NM) and (sample.unit == "nm" or _are_carriers(FIBRE_NM)(sample))
        ),
        cause="looks like the edge of a channel in nm; add the columns start_thz and end_thz, or "
        "width_ghz, or give {ignore} to plan without it",
    ),
    _GUARD_BAND,
    Likeness(
        "carriers",
        given_by="last_slot spectrum end_thz",
        by_cells=_counts_carriers,
        cause="looks like a number of carriers; make each row's width that of all its carriers "
        "together, and then give {ignore}",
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
PINNING = (
    Likeness(
        "pinned",
        names="pinned",
        hints="pin pinning lock locked frozen freeze fixed immovable",
        qualifiers="is lightpath circuit channel flag",
        never="not",
        unless="grid flex laser price",
        by_cells=_says_pinned,
        unless_cells=lambda sample: True not in _answers(sample),
        text=True,
    ),
    Likeness(
        "pinned",
        hints="pinned unpinned unlocked move movable moveable retune retunable",
        unless="cost count",
        unless_cells=lambda sample: not _answers(sample),
        text=True,
        cause="seems to say which lightpaths may move; give {pinned} if yes means that a "
        "lightpath must stay, or else add a column pinned, or give {ignore} to plan without it",
    ),
)
# On the fixed grid a lightpath has one wavelength unless something plainly says otherwise.
INVENTORY = {
    "fixed": (*_PLACES, replace(_LIT_WIDTH, unless_cells=_are_rates_or_frequencies), *PINNING),
    "flexible": (*_PLACES, replace(_LIT_WIDTH, by_cells=_are_widths), *PINNING),
}

"""The fields of each kind of record, and the other names that people give them."""

import re
import unicodedata
from functools import lru_cache
from itertools import product

from rwa.model.names import nearest


@lru_cache(maxsize=4096)
def squeeze(key: str) -> str:
    """Return only the letters and digits of a key or column heading, in lower case."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKD", key).casefold())


class Fields:
    """Field names, each with its synonyms as one space-separated text."""

    def __init__(self, **synonyms: str) -> None:
        self.synonyms = synonyms
        self.names = tuple(synonyms)
        self.exact = frozenset(synonyms)
        self._by_key: dict[str, str] = {}
        for field, others in synonyms.items():
            for spelling in (field, *others.split()):
                self._by_key[squeeze(spelling)] = field

    def find(self, key: str) -> str | None:
        """Return the field that a key or heading stands for, if any."""
        return self._by_key.get(squeeze(key))

    def misspelt(self, key: str, cutoff: float = 0.6) -> str | None:
        """Return the field that an unknown key is close to, if any."""
        close = nearest(squeeze(key), map(squeeze, self.names), cutoff)
        return close and self._by_key[close]


def _end(*words: str) -> str:
    """Return the synonyms for one end of a link, such as `from`, `fromnode` and `nodefrom`."""
    places = ("node", "site", "end", "city", "location", "id", "nodeid", "name")
    compounds = (f"{word}{place} {place}{word}" for word in words for place in places)
    return " ".join((*words, *compounds))


def _edge(*words: str) -> str:
    """Return the synonyms for one edge of a band, such as `startthz` and `freqstart`."""
    kinds = ("thz", "ghz", "frequency", "freq")
    return " ".join(f"{word}{kind} {kind}{word}" for word in words for kind in kinds)


SOURCE = _end("source", "src", "from", "a", "origin", "start", "ingress") + " node1 site1 end1 u"
TARGET = (
    _end("target", "dst", "dest", "destination", "to", "z", "b", "egress", "sink")
    + " end endnode node2 site2 end2 v"
)

DOCUMENT = Fields(
    name="title",
    capacity="wavelengths channels",
    grid="",
    nodes="sites",
    links="edges",
    direction="",
    line_rate_gbps="linerate",
    demands="requests",
)
NODE = Fields(
    id="name node nodeid nodename site siteid sitename city label",
    lat="latitude",
    lon="longitude long lng",
    transit="passthrough",
    regenerate="regen regenerator regeneration canregenerate",
    switch="switching canswitch otnswitch otnswitching grooming",
)
LINK = Fields(
    id="name link linkid linkname label",
    source=SOURCE,
    target=TARGET,
    km="length distance dist len lengthkm distancekm kilometres kilometers fibrelength fiberlength",
    capacity="wavelengths channels lambdas waves wavelengthsperfibre wavelengthsperfiber",
    fibres="fibers fibre fiber fibrepairs fiberpairs fibrecount fibercount pairs",
    srlg="srlgs srg srgs riskgroup riskgroups sharedrisk",
    reserved="reservedwavelengths reservedchannels reservedslots reservedspectrum",
    gsnr_db="gsnr",
)
LINK_COLUMNS = Fields(
    **LINK.synonyms, grid="", slots="slices nbrslices slotsperfibre slotsperfiber"
)
DEMAND = Fields(
    id="name demandid demandname requestid routeid service serviceid circuit circuitid label",
    source=SOURCE,
    target=TARGET,
    count="lightpaths wavelengths channels lambdas waves units quantity qty number circuits n",
    gbps="gbs gbits gbit bandwidthgbps rategbps trafficgbps capacitygbps bitrategbps",
    priority="prio",
    protection="protect protected protectiontype",
    max_km="reach reachkm maxreach maxlength maxdistance maxlengthkm maxdistancekm",
    max_hops="hoplimit maxhop",
    via="through include waypoints",
    avoid="exclude",
    slots="slices slotcount numslots frequencyslots widthslots",
    client="signal clientsignal",
    restoration="restorable restorationtype",
    diverse_from="diversewith diverseto diversityfrom diversitywith disjointfrom disjointwith "
    "separatefrom separatedfrom",
    diversity="diversitytype diversitylevel",
    period="firstperiod fromperiod startperiod periodfrom planningperiod rolloutperiod",
    until="lastperiod untilperiod toperiod endperiod periodto finalperiod",
)
DEMAND_COLUMNS = Fields(
    **DEMAND.synonyms,
    amount="demand demands requests traffic volume value load bandwidth bw rate bitrate datarate "
    "capacity demandvalue",
)
LIGHTPATH = Fields(
    demand="id name demandid service serviceid circuit circuitid lightpath",
    unit="",
    role="",
    source=SOURCE,
    target=TARGET,
    wavelength="channel lambda wave ch wavelengthnumber channelnumber",
    itu_channel="itu ituch channelitu chitu ituchannelnumber",
    frequency_thz="frequency freq thz centrefrequency centerfrequency wavelengththz channelthz "
    "centrethz centerthz centralfrequency",
    wavelength_nm="nm lambdanm channelnm",
    hops="hopcount",
    km="length distance",
    path="route nodes sites",
    links="link spans",
    status="",
    direction="",
    count="",
    reason="",
    detail="details",
)
SLOTS = Fields(
    first_slot="startslot slotstart fromslot slotfrom lowslot slot",
    slots=DEMAND.synonyms["slots"] + " slotrange",
    last_slot="endslot slotend toslot slotto highslot",
    n="itun",
    m="itum",
    spectrum="frequencyrange rangethz",
    start_thz=_edge("start", "from", "low", "lower", "min"),
    end_thz=_edge("end", "stop", "to", "high", "upper", "max"),
    width_ghz="width ghz slotwidth channelwidth spectralwidth bandwidthghz",
)
_POSITION = "wavelength itu_channel first_slot frequency_thz n path links fibres"
OLD_POSITION = {name: f"old_{name}" for name in _POSITION.split()}  # in the row of a move
MOVE_FIELDS = ("step", "services", *OLD_POSITION.values(), "highest")
# These head a column of pinned lightpaths, or say so in its cells.
PINNED = "pinned locked frozen immovable unmovable donotmove dontmove nomove mustnotmove donottouch"
PLAN_COLUMNS = Fields(
    **LIGHTPATH.synonyms,
    **SLOTS.synonyms,
    segment="",
    mode="transceivermode",
    carries="",
    margin_db="margin",
    cost="",
    fibres="fibers",
    trunk="trunkid trunkname",
    failure_kind="",
    failure="",
    unit_cost="",
    pinned=PINNED,
    **dict.fromkeys(MOVE_FIELDS, ""),
)
SERVICE_COLUMNS = Fields(
    demand="id name demandid service serviceid servicename circuit circuitid",
    source=SOURCE,
    target=TARGET,
    client="signal clientsignal clienttype servicetype interface",
    gbps="rate clientrate rategbps",
    count="quantity qty clients",
    trunks="trunk trunkid trunkids trunkname",
    switched_at="",
    cost="",
    status="",
    direction="",
)

_MARGIN = "margin systemmargin systemmargindb sysmargin sysmargins designmargin"
_SNR_PREFIXES = ("", "min", "minimum", "required", "req", "r")
_SNR_SUFFIXES = ("", "db", "threshold", "limit", "min", "required")
_SNR = " ".join(map("".join, product(_SNR_PREFIXES, ("gsnr", "osnr"), _SNR_SUFFIXES)))
_SWITCH_COST = "switchingcost switchprice switchingprice"
EQUIPMENT = Fields(margin_db=_MARGIN, switch_cost=_SWITCH_COST, modes="transceivers transponders")
MODE = Fields(
    id="name mode modeid modename format transceiver transponder label",
    gbps="rate linerate bitrate datarate capacity speed gbs gbits gbit rategbps linerategbps "
    "bitrategbps datarategbps capacitygbps",
    ghz="width spacing minspacing channelspacing channelwidth slotwidth spectralwidth spectrum "
    "widthghz spacingghz bandwidthghz",
    slots="frequencyslots fsu",
    max_km="reach reachkm km maxreach maximumreach maxreachkm maxlength maxdistance "
    "maxlengthkm maxdistancekm distance",
    min_gsnr_db=_SNR,
    cost="price unitcost unitprice relativecost capex",
)
MODE_COLUMNS = Fields(**MODE.synonyms, margin_db=_MARGIN, switch_cost=_SWITCH_COST)

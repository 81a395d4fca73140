"""GNPy's elements, and which of them make up each node and link of a topology."""

import re
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from rwa.formats.draft import Row
from rwa.formats.lines import Line
from rwa.model import Topology

ROADM, TRANSCEIVER = "Roadm", "Transceiver"
FIBRES = ("Fiber", "RamanFiber")
IN_LINE = (*FIBRES, "Edfa", "Multiband_amplifier", "Fused")
ENDS = (ROADM, TRANSCEIVER)


class GnpyElement(NamedTuple):
    uid: str
    kind: str
    km: float | None = 0.0  # None is unknown
    site: str = ""  # where it stands, if it is not a fibre


class Listing(NamedTuple):
    """An element with what else its file says, which the topology does not keep."""

    element: GnpyElement
    line: Line = None
    lon: Any = None
    lat: Any = None
    cable: str = ""
    link: Row | None = None  # fields of the link that a fibre is part of


@dataclass(frozen=True)
class Layout:
    """The elements as the file has them, before GNPy's design cuts fibres and adds amplifiers."""

    roadms: dict[str, str] = field(default_factory=dict)  # uid by node
    transceivers: dict[str, list[str]] = field(default_factory=dict)  # uids by node
    lines: dict[tuple[str, str], tuple[GnpyElement, ...]] = field(
        default_factory=dict
    )  # by link, tail


@dataclass(frozen=True)
class GnpyTopology(Topology):
    """A topology that remembers its elements, for reading services and writing path requests."""

    layout: Layout = field(default_factory=Layout, compare=False, repr=False)


def layout_of(topology: Topology | None) -> Layout:
    """Empty for a topology that is not GNPy's."""
    return topology.layout if isinstance(topology, GnpyTopology) else Layout()


def site_name(uid: str) -> str:
    """The site in a uid such as `roadm Brest` or `trx Brest`."""
    return re.sub(r"(?i)^(roadm|trx)\s+", "", uid)

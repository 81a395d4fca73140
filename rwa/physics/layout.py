"""GNPy's elements, and which of them make up each node and link of a topology."""

import json
import re
from dataclasses import dataclass, field
from typing import NamedTuple

from rwa.model import Topology

ROADM = "Roadm"
TRANSCEIVER = "Transceiver"
FIBRES = ("Fiber", "RamanFiber")
IN_LINE = (*FIBRES, "Edfa", "Multiband_amplifier", "Fused")
ENDS = (ROADM, TRANSCEIVER)


class GnpyElement(NamedTuple):
    uid: str
    kind: str
    km: float | None = 0.0  # None is unknown
    site: str = ""  # where it stands, if it is not a fibre


@dataclass(frozen=True)
class Layout:
    """The elements as the file has them, before GNPy's design cuts fibres and adds amplifiers."""

    roadms: dict[str, str] = field(default_factory=dict)  # uid by node
    transceivers: dict[str, list[str]] = field(default_factory=dict)  # uids by node
    # By link and tail.
    lines: dict[tuple[str, str], tuple[GnpyElement, ...]] = field(default_factory=dict)
    document: str | bytes = ""  # the whole file, for GNPy: the text of JSON, or a workbook
    file: str = ""

    def line_of(self, uid: str) -> int | None:
        """The line of a JSON file that gives an element its uid."""
        if isinstance(self.document, bytes):
            return None
        spellings = (json.dumps(uid), json.dumps(uid, ensure_ascii=False))
        pattern = r'"uid"\s*:\s*(' + "|".join(map(re.escape, spellings)) + ")"
        found = re.search(pattern, self.document)
        return self.document.count("\n", 0, found.start()) + 1 if found else None


@dataclass(frozen=True)
class GnpyTopology(Topology):
    """A topology that remembers its elements, for services, path requests and signal quality."""

    layout: Layout = field(default_factory=Layout, compare=False, repr=False)


def layout_of(topology: Topology | None) -> Layout:
    """Empty for a topology that is not GNPy's."""
    return topology.layout if isinstance(topology, GnpyTopology) else Layout()

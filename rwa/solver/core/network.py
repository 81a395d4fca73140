"""The topology as arrays.

Each link is two arcs, numbered so that the arcs out of a node are adjacent. A *resource* is what
a lightpath occupies: the link in duplex, the arc in simplex.
"""

from typing import NamedTuple

import numpy as np

from rwa.solver.kernels.jit import Array
from rwa.solver.kernels.structs import struct

_TIE_BREAK = 1e-9  # of the longest link


@struct
class Network(NamedTuple):
    first: Array  # [node + 1] the arcs out of a node are first[node] to first[node + 1] - 1
    tail: Array  # [arc]
    head: Array  # [arc]
    reverse: Array  # [arc] the same link the other way
    link: Array  # [arc]
    resource: Array  # [arc]
    length: Array  # [resource] km where every link has one, else 1
    duplex: bool

    @property
    def nodes(self) -> int:
        return len(self.first) - 1

    @property
    def arcs(self) -> int:
        return len(self.head)

    @property
    def resources(self) -> int:
        return self.arcs // 2 if self.duplex else self.arcs

    @property
    def length_prices(self) -> Array:
        """[resource] lengths that are all positive, and prefer fewer hops between equal km."""
        return self.length + _TIE_BREAK * max(1.0, self.length.max(initial=0))

    @property
    def resource_link(self) -> Array:
        """[resource] the link that it belongs to."""
        return np.arange(self.resources) if self.duplex else self.link

    def length_of(self, arcs: Array) -> float:
        return float(self.length[self.resource[arcs]].sum())


def build_network(nodes: int, ends: Array, lengths: Array, duplex: bool) -> Network:
    """The network whose link `i` joins the two nodes `ends[i]`."""
    tails = np.asarray(ends, np.int32).reshape(-1)  # link i leaves tails[2i] and tails[2i + 1]
    entry = np.argsort(tails, kind="stable").astype(np.int32)  # [arc] its place in `tails`
    arc_of = np.argsort(entry).astype(np.int32)
    opposite = entry ^ 1
    link = entry // 2
    lengths = np.asarray(lengths, np.float64)
    return Network(
        first=np.searchsorted(tails[entry], np.arange(nodes + 1)).astype(np.int32),
        tail=tails[entry],
        head=tails[opposite],
        reverse=arc_of[opposite],
        link=link,
        resource=link if duplex else np.arange(len(link), dtype=np.int32),
        length=lengths if duplex else lengths[link],
        duplex=duplex,
    )

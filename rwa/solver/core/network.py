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
    tails = np.asarray(ends, np.int32).reshape(-1)
    order = np.argsort(tails, kind="stable").astype(np.int32)
    number = np.argsort(order).astype(np.int32)
    link = order // 2
    return Network(
        first=np.searchsorted(tails[order], np.arange(nodes + 1)).astype(np.int32),
        tail=tails[order],
        head=tails[order ^ 1],
        reverse=number[order ^ 1],
        link=link,
        resource=link if duplex else np.arange(len(link), dtype=np.int32),
        length=np.asarray(lengths, np.float64)[slice(None) if duplex else link],
        duplex=duplex,
    )

"""The topology as arrays.

Each link is two arcs, numbered so that the arcs out of a node are adjacent. A *channel* is what
a lightpath occupies: the link in duplex, the arc in simplex.
"""

from typing import NamedTuple

import numpy as np

from rwa.kernels.jit import Array


class Graph(NamedTuple):
    first: Array  # [node + 1] the arcs out of a node are first[node] to first[node + 1] - 1
    tail: Array  # [arc]
    head: Array  # [arc]
    reverse: Array  # [arc] the same link the other way
    link: Array  # [arc]
    channel: Array  # [arc]
    length: Array  # [channel] km where every link has one, else 1
    duplex: bool

    @property
    def nodes(self) -> int:
        return len(self.first) - 1

    @property
    def arcs(self) -> int:
        return len(self.head)

    @property
    def channels(self) -> int:
        return self.arcs // 2 if self.duplex else self.arcs

    @property
    def channel_link(self) -> Array:
        """[channel] the link that it belongs to."""
        return np.arange(self.channels) if self.duplex else self.link


def build_graph(nodes: int, ends: Array, lengths: Array, duplex: bool) -> Graph:
    """The graph whose link `i` joins the two nodes `ends[i]`."""
    tails = np.asarray(ends, np.int32).reshape(-1)
    order = np.argsort(tails, kind="stable").astype(np.int32)
    number = np.argsort(order).astype(np.int32)
    link = order // 2
    return Graph(
        first=np.searchsorted(tails[order], np.arange(nodes + 1)).astype(np.int32),
        tail=tails[order],
        head=tails[order ^ 1],
        reverse=number[order ^ 1],
        link=link,
        channel=link if duplex else np.arange(len(link), dtype=np.int32),
        length=np.asarray(lengths, np.float64)[slice(None) if duplex else link],
        duplex=duplex,
    )

"""The traffic to carry."""

import math
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import Literal, NamedTuple

from rwa.model.clients import Client, client_gbps

Direction = Literal["duplex", "simplex"]
Protection = Literal["none", "link", "node", "srlg"]
Diversity = Literal["link", "node", "srlg"]


def lightpaths_for(gbps: float, line_rate_gbps: float) -> int:
    """The lightpaths needed for a bit rate, in decimal arithmetic so that 1.1 / 0.1 is 11."""
    return math.ceil(Fraction(str(gbps)) / Fraction(str(line_rate_gbps)))


@dataclass(frozen=True)
class Demand:
    """`count` requests. With no equipment each is one lightpath, or two where it is protected."""

    id: str
    source: str
    target: str
    count: int = 1
    gbps: float | None = None  # the bit rate that `count` was derived from, if any
    priority: int = 0  # higher is served first
    protection: Protection = "none"
    max_km: float | None = None
    max_hops: int | None = None
    via: tuple[str, ...] = ()  # nodes or links that the working path takes in this order
    avoid: tuple[str, ...] = ()  # ids of nodes or links that neither path may use
    slots: int = 1  # the width of each lightpath, on the flexible grid with no equipment
    client: Client | None = None  # each request is one such signal; with None, one line rate
    restoration: Protection = "none"  # the failures after which it is given a new path
    diverse_from: tuple[str, ...] = ()  # demands whose working paths its own keep apart from
    diversity: Diversity = "srlg"  # what they may not share with those
    period: int | None = None  # of a rollout: the first in which it is needed ...
    until: int | None = None  # ... and the last


class DiversePair(NamedTuple):
    """Two demands whose working paths are kept apart. The first is the one that asks for it."""

    first: Demand
    second: Demand
    diversity: Diversity

    @property
    def common_ends(self) -> tuple[str, ...]:
        """The nodes that they may share in spite of node diversity."""
        ends = self.first.source, self.first.target
        return tuple(end for end in ends if end in (self.second.source, self.second.target))


@dataclass(frozen=True)
class Demands:
    """A set of demands, and whether each lightpath takes one direction of a link or both."""

    demands: tuple[Demand, ...]
    direction: Direction = "duplex"
    line_rate_gbps: float = 100.0

    @cached_property
    def by_id(self) -> dict[str, Demand]:
        return {demand.id: demand for demand in self.demands}

    @property
    def units(self) -> int:
        return sum(demand.count for demand in self.demands)

    @cached_property
    def has_clients(self) -> bool:
        return any(demand.client is not None for demand in self.demands)

    @cached_property
    def has_restoration(self) -> bool:
        return any(demand.restoration != "none" for demand in self.demands)

    @cached_property
    def diverse_pairs(self) -> tuple[DiversePair, ...]:
        """An id in `diverse_from` that no demand has is left out."""
        return tuple(
            DiversePair(demand, self.by_id[name], demand.diversity)
            for demand in self.demands
            for name in demand.diverse_from
            if name in self.by_id
        )

    @cached_property
    def diverse_ids(self) -> frozenset[str]:
        """Of the demands on either side of a diverse pair."""
        return frozenset(one.id for pair in self.diverse_pairs for one in (pair.first, pair.second))

    def request_gbps(self, demand: Demand) -> Fraction:
        """The room that one request of a demand takes."""
        return client_gbps(self.line_rate_gbps if demand.client is None else demand.client)

    def with_direction(self, direction: Direction | None) -> "Demands":
        """These demands in another direction mode; unchanged for None."""
        return self if direction is None else replace(self, direction=direction)

    def with_max_km(self, max_km: float | None) -> "Demands":
        """These demands with a reach limit on all. A demand's own tighter limit stays."""
        if max_km is None:
            return self

        def limited(demand: Demand) -> Demand:
            tighter = max_km if demand.max_km is None else min(demand.max_km, max_km)
            return replace(demand, max_km=tighter)

        return replace(self, demands=tuple(map(limited, self.demands)))

    def with_survival(
        self, protection: Protection | None, restoration: Protection | None
    ) -> "Demands":
        """These demands, with protection or restoration for each one that asks for neither."""
        protection = protection or "none"
        restoration = restoration or "none"
        if protection == restoration == "none":
            return self

        def surviving(demand: Demand) -> Demand:
            if demand.protection == demand.restoration == "none":
                return replace(demand, protection=protection, restoration=restoration)
            return demand

        return replace(self, demands=tuple(map(surviving, self.demands)))

    def scaled(self, scale: float) -> "Demands":
        """Each demand multiplied by `scale`, rounding up. A bit rate is scaled before rounding."""
        factor = Fraction(str(scale))

        def grow(demand: Demand) -> Demand:
            if demand.gbps is None:
                return replace(demand, count=math.ceil(demand.count * factor))
            gbps = float(Fraction(str(demand.gbps)) * factor)
            return replace(demand, gbps=gbps, count=lightpaths_for(gbps, self.line_rate_gbps))

        return replace(self, demands=tuple(map(grow, self.demands)))

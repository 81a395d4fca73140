"""Planning the same traffic at many scales, in search of the largest that fits.

Scales are whole percentages. Demands round up, so a run of percentages gives the same traffic;
such a run is a level, and each level is planned at most once on each network.
"""

import math
from bisect import bisect_left
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Literal, NamedTuple

from rwa.errors import InputError
from rwa.model import Demands, Lightpath, Method, Plan, Topology
from rwa.studies.changes import OpticalOptions, checked_plan
from rwa.studies.workers import Workers

Verdict = Literal["planned", "undecided", "impossible"]

TODAY = 100  # percent
EFFORT = 0.05  # of each trial, beside that of `rwa plan`
TRIES_AT_ONCE = 2  # fixed, so that the answer does not depend on the number of cores
SETTLING_ROUNDS = 2  # of trials at the full effort, among the scales that are left open
RESOLUTION = 200  # a search ends within one part in this many
MAX_UNITS = 200_000


@dataclass(frozen=True)
class LoadPoint:
    """The plan at one scale. Units that no capacity could carry count only in `unroutable`."""

    scale: float
    offered: int
    blocked: int
    blocked_bound: int  # every plan blocks at least this many of the offered units
    unroutable: int
    wavelengths: int
    verdict: Verdict  # the target was met, was missed, or is proved out of reach
    cost: float | None = None
    highest_slot: int | None = None

    @property
    def blocking(self) -> float:
        return self.blocked / self.offered if self.offered else 0.0


class Trial(NamedTuple):
    point: LoadPoint
    plan: Plan


class Frontier(NamedTuple):
    network: Topology  # the one that got furthest
    last: int  # the largest percentage accepted, or 0
    first: int  # the smallest percentage above it that was rejected


@dataclass(frozen=True)
class Question:
    """What stays the same in every trial."""

    demands: Demands
    existing: tuple[Lightpath, ...]
    target: float
    seed: int
    effort: float
    method: Method = "mp"
    optical: OpticalOptions = field(default_factory=OpticalOptions)

    def attempt(self, case: tuple[Topology, int]) -> Trial:
        """Plan one network at one percentage."""
        topology, scale = case[0], case[1] / 100
        plan = checked_plan(
            topology,
            self.demands.scaled(scale),
            existing=self.existing,
            method=self.method,
            seed=self.seed,
            effort=self.effort * EFFORT,
            **self.optical._asdict(),
        )
        return Trial(self.judge(topology, plan, scale), plan)

    def offered(self, topology: Topology) -> Topology:
        """The network with only the spectrum that the equipment can use."""
        return self.optical.offered(topology, self.demands)

    def judge(self, topology: Topology, plan: Plan, scale: float) -> LoadPoint:
        summary = plan.summary
        unroutable = sum(entry.count for entry in plan.blocked if entry.reason != "capacity")
        offered, blocked = summary.requested - unroutable, summary.blocked - unroutable
        bound = max((summary.blocked_bound or 0) - unroutable, 0)
        if blocked and (summary.lower_bound or 0) > _most_spectrum(self.offered(topology)):
            bound = max(bound, 1)
        allowed = Fraction(str(self.target)) * offered
        verdict: Verdict = "impossible" if bound > allowed else "undecided"
        if blocked <= allowed:
            verdict = "planned"
        figures = scale, offered, blocked, bound, unroutable, summary.wavelengths
        return LoadPoint(*figures, verdict, summary.cost, summary.highest_slot)


def _most_spectrum(topology: Topology) -> float:
    """The most wavelengths, or the highest slot, that any plan can have."""
    return max(math.inf if link.capacity is None else link.capacity for link in topology.links)


class Growth:
    """Trials of one question on any number of networks, each remembered."""

    def __init__(self, question: Question, workers: Workers) -> None:
        self.question, self.workers = question, workers
        self.stage = "Growth"
        self.trials: dict[Topology, dict[int, Trial]] = {}  # by the top of the level
        demands = question.demands
        rate = Fraction(str(demands.line_rate_gbps))
        sizes = (
            Fraction(d.count) if d.gbps is None else Fraction(str(d.gbps)) / rate
            for d in demands.demands
        )
        self.sizes = Counter(size / 100 for size in sizes if size)  # units for each percent

    def units(self, percent: int) -> int:
        return sum(math.ceil(size * percent) * count for size, count in self.sizes.items())

    def top(self, percent: int) -> int:
        """The largest percentage that gives the same traffic."""
        return math.floor(min(math.ceil(size * percent) / size for size in self.sizes))

    def bottom(self, percent: int) -> int:
        """The smallest percentage that gives the same traffic."""
        return math.floor(max((math.ceil(size * percent) - 1) / size for size in self.sizes)) + 1

    def run(self, networks: Iterable[Topology], percents: Iterable[int]) -> None:
        """Plan whichever of these combinations are new, largest first."""
        tops = sorted({self.top(percent) for percent in percents}, reverse=True)
        known = {network: self.trials.setdefault(network, {}) for network in networks}
        cases = [(network, top) for top in tops for network in known if top not in known[network]]
        trials = self.workers.map(self.question.attempt, cases, self.stage)
        for (network, top), trial in zip(cases, trials, strict=True):
            known[network][top] = trial

    def trial(self, network: Topology, percent: int) -> Trial:
        """A trial that has been run."""
        return self.trials[network][self.top(percent)]

    def next_tried(self, network: Topology, last: int) -> int:
        """The lowest percentage above `last` that has been run."""
        return min(percent for percent in self.trials[network] if percent > last)

    def frontier(
        self,
        networks: Sequence[Topology],
        accept: Callable[[LoadPoint], bool],
        last: int,
        *,
        first: int | None = None,
        stride: int = 1,
    ) -> Frontier:
        """Search upward from the accepted percentage `last`, and below the rejected `first`.

        Without a `first`, the search gallops, starting with `stride`. Several networks race:
        those that fail drop out, and when all do, the one that blocks least goes on alone.
        """
        while first is None or _is_open(last, first):
            tries = 1 if len(networks) > 1 else TRIES_AT_ONCE
            if first is None:
                percents = self._beyond(last, stride, tries)
                stride = max(stride, min(stride * 2, percents[-1] // 2))
            else:
                percents = self._between(last, first, tries)
            self.run(networks, percents)
            for percent in reversed(percents):
                if ahead := [n for n in networks if accept(self.trial(n, percent).point)]:
                    networks, last = ahead, self.top(percent)
                    break
                networks, first = [self.least_blocked(networks, percent)], self.bottom(percent)
        return Frontier(networks[0], last, first)

    def settle(self, network: Topology, last: int, first: int) -> None:
        """Narrow the open percentages between `last` and `first`, with a few thorough trials."""
        for _ in range(SETTLING_ROUNDS):
            if not _is_open(last, first):
                break
            percents = self._between(last, first, TRIES_AT_ONCE)
            self._replan(network, percents)
            fitting = (self.top(p) for p in percents if is_planned(self.trial(network, p).point))
            last = max(fitting, default=last)
            first = min((self.bottom(p) for p in percents if p > last), default=first)
        if last > TODAY and not is_planned(self.trial(network, TODAY).point):
            self._replan(network, [TODAY])

    def _replan(self, network: Topology, percents: Iterable[int]) -> None:
        """Plan with the effort of `rwa plan`, in place of any earlier trials."""
        thorough = Growth(
            replace(self.question, effort=self.question.effort / EFFORT), self.workers
        )
        thorough.stage = "Open scales"
        thorough.run([network], percents)
        self.trials[network] |= thorough.trials[network]

    def least_blocked(self, networks: Iterable[Topology], percent: int) -> Topology:
        return min(networks, key=lambda network: self.trial(network, percent).point.blocked)

    def _beyond(self, last: int, stride: int, count: int) -> list[int]:
        """Percentages in separate levels above `last`, at least `stride` apart."""
        if self.units(last) > MAX_UNITS:
            raise InputError(
                f"the traffic still fits at scale {last / 100:g}, past the limit of "
                f"{MAX_UNITS:,} units for a capacity study; lower --capacity or --target"
            )
        return [last := self.top(last + stride) for _ in range(count)]

    def _between(self, last: int, first: int, count: int) -> list[int]:
        """Percentages that divide the traffic between two others about evenly."""
        low, high, inside = self.units(last), self.units(first), range(last + 1, first)
        goals = (low + (high - low) * share / (count + 1) for share in range(1, count + 1))
        return [inside[min(bisect_left(inside, g, key=self.units), len(inside) - 1)] for g in goals]


def _is_open(last: int, first: int) -> bool:
    return first - last > max(1, last // RESOLUTION)


def is_planned(point: LoadPoint) -> bool:
    return point.verdict == "planned"

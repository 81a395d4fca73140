"""Planning the same traffic at many scales, in search of the largest that fits.

Scales are whole percentages. Demands round up, so a run of percentages gives the same traffic;
such a run is a level, and each level is planned at most once on each network.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal, NamedTuple

from rwa.errors import InputError
from rwa.model import Demands, Lightpath, Plan, Topology
from rwa.studies.changes import checked_plan
from rwa.studies.workers import Workers

Verdict = Literal["planned", "undecided", "impossible"]

EFFORTS = (0.01, 0.2)  # of a first try, and of a second where the first settles nothing
TRIES_AT_ONCE = 2  # fixed, so that the answer does not depend on the number of cores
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

    @property
    def blocking(self) -> float:
        return self.blocked / self.offered if self.offered else 0.0


class Trial(NamedTuple):
    point: LoadPoint
    plan: Plan


class Frontier(NamedTuple):
    networks: Sequence[Topology]  # those that got furthest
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

    def attempt(self, case: tuple[Topology, int]) -> Trial:
        """Plan quickly, and again with more effort if that settles nothing."""
        topology, percent = case
        demands = self.demands.scaled(percent / 100)
        for effort in (self.effort * share for share in EFFORTS):
            plan = checked_plan(
                topology, demands, existing=self.existing, seed=self.seed, effort=effort
            )
            point = self.judge(plan, percent / 100)
            if point.verdict != "undecided":
                break
        return Trial(point, plan)

    def judge(self, plan: Plan, scale: float) -> LoadPoint:
        summary = plan.summary
        unroutable = sum(entry.count for entry in plan.blocked if entry.reason != "capacity")
        offered, blocked = summary.requested - unroutable, summary.blocked - unroutable
        bound = max((summary.blocked_bound or 0) - unroutable, 0)
        allowed = Fraction(str(self.target)) * offered
        verdict: Verdict = "impossible" if bound > allowed else "undecided"
        if blocked <= allowed:
            verdict = "planned"
        return LoadPoint(scale, offered, blocked, bound, unroutable, summary.wavelengths, verdict)


class Growth:
    """Trials of one question on any number of networks, each remembered."""

    def __init__(self, question: Question, workers: Workers) -> None:
        self.question, self.workers = question, workers
        self.stage = "Growth"
        self.trials: dict[Topology, dict[int, Trial]] = {}  # by the top of the level
        demands = question.demands
        rate = Fraction(str(demands.line_rate_gbps))
        sizes = {
            Fraction(d.count) if d.gbps is None else Fraction(str(d.gbps)) / rate
            for d in demands.demands
        }
        self.sizes = [size / 100 for size in sizes if size]  # units for each percent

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

    def frontier(
        self,
        networks: Sequence[Topology],
        accept: Callable[[LoadPoint], bool],
        last: int,
        *,
        first: int | None = None,
        stride: int = 1,
    ) -> Frontier:
        """Race networks upward from the accepted percentage `last`, dropping those that fail.

        Until a percentage is rejected the search gallops, starting with `stride`.
        """
        while first is None or first - last > max(1, last // RESOLUTION):
            shares = range(1, 2 if len(networks) > 1 else TRIES_AT_ONCE + 1)
            if first is None:
                percents = [last + stride * share for share in shares]
                stride = max(stride, min(stride * 3, percents[-1] // 2))
                self._check_size(last)
            else:
                percents = [last + max(1, (first - last) * s // (len(shares) + 1)) for s in shares]
            self.run(networks, percents)
            for percent in reversed(percents):
                if ahead := [n for n in networks if accept(self.trial(n, percent).point)]:
                    networks, last = ahead, self.top(percent)
                    break
                first = self.bottom(percent)
        return Frontier(networks, last, first)

    def _check_size(self, percent: int) -> None:
        if self.question.demands.scaled(percent / 100).units > MAX_UNITS:
            raise InputError(
                f"the traffic still fits at scale {percent / 100:g}, past the limit of "
                f"{MAX_UNITS:,} units for a capacity study; lower --capacity or --target"
            )


def is_planned(point: LoadPoint) -> bool:
    return point.verdict == "planned"

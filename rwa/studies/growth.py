"""Planning the same traffic at many scales, in search of the largest that fits.

Scales are whole percentages. Demands round up, so several neighbouring percentages may give the
same traffic. Such a range is a step, and each step is planned at most once on each network.
"""

import math
from bisect import bisect_left
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Literal, NamedTuple

from rwa.errors import InputError
from rwa.model import Demands, Plan, Topology
from rwa.model.problem import PlanningProblem, SearchOptions, grooms
from rwa.studies.changes import checked_plan, usable_topology
from rwa.studies.workers import Workers

Verdict = Literal["planned", "undecided", "impossible"]

TODAY = 100  # percent
TRIAL_EFFORT = 0.05  # the effort of a trial, as a share of that of `rwa plan`
GROOMED_TRIAL_EFFORT = 0.01  # less, since trunks that do not fit are chosen and placed again
TRIES_AT_ONCE = 2  # fixed, so that the answer does not depend on the number of cores
SETTLING_ROUNDS = 2  # rounds of trials at the full effort, among the undecided scales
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
    offered_gbps: float | None = None  # with clients: the room that the offered ones take
    trunks: int | None = None  # with grooming

    @property
    def blocking(self) -> float:
        return self.blocked / self.offered if self.offered else 0.0


class Trial(NamedTuple):
    point: LoadPoint
    plan: Plan


class Frontier(NamedTuple):
    """Where a search ended."""

    network: Topology  # the one that got furthest
    accepted: int  # the largest percentage that was accepted, or 0
    rejected: int  # the smallest percentage above it that was rejected


@dataclass(frozen=True)
class Question:
    """What stays the same in every trial. A trial replaces the topology and scales the demands."""

    problem: PlanningProblem
    options: SearchOptions
    target: float  # the largest blocking ratio that is acceptable
    giving_way: frozenset[str] = frozenset()  # demands that diversity blocks at any capacity

    @property
    def trial_effort(self) -> float:
        return GROOMED_TRIAL_EFFORT if grooms(self.problem) else TRIAL_EFFORT

    def attempt(self, case: tuple[Topology, int]) -> Trial:
        """Plan one network at one percentage. Trials go side by side, so each has one thread."""
        network, percent = case
        scale = percent / 100
        demands = self.problem.demands.scaled(scale)
        problem = replace(self.problem, topology=network, demands=demands)
        options = replace(self.options, effort=self.options.effort * self.trial_effort, jobs=1)
        plan = checked_plan(problem, options)
        return Trial(self.judge(network, plan, scale), plan)

    def usable(self, network: Topology) -> Topology:
        """Return the network with only the spectrum that the equipment can use."""
        return usable_topology(replace(self.problem, topology=network))

    def judge(self, network: Topology, plan: Plan, scale: float) -> LoadPoint:
        """Compare the blocking of a plan, and the proved least blocking, with the target."""
        summary = plan.summary
        left_out = self._unroutable(plan, scale)
        unroutable = left_out.total()
        offered = summary.requested - unroutable
        blocked = summary.blocked - unroutable
        blocked_bound = max((summary.blocked_bound or 0) - unroutable, 0)
        # The lower bound also covers requests that give way, though they are not offered.
        least_spectrum = 0 if self.giving_way else summary.lower_bound or 0
        if blocked and least_spectrum > _most_spectrum(self.usable(network)):
            blocked_bound = max(blocked_bound, 1)
        return LoadPoint(
            scale=scale,
            offered=offered,
            blocked=blocked,
            blocked_bound=blocked_bound,
            unroutable=unroutable,
            wavelengths=summary.wavelengths,
            verdict=self._verdict(offered, blocked, blocked_bound),
            cost=summary.cost,
            highest_slot=summary.highest_slot,
            offered_gbps=self._offered_gbps(left_out, scale),
            trunks=summary.trunks,
        )

    def _unroutable(self, plan: Plan, scale: float) -> Counter[str]:
        """Count the blocked requests of each demand that no capacity would carry.

        A request may give way to diversity only because its partner has spread over more routes
        for lack of spectrum. So no more of these count than would give way at any capacity.
        """
        diverse = self.problem.demands.diverse_ids
        excused = 0
        if self.giving_way:
            scaled = self.problem.demands.scaled(scale).by_id
            excused = sum(scaled[name].count for name in self.giving_way)
        unroutable = Counter[str]()
        for entry in plan.blocked:
            if entry.reason == "no-disjoint-path" and entry.demand in diverse:
                count = min(entry.count, excused)
                unroutable[entry.demand] += count
                excused -= count
            elif entry.reason != "capacity":
                unroutable[entry.demand] += entry.count
        return unroutable

    def _offered_gbps(self, unroutable: Counter[str], scale: float) -> float | None:
        if not self.problem.demands.has_clients:
            return None
        demands = self.problem.demands.scaled(scale)
        counts = {demand.id: demand.count - unroutable[demand.id] for demand in demands.demands}
        return float(sum(counts[one.id] * demands.request_gbps(one) for one in demands.demands))

    def _verdict(self, offered: int, blocked: int, blocked_bound: int) -> Verdict:
        allowed = Fraction(str(self.target)) * offered
        if blocked <= allowed:
            return "planned"
        return "impossible" if blocked_bound > allowed else "undecided"


def _most_spectrum(topology: Topology) -> float:
    """Return the most wavelengths, or the highest slot, that any plan can have."""
    return max(math.inf if link.capacity is None else link.capacity for link in topology.links)


class Growth:
    """Trials of one question on any number of networks. Each trial is remembered."""

    def __init__(self, question: Question, workers: Workers, stage: str = "Growth") -> None:
        self.question = question
        self.workers = workers
        self.stage = stage  # the label of the progress bar
        self.trials: dict[Topology, dict[int, Trial]] = {}  # by the top percentage of the step
        self.sizes = _demand_sizes(question.problem.demands)

    def units(self, percent: int) -> int:
        return sum(math.ceil(size * percent) * count for size, count in self.sizes.items())

    def line_rates(self, percent: int) -> int:
        """Return about how many line rates the traffic fills. Small clients share one."""
        demands = self.question.problem.demands.scaled(percent / 100)
        gbps = sum(demand.count * demands.request_gbps(demand) for demand in demands.demands)
        return math.ceil(gbps / Fraction(str(demands.line_rate_gbps)))

    def top(self, percent: int) -> int:
        """Return the largest percentage that gives the same traffic."""
        return math.floor(min(math.ceil(size * percent) / size for size in self.sizes))

    def bottom(self, percent: int) -> int:
        """Return the smallest percentage that gives the same traffic."""
        top_of_step_below = max((math.ceil(size * percent) - 1) / size for size in self.sizes)
        return math.floor(top_of_step_below) + 1

    def try_all(self, networks: Iterable[Topology], percents: Iterable[int]) -> None:
        """Plan whichever of these combinations are new, the largest traffic first."""
        tops = sorted({self.top(percent) for percent in percents}, reverse=True)
        known = {network: self.trials.setdefault(network, {}) for network in networks}
        cases = []
        for top in tops:
            for network in known:
                if top not in known[network]:
                    cases.append((network, top))
        trials = self.workers.map(self.question.attempt, cases, self.stage)
        for (network, top), trial in zip(cases, trials, strict=True):
            known[network][top] = trial

    def trial(self, network: Topology, percent: int) -> Trial:
        """Look up a trial that has been made."""
        return self.trials[network][self.top(percent)]

    def point(self, network: Topology, percent: int) -> LoadPoint:
        return self.trial(network, percent).point

    def next_tried(self, network: Topology, percent: int) -> int:
        """Return the lowest percentage above this one that has been tried."""
        return min(tried for tried in self.trials[network] if tried > percent)

    def least_blocked(self, networks: Iterable[Topology], percent: int) -> Topology:
        return min(networks, key=lambda network: self.point(network, percent).blocked)

    def frontier(
        self,
        networks: Sequence[Topology],
        accept: Callable[[LoadPoint], bool],
        accepted: int,
        *,
        rejected: int | None = None,
        stride: int = 1,
    ) -> Frontier:
        """Narrow the gap between an accepted percentage and a larger one that is rejected.

        Until one is rejected, the search moves up in growing strides. With several networks,
        those that fail drop out. When all of them fail, the one that blocks least goes on alone.
        """
        while rejected is None or _is_wide_gap(accepted, rejected):
            tries = 1 if len(networks) > 1 else TRIES_AT_ONCE
            if rejected is None:
                percents = self._beyond(accepted, stride, tries)
                stride = max(stride, min(stride * 2, percents[-1] // 2))
            else:
                percents = self._between(accepted, rejected, tries)
            self.try_all(networks, percents)
            for percent in reversed(percents):
                passing = [network for network in networks if accept(self.point(network, percent))]
                if passing:
                    networks = passing
                    accepted = self.top(percent)
                    break
                networks = [self.least_blocked(networks, percent)]
                rejected = self.bottom(percent)
        return Frontier(networks[0], accepted, rejected)

    def settle(self, network: Topology, accepted: int, rejected: int) -> None:
        """Narrow the undecided percentages between these two, with a few thorough trials."""
        for _ in range(SETTLING_ROUNDS):
            if not _is_wide_gap(accepted, rejected):
                break
            percents = self._between(accepted, rejected, TRIES_AT_ONCE)
            self._try_thoroughly(network, percents)
            fitting = [percent for percent in percents if is_planned(self.point(network, percent))]
            accepted = max(map(self.top, fitting), default=accepted)
            missed = [percent for percent in percents if percent > accepted]
            rejected = min(map(self.bottom, missed), default=rejected)
        if accepted > TODAY and not is_planned(self.point(network, TODAY)):
            self._try_thoroughly(network, [TODAY])

    def _try_thoroughly(self, network: Topology, percents: Iterable[int]) -> None:
        """Plan with the effort of `rwa plan`, in place of any earlier trials."""
        options = self.question.options
        options = replace(options, effort=options.effort / self.question.trial_effort)
        thorough = Growth(replace(self.question, options=options), self.workers, "Undecided scales")
        thorough.try_all([network], percents)
        self.trials[network] |= thorough.trials[network]

    def _beyond(self, percent: int, stride: int, count: int) -> list[int]:
        """Return percentages in separate steps above this one, at least `stride` apart."""
        if self.units(percent) > MAX_UNITS:
            raise InputError(
                f"the traffic still fits at scale {percent / 100:g}, past the limit of "
                f"{MAX_UNITS:,} requests for a capacity study; lower --capacity or --target"
            )
        percents = []
        for _ in range(count):
            percent = self.top(percent + stride)
            percents.append(percent)
        return percents

    def _between(self, low: int, high: int, count: int) -> list[int]:
        """Return percentages that divide the traffic between two others about evenly."""
        low_units = self.units(low)
        extra_units = self.units(high) - low_units
        inside = range(low + 1, high)
        percents = []
        for part in range(1, count + 1):
            wanted_units = low_units + extra_units * part / (count + 1)
            position = bisect_left(inside, wanted_units, key=self.units)
            percents.append(inside[min(position, len(inside) - 1)])
        return percents


def _demand_sizes(demands: Demands) -> Counter[Fraction]:
    """Count the demands of each size. A size is the units for each percent, before rounding."""
    line_rate = Fraction(str(demands.line_rate_gbps))
    sizes = Counter[Fraction]()
    for demand in demands.demands:
        if demand.gbps is None:
            units = Fraction(demand.count)
        else:
            units = Fraction(str(demand.gbps)) / line_rate
        if units:
            sizes[units / 100] += 1
    return sizes


def _is_wide_gap(accepted: int, rejected: int) -> bool:
    return rejected - accepted > max(1, accepted // RESOLUTION)


def is_planned(point: LoadPoint) -> bool:
    return point.verdict == "planned"

"""How far traffic can grow, which links run out, and where the next fibres should go."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

from rwa import limits
from rwa.checking.rooms import boundary
from rwa.errors import InputError
from rwa.model import (
    Certificate,
    Demands,
    Equipment,
    Lightpath,
    Link,
    Plan,
    Topology,
    lit_lightpaths,
)
from rwa.model.grids import lit_on_grid
from rwa.model.topology import GridKind
from rwa.model.validate import check_problem
from rwa.monitor import Monitor
from rwa.physics.grid_choice import spacing_for
from rwa.studies.changes import OpticalOptions, checked_plan, with_extra_fibre, without_links
from rwa.studies.growth import Growth, LoadPoint, Question, Trial, is_planned
from rwa.studies.workers import open_workers

CURVE = (0.5, 0.75, 1.1, 1.25, 1.5)  # multiples of the largest planned scale
CANDIDATES = 6  # links that are tried for each addition
SHORTLIST_WORK = 150_000  # units times links, over the candidates that are planned in earnest
MAX_TARGET = 0.5


@dataclass(frozen=True)
class Bottleneck:
    """A link that runs out just past the largest planned scale."""

    link: str
    used: int  # in simplex, in the busier direction
    slots: int  # fibres times the wavelengths, or the slots, on offer
    proved: bool  # it is one of the links that the proof of blocking rests on


@dataclass(frozen=True)
class Upgrade:
    """One more fibre pair on a link, on top of the upgrades before it."""

    link: str
    fibres: int  # after the upgrade
    km: float | None
    scale: float  # the largest that was then planned; 0 if there is still none
    offered: int  # the units of traffic at that scale
    extra_scale: float
    extra_units: int
    blocked_before: int  # at the first scale that missed the target before the upgrade
    blocked_after: int


@dataclass(frozen=True)
class CapacityStudy:
    """The limit of growth. Each point's `scale` can be given to `Demands.scaled`."""

    topology: Topology
    target: float
    today: LoadPoint
    largest_planned: LoadPoint | None  # None if even the smallest traffic misses the target
    smallest_impossible: LoadPoint | None  # None if no scale that was tried has a proof
    curve: tuple[LoadPoint, ...]
    bottlenecks: tuple[Bottleneck, ...]
    upgrades: tuple[Upgrade, ...]
    plan: Plan  # at the largest planned scale, or else at the smallest scale


def capacity_study(
    topology: Topology,
    demands: Demands,
    *,
    existing: Plan | Iterable[Lightpath] = (),
    target: float = 0.0,
    upgrades: int = 3,
    seed: int = 0,
    effort: float = 1.0,
    jobs: int | None = None,
    monitor: Monitor | None = None,
    equipment: Equipment | None = None,
    regenerators: bool = True,
    grid: GridKind | None = None,
    spacing_ghz: float | None = None,
    first_thz: float | None = None,
) -> CapacityStudy:
    """Find the largest scale of `demands` whose blocking ratio is at most `target`.

    Units that no amount of capacity could carry are left out of the ratio. `upgrades` fibre
    pairs are then added one at a time, each where replanning shows that it buys the most.
    The last five options are those of `rwa.plan`.
    """
    check_problem(topology, demands)
    if not 0 <= target <= MAX_TARGET:
        raise InputError(f"--target must be from 0 to {MAX_TARGET} (0.01 is 1%), not {target:g}")
    existing = existing if isinstance(existing, Plan) else tuple(existing)
    spacing_ghz = spacing_for(existing, spacing_ghz)
    optical = OpticalOptions(equipment, regenerators, grid, spacing_ghz, first_thz)
    optical = optical.with_first_frequency(optical.applied(topology), existing)
    topology = optical.applied(topology)
    lit = lit_on_grid(existing, topology.grid, spacing_ghz, optical.first_thz)
    question = Question(demands, lit, target, seed, effort, optical=optical)
    _check_bounded(topology, question)
    with open_workers(monitor or Monitor(), jobs) as workers:
        growth = Growth(question, workers)
        growth.run([topology], [100, 200] if demands.units else [])
        if not demands.units or not growth.trial(topology, 100).point.offered:
            raise InputError("no demand can be routed, so there is no traffic to grow")
        last = growth.frontier([topology], is_planned, 0, stride=100).last
        curve = _curve(growth, topology, last)
        last, impossible = _limits(growth, topology, last)
        added = tuple(_upgrades(growth, topology, last, upgrades))
    best = growth.trial(topology, last or 1)
    today = replace(growth.trial(topology, 100).point, scale=1.0)
    missed = growth.trial(topology, growth.next_tried(topology, last)).point
    curve = [p for p in curve if p.verdict != "undecided" or p.offered > best.point.offered]
    points = {p.offered: p for p in (*curve, missed, today, best.point, impossible or today)}
    return CapacityStudy(
        topology=topology,
        target=target,
        today=today,
        largest_planned=best.point if last else None,
        smallest_impossible=impossible,
        curve=tuple(points[offered] for offered in sorted(points)),
        bottlenecks=_bottlenecks(question.offered(topology), _witness(growth, topology, last)),
        upgrades=added,
        plan=best.plan,
    )


def _check_bounded(topology: Topology, question: Question) -> None:
    """Refuse a question whose answer is "for ever"."""
    limited = {link.id for link in question.offered(topology).links if link.capacity is not None}
    if not limited:
        raise InputError("no link has a capacity, so traffic can grow for ever; give --capacity")
    if len(limited) == len(topology.links):
        return
    options = {"refine": False, **question.optical._asdict()}
    everywhere, unlimited = (
        question.judge(topology, checked_plan(*problem, **options), 1).offered
        for problem in (
            (topology, question.demands),
            without_links(topology, question.demands, limited),
        )
    )
    if unlimited and everywhere - unlimited <= question.target * everywhere:
        raise InputError(
            "links without a capacity can carry this traffic at any scale; give --capacity"
        )


def _curve(growth: Growth, topology: Topology, last: int) -> list[LoadPoint]:
    """Points on both sides of `last`. Scales that the search has tried stand in for near ones."""
    percents = []
    for wanted in (max(1, round((last or growth.top(1)) * multiple)) for multiple in CURVE):
        near = (p for p in growth.trials[topology] if p != last and abs(p - wanted) < wanted / 12)
        percents.append(min(near, key=lambda p: abs(p - wanted), default=wanted))
    growth.run([topology], [100, *percents])
    return [growth.trial(topology, percent).point for percent in percents]


def _limits(growth: Growth, topology: Topology, last: int) -> tuple[int, LoadPoint | None]:
    """The largest percentage planned and the first point proved impossible, as close as may be."""
    impossible = _smallest_impossible(growth, topology, last)
    last = _largest_planned(growth, topology, impossible)
    if impossible is None:
        return last, None
    growth.settle(topology, last, round(impossible.scale * 100))
    impossible = _smallest_impossible(growth, topology, last)
    return _largest_planned(growth, topology, impossible), impossible


def _smallest_impossible(growth: Growth, topology: Topology, last: int) -> LoadPoint | None:
    verdicts = {p: t.point.verdict for p, t in growth.trials[topology].items() if p > last}
    proved = min((p for p, verdict in verdicts.items() if verdict == "impossible"), default=None)
    if proved is None:
        return None
    unproved = max((p for p in verdicts if p < proved), default=last)
    first = growth.frontier(
        [topology], lambda p: p.verdict != "impossible", unproved, first=growth.bottom(proved)
    ).first
    return replace(growth.trial(topology, first).point, scale=first / 100)


def _largest_planned(growth: Growth, topology: Topology, impossible: LoadPoint | None) -> int:
    """The search for a proof may have come upon a plan above the first that was missed."""
    points = {percent: trial.point for percent, trial in growth.trials[topology].items()}
    missed = max(point.scale for point in points.values() if not is_planned(point))
    ceiling = impossible.scale if impossible else missed
    return max((p for p, at in points.items() if is_planned(at) and at.scale < ceiling), default=0)


def _witness(growth: Growth, topology: Topology, last: int) -> Trial:
    """The trial that shows best what runs out above `last`: the nearest, with a proof if any."""
    above = [trial for percent, trial in sorted(growth.trials[topology].items()) if percent > last]
    return next((trial for trial in above if trial.point.verdict == "impossible"), above[0])


def _slots(link: Link) -> int:
    return link.fibres * sum(map(link.offers, range(1, (link.capacity or 0) + 1)))


def _ranked_links(topology: Topology, witness: Trial) -> list[Bottleneck]:
    """The links with a capacity, by their weight in the plan's proof and then fullest first."""
    plan = witness.plan
    channels = Counter(
        (link, tail if plan.direction == "simplex" else None)
        for path in lit_lightpaths(plan)
        for link, tail in zip(path.links, path.path, strict=False)
        for _ in path.spectrum
    )
    used = {link: count for (link, _), count in reversed(channels.most_common())}
    weights, of_blocking = _proof_weights(topology, plan.certificate or Certificate())
    heaviest = max(weights.values(), default=0)
    is_proof = of_blocking or witness.point.verdict == "impossible"
    proved = {name for name in weights if is_proof and 10 * weights[name] >= heaviest}
    links = [
        Bottleneck(link.id, used.get(link.id, 0), _slots(link), link.id in proved)
        for link in topology.links
        if link.capacity is not None
    ]
    return sorted(links, key=lambda b: (-weights[b.link], -b.used / b.slots if b.slots else 0))


def _proof_weights(topology: Topology, proof: Certificate) -> tuple[Counter[str], bool]:
    """Each link's weight with that of its odd cuts, and whether they are those of the blocking."""
    of_blocking = bool(proof.blocking_weights or proof.blocking_cuts)
    weights: Counter[str] = Counter()
    for entry in proof.blocking_weights if of_blocking else proof.weights:
        weights[entry.link] += entry.weight
    for cut in proof.blocking_cuts if of_blocking else proof.cuts:
        weights.update({link.id: cut.weight for link in boundary(topology, cut)})
    return weights, of_blocking


def _bottlenecks(topology: Topology, witness: Trial) -> tuple[Bottleneck, ...]:
    links = _ranked_links(topology, witness)
    proved = [link for link in links if link.proved]
    full = [link for link in links if link.slots and link.used == link.slots]
    return tuple(proved or full or links[:CANDIDATES])


def _upgrades(growth: Growth, topology: Topology, last: int, count: int) -> Iterator[Upgrade]:
    """Add fibres greedily. One that buys nothing alone may still open the way for the next."""

    def offered() -> int:
        return growth.trial(topology, last).point.offered if last else 0

    for number in range(1, count + 1):
        growth.stage = f"Fibre {number} of {count}"
        choice = _best_addition(growth, topology, last)
        if choice is None:
            return
        link, upgraded, reached = choice
        missed = growth.next_tried(topology, last)
        before, after = (growth.trial(n, missed).point.blocked for n in (topology, upgraded))
        units, start = offered(), last
        if reached == last and last:  # what fitted before still fits
            growth.trials[upgraded][last] = growth.trial(topology, last)
        topology, last = upgraded, reached
        yield Upgrade(
            link=link.id,
            fibres=link.fibres + 1,
            km=link.km,
            scale=last / 100,
            offered=offered(),
            extra_scale=(last - start) / 100,
            extra_units=offered() - units,
            blocked_before=before,
            blocked_after=after,
        )


def _best_addition(
    growth: Growth, topology: Topology, last: int
) -> tuple[Link, Topology, int] | None:
    """The link to upgrade, the network that results, and the percentage that it reaches."""
    missed = growth.next_tried(topology, last)
    ranked = _ranked_links(growth.question.offered(topology), _witness(growth, topology, last))
    links = [topology.link_by_id[entry.link] for entry in ranked if entry.slots]
    links = [link for link in links if link.fibres < limits.FIBRES][:CANDIDATES]
    networks = {with_extra_fibre(topology, link.id): link for link in links}
    if not networks:
        return None
    stride = max(1, missed // 16)
    finalists = _shortlist(growth, list(networks), missed + stride)
    growth.run(finalists, [missed])
    best = growth.least_blocked(finalists, missed)
    if ahead := [n for n in finalists if is_planned(growth.trial(n, missed).point)]:
        best, last, _ = growth.frontier(ahead, is_planned, missed, stride=stride)
    return networks[best], best, last


def _shortlist(growth: Growth, networks: list[Topology], percent: int) -> list[Topology]:
    """All of the networks if plans are cheap; else those that the fast greedy method favours."""
    affordable = max(2, SHORTLIST_WORK // (growth.units(percent) * len(networks[0].links)))
    if len(networks) <= affordable:
        return networks
    rough = Growth(replace(growth.question, method="greedy"), growth.workers)
    rough.stage = growth.stage
    rough.run(networks, [percent])
    return sorted(networks, key=lambda n: rough.trial(n, percent).point.blocked)[:affordable]

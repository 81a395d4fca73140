"""Refinement: serve blocked units, then take wavelengths away, by ejection search."""

from dataclasses import dataclass

import numpy as np

from rwa.kernels.jit import Array
from rwa.planning.bounding.claims import Claims
from rwa.planning.fractional import CLOSED, Fractional
from rwa.planning.layers import Job
from rwa.planning.pricing import admission
from rwa.planning.top_up import by_priority, top_up_by_priority
from rwa.routing.legs import Legs
from rwa.search.auction import Tactics
from rwa.search.ejection import Ejection, Terms, new_terms

SLICE = 4_000_000  # work between looks at the clock
SET_UP = 100_000  # the least work that a search counts as
MEAN_ROUTE, DEAREST_ROUTE = 200, 5000  # prices in the auction's 16-bit units
MARGINAL_ROUTE, ANY_UNIT = 400, 1200  # the same, where capacity is short
SWAPPING = Tactics(raise_by=20.0, fade=0.5, fade_every=300, stir=0.4)
CROWD = 10  # waiting units, past which a search is not stuck but short of room
TURNS = 8  # of swapping and squeezing, in one search for more units
SPARE_LAYERS = 32  # of each band, on offer to blocked units


@dataclass(frozen=True)
class Style:
    """One way to run the auction."""

    tactics: Tactics
    sharpness: float = 24.0  # of the congestion prices, as in `Recipe`
    floor: float = 0.05
    markup: float = 1.0  # a unit is worth its cheapest route, and this share more
    jitter: int = 4
    crowd: int = 5  # raises grow while no more than this many extra units wait


STYLES = (
    Style(Tactics(4.0, 0.8, 5000, 0.3), sharpness=40.0, floor=0.03),
    Style(Tactics(2.0, 0.95, 5000, 0.1), markup=0.6),
    Style(Tactics(30.0, 0.9, 5000, 0.4), sharpness=150.0, floor=0.01, crowd=20),
    Style(Tactics(1.0, 0.9, 5000, 0.03), jitter=1),
    Style(Tactics(10.0, 0.7, 5000, 0.5), markup=2.0, jitter=12),
)


class Refiner:
    def __init__(self, claims: Claims, style: Style) -> None:
        self.claims, self.style = claims, style

    def improve(self, job: Job, work: float) -> Legs:
        """Legs that serve more or use fewer wavelengths, or else as good as the job's."""
        if (job.legs.layer < 0).any():
            job, work = job._replace(legs=self.serve(job, work)), work / 4
        return self.compact(job, work)

    def serve(self, job: Job, work: float) -> Legs:
        """Serve more units, highest priority first."""
        short = len(np.unique(job.problem.priority[job.legs.task[job.legs.layer < 0]]))

        def serve(trial: Job, priority: int) -> Legs:
            if not (trial.clock.running() and self.claims.could_serve_more(trial.legs, priority)):
                return trial.legs
            return self._serve(trial, priority, work / short)

        legs = by_priority(job, serve, keep_equal=len(job.problem.priorities) == 1)
        return top_up_by_priority(job._replace(legs=legs))

    def _serve(self, job: Job, priority: int, work: float) -> Legs:
        """Take turns at swapping units for cheaper ones, and at squeezing a few more in.

        Swapping values all units alike, so it settles which are served. Squeezing values each by
        the room that it needs, so that long paths displace short ones, which fit into the gaps.
        """
        problem, layers, legs = job.problem, job.layers, job.legs
        own, higher = problem.priority == priority, problem.priority > priority
        count = np.where(own, problem.count, problem.served(legs) * higher)
        used = layers.in_use(legs)
        lanes = np.union1d(used, layers.spare(used, min(int((legs.layer < 0).sum()), SPARE_LAYERS)))
        slots = layers.free(lanes).sum(axis=0, dtype=np.float64)
        worth = np.where(higher[legs.task] & (legs.layer >= 0), len(legs.task) + 1, own[legs.task])
        most = self.claims.blocking.proof.most(count)
        if most == count.sum():  # all may fit
            legs = self._run(
                job, lanes, worth, self._packing_terms(job, count, slots), work / 2
            ).result()
        if problem.served(legs).sum() >= most or not job.clock.running():
            return legs
        routing = admission(job, count, slots)
        price = np.minimum(routing.price, 1.0) * MARGINAL_ROUTE
        distance, stock = routing.survey(price), routing.flows.kept
        value = ANY_UNIT * np.where(higher, 4.0, 1.0)
        swapping = new_terms(problem.graph, problem.rules, price, value, stock, self.style.jitter)
        squeezing = swapping._replace(value=distance * (1 + self.style.markup) + 1)
        for _ in range(TURNS):
            search = self._run(
                job._replace(legs=legs), lanes, worth, swapping, 0.3 * work / TURNS, SWAPPING
            )
            legs, left = search.result(), 0.7 * work / TURNS
            while left > 0 and problem.served(legs).sum() < most and job.clock.running():
                waiting = np.flatnonzero((legs.layer < 0) & legs.leads & (worth > 0))
                luck = distance[legs.task[waiting]] * (1 + 0.3 * job.rng.random(len(waiting)))
                wanted = legs.layer >= 0
                wanted[waiting[np.argsort(luck)[:2]]] = True
                search = self._run(job._replace(legs=legs), lanes, worth * wanted, squeezing, left)
                legs, left = search.result(), left - search.work - SET_UP
            if left > 0:
                break
        return legs

    def compact(self, job: Job, work: float) -> Legs:
        """Take away one wavelength after another, until the bound or one resists all the work."""
        layers, legs, terms = job.layers, job.legs, None
        while len(used := layers.in_use(legs)) > self.claims.fewest_wavelengths(legs):
            if not job.clock.running():
                break
            job = job._replace(legs=legs)
            if terms is None:
                slots = layers.free(used).sum(axis=0, dtype=np.float64)
                terms = self._packing_terms(job, job.problem.served(legs), slots)
            victims = _victims(job, used)
            for victim in victims:
                search = self._run(
                    job, used[used != victim], legs.layer >= 0, terms, work / len(victims)
                )
                if not search.waiting:
                    legs = search.result()
                    break
            else:
                break
        return legs

    def _packing_terms(self, job: Job, count: Array, slots: Array) -> Terms:
        """Terms for fitting all of these units in: each is worth the room that it needs."""
        problem, style = job.problem, self.style
        routing = Fractional(problem.graph, problem.rules, problem.screening.routes, True)
        routing.carry(count)
        price = np.zeros(len(slots))
        for turn in range(16):  # gently at first, and then the last half is averaged
            if turn == 0 or job.clock.running():
                routing.balance(slots, 8 if turn < 4 else style.sharpness, style.floor)
            price += np.where(slots > 0, routing.price, 1.0) * (turn >= 8)
        distance = np.minimum(routing.survey(price), CLOSED)
        scale = min(
            MEAN_ROUTE / np.average(distance, weights=count), DEAREST_ROUTE / distance.max()
        )
        value, stock = distance * scale * (1 + style.markup) + 1, routing.flows.kept
        return new_terms(problem.graph, problem.rules, price * scale, value, stock, style.jitter)

    def _run(
        self,
        job: Job,
        lanes: Array,
        worth: Array,
        terms: Terms,
        work: float,
        tactics: Tactics | None = None,
    ) -> Ejection:
        graph, rules, free = job.problem.graph, job.problem.rules, job.layers.free(lanes)
        search = Ejection(graph, rules, job.legs, lanes, free, worth, terms, job.rng)
        steer, tactics, fewest = tactics is None, tactics or self.style.tactics, search.waiting
        while search.waiting and search.work < work and job.clock.running():
            job.clock.progress("refinement", search.work, work, f"trying {len(lanes)} wavelengths")
            search.run(tactics, min(SLICE, work / 20, work - search.work) + 1)
            fewest = min(fewest, search.waiting)
            if steer:  # larger raises free a search that is stuck, and melt one that is not
                step = 1.25 if search.waiting <= min(fewest, CROWD) + self.style.crowd else 0.8
                tactics = tactics._replace(raise_by=min(max(tactics.raise_by * step, 0.5), 300.0))
        return search


def _victims(job: Job, used: Array) -> list[int]:
    """The emptiest layer in each of the three least roomy bands."""
    layers, legs, placed = job.layers, job.legs, job.legs.placed
    load = np.bincount(legs.layer[placed], legs.hops[placed], len(layers))
    emptiest = {layers.band[k]: k for k in sorted(used[layers.lit :], key=lambda k: -load[k])}
    return sorted(emptiest.values(), reverse=True)[:3]

"""Refinement: serve blocked units, then take wavelengths away, by ejection search."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from rwa.kernels.jit import Array
from rwa.planning.claims import Claims
from rwa.planning.drafts import admission
from rwa.planning.fractional import CLOSED, Fractional
from rwa.planning.layers import Job
from rwa.planning.top_up import by_priority, top_up_by_priority
from rwa.routing.legs import Legs
from rwa.search.auction import Tactics
from rwa.search.ejection import Ejection, Terms, new_terms

SLICE = 10_000_000  # work between looks at the clock


@dataclass(frozen=True)
class Style:
    """One way to run the auction, where the mean unit's cheapest route costs 200."""

    tactics: Tactics
    sharpness: float = 24.0  # of the congestion prices, as in `Recipe`
    floor: float = 0.05
    markup: float = 1.0  # a unit is worth its cheapest route, and this share more
    jitter: int = 4


STYLES = (
    Style(Tactics(10.0, 0.7, 5000, 0.5)),
    Style(Tactics(2.0, 0.97, 5000, 0.3)),
    Style(Tactics(40.0, 0.8, 5000, 0.3), markup=2.0),
    Style(Tactics(4.0, 0.8, 5000, 0.6), markup=0.5, jitter=1),
    Style(Tactics(20.0, 0.9, 5000, 0.3), sharpness=60.0, jitter=16),
)


class Refiner:
    def __init__(self, claims: Claims, style: Style) -> None:
        self.claims, self.style = claims, style

    def improve(self, job: Job, work: float) -> Legs:
        """Legs that serve more or use fewer wavelengths, or else as good as the job's."""
        if (job.legs.layer < 0).any():
            job = job._replace(legs=top_up_by_priority(job._replace(legs=self.serve(job, work))))
            work /= 4
        return self.compact(job, work)

    def serve(self, job: Job, work: float) -> Legs:
        """Serve more units, highest priority first."""
        problem = job.problem
        short = len(np.unique(problem.priority[job.legs.task[job.legs.layer < 0]]))

        def serve(trial: Job, priority: int) -> Legs:
            if not (trial.clock.running() and self.claims.could_serve_more(trial.legs, priority)):
                return trial.legs
            return self._serve(trial, priority, work / short)

        return by_priority(job, serve)

    def _serve(self, job: Job, priority: int, work: float) -> Legs:
        problem, layers, legs = job.problem, job.layers, job.legs
        own, higher = problem.priority == priority, problem.priority > priority
        count = np.where(own, problem.count, problem.served(legs) * higher)
        used = layers.in_use(legs)
        lanes = np.union1d(used, layers.spare(used, min(int((legs.layer < 0).sum()), 32)))
        slots = layers.free(lanes).sum(axis=0, dtype=np.float64)
        worth = np.where(higher[legs.task] & (legs.layer >= 0), len(legs.task) + 1, own[legs.task])
        most = min(self.claims.blocking.proof.most(count), count.sum())
        if most == count.sum():
            terms = self._packing_terms(job, count, slots)
        else:
            routing = admission(problem, count, slots)
            price = np.minimum(routing.price, 1.0) * 400
            value = np.where(higher, 1600, 600.0)
            terms = new_terms(problem.graph, problem.rules, price, value, routing.flows.kept, 4)
        goal = worth[legs.leads & (worth > 1)].sum() + most - count[higher].sum()
        search = self._search(job, lanes, worth, terms)
        self._run(job, search, work, lambda: search.score >= goal, "serving blocked requests")
        return search.result()

    def compact(self, job: Job, work: float) -> Legs:
        """Take away one wavelength after another, until the bound or one resists all the work."""
        problem, layers, legs, terms = job.problem, job.layers, job.legs, None
        while len(used := layers.in_use(legs)) > self.claims.fewest_wavelengths(legs):
            if terms is None:
                slots = layers.free(used).sum(axis=0, dtype=np.float64)
                terms = self._packing_terms(job, problem.served(legs), slots)
            victims = self._victims(job._replace(legs=legs), used)
            for victim in victims:
                search = self._search(
                    job._replace(legs=legs), used[used != victim], legs.layer >= 0, terms
                )
                self._run(
                    job, search, work / len(victims), lambda: False, f"{len(used)} wavelengths"
                )
                if not search.waiting:
                    legs = search.result()
                    break
            else:
                break
        return legs

    def _victims(self, job: Job, used: Array) -> list[int]:
        """The emptiest layer in each of the least roomy bands."""
        layers, legs, placed = job.layers, job.legs, job.legs.placed
        used = used[layers.lit :]
        load = np.bincount(legs.layer[placed], legs.hops[placed], len(layers))
        emptiest = {layers.band[layer]: layer for layer in sorted(used, key=lambda k: -load[k])}
        return sorted(emptiest.values(), reverse=True)[:3]

    def _packing_terms(self, job: Job, count: Array, slots: Array) -> Terms:
        """Terms for fitting all of these units in: each is worth the room that it needs."""
        problem, style = job.problem, self.style
        routing = Fractional(problem.graph, problem.rules, problem.screening.routes, True)
        routing.carry(count)
        routing.balance(slots, 8, style.floor, 4)
        price = np.zeros(len(slots))
        for turn in range(12):
            if turn < 5 or job.clock.running():
                routing.balance(slots, style.sharpness, style.floor)
            price += np.where(slots > 0, routing.price, 1.0) * (turn >= 4)
        distance = np.minimum(routing.survey(price), CLOSED)
        scale = min(200 / np.average(distance, weights=count), 5000 / distance.max())
        value = distance * scale * (1 + style.markup)
        return new_terms(
            problem.graph, problem.rules, price * scale, value, routing.flows.kept, style.jitter
        )

    def _search(self, job: Job, lanes: Array, worth: Array, terms: Terms) -> Ejection:
        graph, rules, free = job.problem.graph, job.problem.rules, job.layers.free(lanes)
        return Ejection(graph, rules, job.legs, lanes, free, worth, terms, job.rng)

    def _run(
        self, job: Job, search: Ejection, work: float, done: Callable[[], bool], note: str
    ) -> None:
        while search.waiting and search.work < work and not done() and job.clock.running():
            job.clock.progress("refinement", search.work, work, note)
            search.run(self.style.tactics, min(SLICE, work - search.work + 1))

"""Setting up an auction over some layers, and running it in slices."""

from typing import NamedTuple

import numpy as np

from rwa.kernels.jit import Array
from rwa.kernels.random import random_state
from rwa.routing.graph import Graph
from rwa.routing.legs import UNPLACED, Legs, Routes
from rwa.routing.rules import Rules
from rwa.routing.trees import distances_to
from rwa.search.auction import Tactics, run_auction
from rwa.search.board import SHUT, new_board
from rwa.search.chains import run_chains
from rwa.search.market import BEST, JITTERS, SERVED, WAITING, Market
from rwa.search.scan import WINDOW, new_scan


class Terms(NamedTuple):
    """The prices and values of an auction, in the 16-bit units of its tolls."""

    base: Array  # [channel] whole and positive
    value: Array  # [task]
    stock: Routes
    jitter: int
    targets: Array
    to_go: Array  # [target, node]


def new_terms(
    graph: Graph, rules: Rules, price: Array, value: Array, stock: Routes, jitter: int
) -> Terms:
    base, targets = np.clip(np.rint(price), 1, SHUT // 2), np.unique(rules.target)
    to_go = np.minimum(distances_to(graph, base, targets), SHUT).astype(np.uint16)
    return Terms(base, value, stock, jitter, targets, to_go)


class Ejection:
    """Tries to place the waiting legs on `layers`, whose room is `free[lane, channel]`.

    Legs on any other layer are unplaced first. `worth[leg]` scores its unit: 1 for one that is
    wanted, more for one that must not be lost, and 0 for one that is to be left out.
    """

    def __init__(
        self,
        graph: Graph,
        rules: Rules,
        legs: Legs,
        layers: Array,
        free: Array,
        worth: Array,
        terms: Terms,
        rng: np.random.Generator,
    ) -> None:
        self.graph, self.rules, self.layers = graph, rules, np.append(layers, UNPLACED)
        lane = np.full(max(self.layers.max(), legs.layer.max()) + 2, UNPLACED, np.int32)
        lane[layers] = np.arange(len(layers))
        self.legs = legs.copy()._replace(layer=lane[legs.layer])
        self.best = self.legs.copy()
        self.board = new_board(graph, free, len(legs.task))
        self.scan = new_scan(graph, self.board, terms.base, terms.targets, terms.to_go)
        self.market = _new_market(graph, rules, self.legs, worth, terms, rng)

    @property
    def waiting(self) -> int:
        return int(self.market.tally[WAITING])

    @property
    def score(self) -> int:
        """The worth of the units served in the best state."""
        return int(self.market.tally[BEST])

    @property
    def work(self) -> int:
        return int(self.scan.counters[1])

    def run(self, tactics: Tactics, work: float) -> None:
        """Bid until nothing waits, or for this much more work."""
        state = self.legs, self.best, self.board, self.scan, self.market
        run_auction(self.graph, self.rules, *state, tactics, self.work + int(work))

    def shorten(self, work: float) -> int:
        """Trade places to cut the total length, for this much more work. Return the trades."""
        state = self.legs, self.best, self.board, self.scan, self.market
        return run_chains(self.graph, self.rules, *state, self.work + int(work))

    def result(self) -> Legs:
        """The best state on the caller's layers; the latest, if that is as good."""
        state = self.legs if self.market.tally[SERVED] == self.score else self.best
        legs = state.copy()._replace(layer=self.layers[state.layer].astype(np.int32))
        legs.drop_halves()
        return legs


def _new_market(
    graph: Graph, rules: Rules, legs: Legs, worth: Array, terms: Terms, rng: np.random.Generator
) -> Market:
    count, is_placed = len(legs.task), legs.layer >= 0
    whole = is_placed & ((legs.partner < 0) | is_placed[legs.partner])
    units = np.flatnonzero(legs.leads & ~whole & (worth > 0))
    waiting, place, tally = np.zeros(count, np.int64), np.full(count, -1), np.zeros(5, np.int64)
    waiting[: len(units)], place[units] = units, np.arange(len(units))
    tally[WAITING], tally[[SERVED, BEST]] = len(units), worth[legs.leads & whole].sum()
    ruled = rules.intricate | (rules.zone > 0)
    ruled |= np.isfinite(rules.max_km) | (rules.max_hops < graph.nodes)
    return Market(
        worth=worth.astype(np.int64),
        value=terms.value[legs.task].astype(np.float64),
        raised=np.zeros(count),
        ruled=ruled,
        waiting=waiting,
        place=place,
        changed=np.zeros(count, np.int64),
        is_changed=np.zeros(count, np.bool_),
        tally=tally,
        stock=terms.stock,
        forbidden=np.zeros((2, graph.arcs), np.bool_),
        route=np.zeros(legs.arcs.shape[1], np.int32),
        jitter=rng.integers(0, terms.jitter + 1, (1, JITTERS + WINDOW), np.uint16),
        random=random_state(rng),
    )

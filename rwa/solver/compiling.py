"""Compiling kernels ahead of need, on the cores that would otherwise wait.

Each job runs one part of the solver on a toy instance, which leaves its kernels in the cache.
Helpers take the jobs from the last stage back, while the plan itself works from the first on.
"""

import logging
import os
import subprocess
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import partial

import numpy as np

from rwa.cache import cache_folder
from rwa.model import Demand, Demands, Link, Node, Topology
from rwa.monitor import Monitor
from rwa.solver.budget import Budget
from rwa.solver.construct.first_fit import first_fit
from rwa.solver.construct.greedy import greedy
from rwa.solver.construct.layer_builder import LayerOffer
from rwa.solver.construct.layer_loop import LayerLoop
from rwa.solver.core.instance import Context
from rwa.solver.core.solution import Solution
from rwa.solver.improve.ejection_search import EjectionSearch, new_costs
from rwa.solver.improve.free_routes import take_free_routes
from rwa.solver.kernels.waiting import compilations
from rwa.solver.minsum.subsets import MOST_PORTS
from rwa.solver.params import SolverParams
from rwa.solver.relaxation.fractional import Fractional
from rwa.solver.routing.router import RouteQuery, Router
from rwa.solver.translate.translation import unscreened

_USUAL_JOBS = "prices", "fill", "free routes", "ejection chains", "auction"
_USUAL_KERNELS = 9  # that a first plan compiles


def _toy(leaves: int = 2, duplex: bool = True, avoid: tuple[str, ...] = ()) -> Context:
    """A star, with one request over its first link."""
    links = tuple(Link(f"to {leaf}", "hub", str(leaf)) for leaf in range(leaves))
    star = Topology((Node("hub"), *(Node(link.target) for link in links)), links)
    demands = Demands((Demand("d", "hub", "0", avoid=avoid),), "duplex" if duplex else "simplex")
    instance = unscreened(star, demands)
    instance.first_routes.hops[0, 0] = 1
    return Context(instance, SolverParams(), Budget(Monitor()), np.random.default_rng(0))


def _placed(context: Context) -> Solution:
    solution = context.instance.new_solution()
    solution.layer[:] = 0
    return solution


def _prices() -> None:
    routing = Fractional(context := _toy())
    routing.set_units(context.instance.count)
    routing.balance(np.ones(2), 1.0, 1.0)


def _messages(
    leaves: int = 2, duplex: bool = True, exact: bool = False, avoid: tuple[str, ...] = ()
) -> None:
    context, one = _toy(leaves, duplex, avoid), np.ones(1, np.int64)
    params = replace(context.params.construction.variants[0].min_sum, exact=exact)
    for _ in (loop := LayerLoop(context, context.instance.new_solution(), 0 * one)):
        loop.builder.pass_messages(
            LayerOffer(np.ones(context.instance.network.resources), 0 * one, one, 2.0 * one), params
        )


def _ejection(auction: bool) -> None:
    context, one = _toy(), np.ones(1)
    costs = new_costs(context.instance, np.ones(2), one, context.instance.first_routes, 0)
    search = EjectionSearch(context, _placed(context), np.arange(1), one, costs)
    if auction:
        search.bid(context.params.refinement.swapping, 1)
    else:
        search.shorten(1, 1)


def _router() -> None:
    router = Router.of(_toy().instance)
    router.allows(0, False, (router.search(RouteQuery(0, np.ones(2)), 1) or [])[0].arcs)


JOBS: dict[str, Callable[[], object]] = {
    "prices": _prices,
    "duplex messages": _messages,
    "simplex messages": partial(_messages, duplex=False),
    "messages at hubs": partial(_messages, MOST_PORTS + 1),
    "exact messages at hubs": partial(_messages, MOST_PORTS + 1, exact=True),
    "messages with rules": partial(_messages, avoid=("1",)),
    "fill": lambda: greedy(_toy()),
    "first fit": lambda: first_fit(_toy()),
    "exact routes": _router,
    "auction": partial(_ejection, True),
    "free routes": lambda: take_free_routes(context := _toy(), _placed(context)),
    "ejection chains": partial(_ejection, False),
}


def start_helpers(jobs: Sequence[str], cores: int) -> list[subprocess.Popen[bytes]]:
    """Processes for all cores but one. Each starts with a job of its own."""
    helpers, quiet = [], subprocess.DEVNULL
    for first in range(min(cores - 1, len(jobs)) if cache_folder() else 0):
        command = [sys.executable, "-P", "-m", __name__, *jobs[first:], *jobs[:first]]
        with suppress(OSError):
            environment = {**os.environ, "PYTHONPATH": os.pathsep.join(sys.path)}
            helpers.append(
                subprocess.Popen(command, stdin=quiet, stdout=quiet, stderr=quiet, env=environment)
            )
    return helpers


@contextmanager
def compiling_ahead(jobs: Sequence[str], budget: Budget) -> Iterator[None]:
    """If a kernel is missing from the cache: say so, show progress, and have these jobs done."""
    helpers: list[subprocess.Popen[bytes]] = []
    begun: list[str] = []

    def listener(kernel: str) -> None:
        if not begun:
            logging.getLogger("rwa").warning(
                "Compiling what this problem needs of the solver. This happens once on a machine."
            )
            helpers.extend(start_helpers(jobs, budget.jobs))
        budget.progress(
            "compiling",
            len(begun),
            max(_USUAL_KERNELS, len(begun) + 1),
            kernel.strip("_").replace("_", " "),
        )
        begun.append(kernel)

    compilations.listeners.append(listener)
    try:
        yield
    finally:
        compilations.listeners.remove(listener)
        _stop(helpers)


def compile_usual(monitor: Monitor, cores: int) -> None:
    """Before a study's workers start, compile what nearly all of their plans will need."""
    with compiling_ahead(_USUAL_JOBS[::-1], Budget(monitor, jobs=cores)):
        for name in _USUAL_JOBS:
            JOBS[name]()


def compile_everything(monitor: Monitor, cores: int) -> None:
    """Leave every kernel in the cache."""
    helpers = start_helpers(list(JOBS)[::-1], cores)
    try:
        for done, (name, job) in enumerate(JOBS.items()):
            if not monitor.stop.is_set():
                monitor.progress("compiling", done, len(JOBS), name)
                job()
    finally:
        _stop(helpers)


def _stop(helpers: list[subprocess.Popen[bytes]]) -> None:
    for helper in helpers:
        helper.kill()
        helper.wait()


if __name__ == "__main__":
    for name in sys.argv[1:]:
        JOBS[name]()

"""Compiling kernels ahead of need, on the cores that would otherwise wait.

A *warm-up* runs one part of the solver on a toy instance, which leaves its kernels in the cache.
Background processes take the warm-ups from the last stage back, while the plan itself works from
the first stage on.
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

_USUAL_WARM_UPS = "prices", "fill", "free routes", "ejection chains", "auction"
_USUAL_KERNELS = 9  # that a first plan compiles


def _toy(leaves: int = 2, duplex: bool = True, avoid: tuple[str, ...] = ()) -> Context:
    """A star, with one request over its first link."""
    links = tuple(Link(f"to {leaf}", "hub", str(leaf)) for leaf in range(leaves))
    nodes = (Node("hub"), *(Node(link.target) for link in links))
    demand = Demand("d", "hub", "0", avoid=avoid)
    demands = Demands((demand,), "duplex" if duplex else "simplex")
    instance = unscreened(Topology(nodes, links), demands)
    instance.first_routes.hops[0, 0] = 1  # the route is arc 0
    return Context(instance, SolverParams(), Budget(Monitor()), np.random.default_rng(0))


def _placed(context: Context) -> Solution:
    """A toy's solution, with its one lightpath on the first layer."""
    solution = context.instance.new_solution()
    solution.layer[:] = 0
    return solution


def _prices() -> None:
    context = _toy()
    routing = Fractional(context)
    routing.set_units(context.instance.count)
    routing.balance(np.ones(2), 1.0, 1.0)


def _messages(
    leaves: int = 2, duplex: bool = True, exact: bool = False, avoid: tuple[str, ...] = ()
) -> None:
    context = _toy(leaves, duplex, avoid)
    instance = context.instance
    params = replace(context.params.construction.variants[0].min_sum, exact=exact)
    offer = LayerOffer(
        price=np.ones(instance.network.resources),
        batches=np.zeros(1, np.int64),
        paths=np.ones(1, np.int64),
        reward=np.full(1, 2.0),
    )
    loop = LayerLoop(context, instance.new_solution(), waiting=np.zeros(1, np.int64))
    for _ in loop:
        loop.builder.pass_messages(offer, params)


def _toy_search(context: Context) -> EjectionSearch:
    instance = context.instance
    costs = new_costs(
        instance, price=np.ones(2), value=np.ones(1), known_routes=instance.first_routes, jitter=0
    )
    return EjectionSearch(
        context, _placed(context), layers=np.arange(1), worth=np.ones(1), costs=costs
    )


def _auction() -> None:
    context = _toy()
    _toy_search(context).bid(context.params.refinement.swapping, work=1)


def _ejection_chains() -> None:
    _toy_search(_toy()).shorten(longest=1, work=1)


def _free_routes() -> None:
    context = _toy()
    take_free_routes(context, _placed(context))


def _router() -> None:
    router = Router.of(_toy().instance)
    paths = router.search(RouteQuery(0, np.ones(2)), 1) or []
    router.allows(0, False, paths[0].arcs)


def _grooming() -> None:
    from rwa.solver.grooming.warm_up import warm_up  # most plans never load grooming

    warm_up()


def _survival() -> None:
    from rwa.solver.survival.warm_up import warm_up  # nor restoration

    warm_up()


def _ejection_trees() -> None:
    from rwa.solver.moving.warm_up import warm_up  # nor moves

    warm_up()


WARM_UPS: dict[str, Callable[[], object]] = {
    "prices": _prices,
    "duplex messages": _messages,
    "simplex messages": partial(_messages, duplex=False),
    "messages at hubs": partial(_messages, MOST_PORTS + 1),
    "exact messages at hubs": partial(_messages, MOST_PORTS + 1, exact=True),
    "messages with rules": partial(_messages, avoid=("1",)),
    "fill": lambda: greedy(_toy()),
    "first fit": lambda: first_fit(_toy()),
    "exact routes": _router,
    "auction": _auction,
    "free routes": _free_routes,
    "ejection chains": _ejection_chains,
    "grooming": _grooming,
    "survival": _survival,
    "ejection trees": _ejection_trees,
}


def _start_processes(warm_ups: Sequence[str], cores: int) -> list[subprocess.Popen[bytes]]:
    """Start a process for each core but one. Each does all the warm-ups, in its own order."""
    if not cache_folder():  # they would have nowhere to leave their kernels
        return []
    environment = {**os.environ, "PYTHONPATH": os.pathsep.join(sys.path)}
    quiet = subprocess.DEVNULL
    processes = []
    for first in range(min(cores - 1, len(warm_ups))):
        command = [sys.executable, "-P", "-m", __name__, *warm_ups[first:], *warm_ups[:first]]
        with suppress(OSError):
            processes.append(
                subprocess.Popen(command, stdin=quiet, stdout=quiet, stderr=quiet, env=environment)
            )
    return processes


@contextmanager
def compiling_ahead(warm_ups: Sequence[str], budget: Budget) -> Iterator[None]:
    """If a kernel is missing from the cache: say so, show progress, and start these warm-ups."""
    processes: list[subprocess.Popen[bytes]] = []
    begun: list[str] = []  # the kernels that this process has had to compile

    def listener(kernel: str) -> None:
        if not begun:
            logging.getLogger("rwa").warning(
                "Compiling what this problem needs of the solver. This happens once on a machine."
            )
            processes.extend(_start_processes(warm_ups, budget.jobs))
        expected = max(_USUAL_KERNELS, len(begun) + 1)
        title = kernel.strip("_").replace("_", " ")
        budget.progress("compiling", len(begun), expected, title)
        begun.append(kernel)

    compilations.listeners.append(listener)
    try:
        yield
    finally:
        compilations.listeners.remove(listener)
        _stop(processes)


def compile_usual(monitor: Monitor, cores: int) -> None:
    """Before a study's workers start, compile what nearly all of their plans will need."""
    with compiling_ahead(_USUAL_WARM_UPS[::-1], Budget(monitor, jobs=cores)):
        for name in _USUAL_WARM_UPS:
            WARM_UPS[name]()


def compile_everything(monitor: Monitor, cores: int) -> None:
    """Leave every kernel in the cache."""
    processes = _start_processes(list(WARM_UPS)[::-1], cores)
    try:
        for done, (name, warm_up) in enumerate(WARM_UPS.items()):
            if not monitor.stop.is_set():
                monitor.progress("compiling", done, len(WARM_UPS), name)
                warm_up()
    finally:
        _stop(processes)


def _stop(processes: list[subprocess.Popen[bytes]]) -> None:
    for process in processes:
        process.kill()
        process.wait()


if __name__ == "__main__":
    for name in sys.argv[1:]:
        WARM_UPS[name]()

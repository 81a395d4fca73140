"""The library's planning functions."""

import math
import os
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Literal, get_args

from rwa.errors import InputError
from rwa.model import (
    Demand,
    Demands,
    Direction,
    Lightpath,
    Link,
    Method,
    Node,
    Plan,
    Settings,
    Topology,
    lit_lightpaths,
)
from rwa.model.validate import check_problem
from rwa.monitor import Monitor
from rwa.solver.budget import Budget
from rwa.solver.kernels.jit import compilations
from rwa.solver.params import SolverParams
from rwa.solver.solve import solve
from rwa.solver.translate.translation import Translation, translate

_PARAMS = SolverParams()


def plan(
    topology: Topology,
    demands: Demands,
    *,
    method: Method = "mp",
    seed: int = 0,
    capacity: int | None = None,
    direction: Direction | None = None,
    max_km: float | None = None,
    existing: Plan | Iterable[Lightpath] = (),
    refine: bool = True,
    effort: float = 1.0,
    time_limit: float | None = None,
    jobs: int | None = None,
    monitor: Monitor | None = None,
) -> Plan:
    """Give every unit of demand a route and a wavelength, or a reason why it is blocked.

    `capacity`, `direction` and `max_km` apply to every link or demand. `existing` lightpaths stay
    as they are. Only `mp` is refined: `effort` scales its fixed amount of work, while with a
    `time_limit` in seconds it goes on with `jobs` threads until the bound or the time is reached.
    """
    _check_options(method, get_args(Method), seed, time_limit, jobs, effort)
    settings = Settings(
        capacity, direction, max_km, _line_rate(demands), refine, effort, time_limit
    )
    topology = topology.with_capacity(capacity)
    demands = demands.with_direction(direction).with_max_km(max_km)
    check_problem(topology, demands)
    lit = lit_lightpaths(existing)
    return _run(
        topology, demands, lit, method, settings, seed, _budget(monitor, time_limit, effort, jobs)
    )


def disjoint_paths(
    topology: Topology,
    demands: Demands,
    *,
    method: Literal["mp", "greedy"] = "mp",
    seed: int = 0,
    direction: Direction | None = None,
    reinforcement: float | None = None,
    cumulative: bool = False,
    bounded: bool = False,
    refine: bool = True,
    time_limit: float | None = None,
    jobs: int | None = None,
    monitor: Monitor | None = None,
) -> Plan:
    """Route the most units on wavelength 1 alone, with the least total length.

    `reinforcement` is the paper's rho, and 0 gives plain min-sum. It scales what is added to the
    original costs, as in the paper's experiments, or to the current ones if `cumulative`. Left
    out, a slow cumulative rate is used. `bounded` limits the length of the greedy's paths.
    """
    _check_options(method, ("mp", "greedy"), seed, time_limit, jobs, 1.0)
    if reinforcement is not None and not 0 <= reinforcement <= 1:
        raise InputError(f"the reinforcement must be from 0 to 1, and is {reinforcement}")
    settings = Settings(
        direction=direction,
        line_rate_gbps=_line_rate(demands),
        refine=refine,
        time_limit=time_limit,
        single_layer=True,
        reinforcement=reinforcement,
        cumulative=(cumulative or reinforcement is None) if method == "mp" else None,
        bounded=bounded if method == "greedy" else None,
    )
    check_problem(topology, demands.with_direction(direction))
    links = (replace(link, capacity=int(link.capacity != 0)) for link in topology.links)
    topology, demands = replace(topology, links=tuple(links)), demands.with_direction(direction)
    budget = _budget(monitor, time_limit, _PARAMS.single_layer.shortening_effort, jobs)
    return _run(topology, demands, (), method, settings, seed, budget)


def _run(
    topology: Topology,
    demands: Demands,
    lit: Sequence[Lightpath],
    method: Method,
    settings: Settings,
    seed: int,
    budget: Budget,
) -> Plan:
    result = solve(
        translate(topology, demands, lit, _PARAMS, budget), method, settings, seed, _PARAMS, budget
    )
    stopped = budget.monitor.stop.is_set()
    return replace(result, method=method, seed=seed, settings=settings, interrupted=stopped)


def warm_up() -> None:
    """Compile every kernel, or load it from the cache, by planning a tiny problem."""
    solve(_star(), "mp", Settings(), 0, _PARAMS, Budget(Monitor(), effort=0.001))


def _star() -> Translation:
    """Three units that need three wavelengths where the bound says two, so every stage runs."""
    links = tuple(Link(f"{leaf}-d", leaf, "d") for leaf in "abc")
    pairs = tuple(Demand(pair, pair[0], pair[1]) for pair in ("ab", "bc", "ca"))
    star = Topology(tuple(map(Node, "abcd")), links)
    return translate(star, Demands(pairs), (), _PARAMS, Budget(Monitor()))


def _check_options(
    method: str,
    methods: tuple[str, ...],
    seed: int,
    time_limit: float | None,
    jobs: int | None,
    effort: float,
) -> None:
    checks = [
        (method in methods, f"the method must be one of {', '.join(methods)}, not {method!r}"),
        (seed >= 0, f"the seed must not be negative, and is {seed}"),
        (
            time_limit is None or 0 < time_limit < math.inf,
            "the time limit must be a positive number",
        ),
        (jobs is None or jobs > 0, "the number of jobs must be at least 1"),
        (0 <= effort < math.inf, "the effort must be a number that is not negative"),
    ]
    if faults := [message for holds, message in checks if not holds]:
        raise InputError(*faults)


def _line_rate(demands: Demands) -> float | None:
    usual = demands.line_rate_gbps == Demands.line_rate_gbps
    return (
        None if usual and all(d.gbps is None for d in demands.demands) else demands.line_rate_gbps
    )


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _budget(
    monitor: Monitor | None, time_limit: float | None, effort: float, jobs: int | None
) -> Budget:
    """Compilation is done in one go, and does not count against a time limit."""
    monitor, before = monitor or Monitor(), compilations.seconds
    _star()
    if compilations.seconds > before:
        warm_up()
    seconds = math.inf if time_limit is None else time_limit + compilations.seconds - before
    return Budget(monitor, monitor.started + seconds, effort, jobs or _cores())

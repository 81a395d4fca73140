"""The library's planning functions. They gather their arguments, and pass on one problem."""

from collections.abc import Iterable
from typing import Literal

from rwa.model import (
    Demands,
    Direction,
    Equipment,
    Lightpath,
    Method,
    Plan,
    Protection,
    Topology,
    lit_lightpaths,
)
from rwa.model.problem import PlanningProblem, SearchOptions, reusable, site_list
from rwa.model.topology import GridKind
from rwa.monitor import Monitor
from rwa.planning.attempts import plan_problem, plan_single_layer
from rwa.planning.preparation import SingleLayerVariant


def plan(
    topology: Topology,
    demands: Demands,
    *,
    method: Method = "mp",
    seed: int = 0,
    capacity: int | None = None,
    direction: Direction | None = None,
    max_km: float | None = None,
    existing: Plan | Iterable[Lightpath] | None = (),
    refine: bool = True,
    effort: float = 1.0,
    time_limit: float | None = None,
    jobs: int | None = None,
    monitor: Monitor | None = None,
    equipment: Equipment | None = None,
    regenerators: bool = True,
    grid: GridKind | None = None,
    spacing_ghz: float | None = None,
    first_thz: float | None = None,
    grooming: bool | None = None,
    switch: str | Iterable[str] = (),
    restoration: Protection | None = None,
    protection: Protection | None = None,
    max_moves: int | None = None,
) -> Plan:
    """Give every request a route and its spectrum, or a reason why it is blocked.

    With `equipment`, each lightpath also gets a mode, and paths get `regenerators` where needed.
    `grid` converts the topology to the fixed or the flexible grid. On the fixed grid, wavelengths
    are `spacing_ghz` apart, and the first is at `first_thz`. Both default to what an `existing`
    plan records. Otherwise the spacing is 50 GHz, and the first frequency is the lowest that a
    GNPy library can light, or 191.35 THz.

    With `grooming`, the clients of different demands share trunks. It is on by default if any
    demand has a `client`, or if `existing` has trunks. `switch` names further sites at which a
    client may change trunks, or is "all".

    `restoration` or `protection` applies to each demand that asks for neither. It names the
    failures to be survived: "link", "srlg" or "node".

    `existing` lightpaths stay as they are, unless `max_moves` allows some make-before-break moves
    to serve more requests or to save cost. The plan then lists these in `moves`.

    `capacity`, `direction` and `max_km` apply to every link or demand. Only `mp` is refined:
    `effort` scales its fixed amount of work, while with a `time_limit` in seconds it goes on with
    `jobs` threads until the bound or the time is reached. The limit counts from the creation of the
    `monitor`, if one is given.

    The plan is checked to be feasible before it is returned. `RwaError` is raised if it is not.
    """
    problem = PlanningProblem(
        topology,
        demands,
        existing=reusable(existing),
        equipment=equipment,
        capacity=capacity,
        direction=direction,
        max_km=max_km,
        regenerators=regenerators,
        grid=grid,
        spacing_ghz=spacing_ghz,
        first_thz=first_thz,
        grooming=grooming,
        switch=site_list(switch),
        restoration=restoration,
        protection=protection,
        max_moves=max_moves,
    )
    options = SearchOptions(method, seed, refine, effort, time_limit, jobs)
    return make_plan(problem, options, monitor)


def make_plan(
    problem: PlanningProblem, options: SearchOptions, monitor: Monitor | None = None
) -> Plan:
    """What `rwa.plan` returns."""
    if problem.max_moves and lit_lightpaths(problem.existing):
        from rwa.planning.admitting import plan_with_moves  # most plans never load this

        return plan_with_moves(problem, options, monitor or Monitor())
    return plan_problem(problem, options, monitor)


def defragment(
    topology: Topology,
    demands: Demands,
    existing: Plan | Iterable[Lightpath],
    *,
    max_moves: int | None = None,
    seed: int = 0,
    capacity: int | None = None,
    direction: Direction | None = None,
    max_km: float | None = None,
    effort: float = 1.0,
    time_limit: float | None = None,
    monitor: Monitor | None = None,
    equipment: Equipment | None = None,
    regenerators: bool = True,
    grid: GridKind | None = None,
    spacing_ghz: float | None = None,
    first_thz: float | None = None,
    grooming: bool | None = None,
    switch: str | Iterable[str] = (),
    restoration: Protection | None = None,
    protection: Protection | None = None,
) -> Plan:
    """Move `existing` lightpaths down the spectrum, make before break, to free a block at its top.

    The aims are the lowest highest wavelength or slot, and then the fewest moves. The plan is that
    of the final state, with the steps in `moves`. It is safe to stop after any of them. Requests
    that are not lit stay blocked. The other arguments are those of `plan`.
    """
    from rwa.planning.defragmenting import defragment_problem

    problem = PlanningProblem(
        topology,
        demands,
        existing=reusable(existing),
        equipment=equipment,
        capacity=capacity,
        direction=direction,
        max_km=max_km,
        regenerators=regenerators,
        grid=grid,
        spacing_ghz=spacing_ghz,
        first_thz=first_thz,
        grooming=grooming,
        switch=site_list(switch),
        restoration=restoration,
        protection=protection,
        max_moves=max_moves,
    )
    options = SearchOptions(seed=seed, effort=effort, time_limit=time_limit)
    return defragment_problem(problem, options, monitor)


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

    `reinforcement` is how strongly beliefs are fed back into the costs, and 0 gives plain min-sum.
    The feedback is added to the original costs, or to the current ones if `cumulative`. Without
    it, a slow cumulative rate is used. `bounded` limits the length of the greedy method's paths.
    """
    problem = PlanningProblem(topology, demands, direction=direction)
    options = SearchOptions(method, seed, refine, time_limit=time_limit, jobs=jobs)
    variant = SingleLayerVariant(reinforcement, cumulative, bounded)
    return plan_single_layer(problem, options, variant, monitor)

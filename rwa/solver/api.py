"""The library's planning functions."""

import logging
import math
import os
from collections.abc import Iterable, Sequence
from copy import copy
from dataclasses import replace
from threading import Event
from typing import Literal, get_args

from rwa.checking import as_planned
from rwa.checking.modes import Optics, optics_of
from rwa.checking.unchecked import unchecked_osnr
from rwa.checking.verdict import feasibility_faults, refuse_own_plan
from rwa.errors import InputError
from rwa.model import (
    Demands,
    Direction,
    Equipment,
    Lightpath,
    Method,
    Plan,
    Settings,
    Topology,
)
from rwa.model.frequencies import Grid
from rwa.model.grids import lit_on_grid, renumbered
from rwa.model.names import some
from rwa.model.topology import SPACING_GHZ, GridKind
from rwa.model.validate import check_equipment, check_problem
from rwa.monitor import Monitor
from rwa.physics.grid_choice import first_frequency_for, spacing_for
from rwa.solver.budget import Budget
from rwa.solver.compiling import compiling_ahead
from rwa.solver.kernels.waiting import compilations
from rwa.solver.params import SolverParams
from rwa.solver.solve import solve
from rwa.solver.translate.fibres import with_fibres
from rwa.solver.translate.translation import Caution, translate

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
    equipment: Equipment | None = None,
    regenerators: bool = True,
    grid: GridKind | None = None,
    spacing_ghz: float | None = None,
    first_thz: float | None = None,
) -> Plan:
    """Give every request a route and its spectrum, or a reason why it is blocked.

    With `equipment`, each lightpath also gets a mode, and paths get `regenerators` where needed.
    `grid` converts the topology, whose fixed grid has `spacing_ghz` between its wavelengths, and
    wavelength 1 at `first_thz`. They default to what an `existing` plan records, and else to
    50 GHz and to the lowest frequency that a GNPy library can light, or 191.35 THz.
    `capacity`, `direction` and `max_km` apply to every link or demand. `existing` lightpaths stay
    as they are. Only `mp` is refined: `effort` scales its fixed amount of work, while with a
    `time_limit` in seconds it goes on with `jobs` threads until the bound or the time is reached.

    The plan is checked to be feasible before it is returned. `RwaError` is raised if it is not.
    """
    _check_options(method, get_args(Method), seed, time_limit, jobs, effort)
    existing = existing if isinstance(existing, Plan) else tuple(existing)
    spacing_ghz = spacing_for(existing, spacing_ghz)
    if grid not in (None, *get_args(GridKind)) or not 0 < spacing_ghz < math.inf:
        raise InputError("the grid must be fixed or flexible, and its spacing above 0")
    if first_thz is not None:
        Grid(spacing_ghz, first_thz)  # refuses a frequency that is not in THz
    uses_spacing = equipment or grid or (topology.grid == "flexible" and existing)
    has_own_frequencies = first_thz is not None or spacing_ghz != SPACING_GHZ
    settings = Settings(
        *(capacity, direction, max_km, _line_rate(demands), refine, effort, time_limit),
        grid=grid,
        spacing_ghz=spacing_ghz if uses_spacing or has_own_frequencies else None,
        regenerators=regenerators or not equipment,
        transceiver=equipment.library.transceiver if equipment and equipment.library else None,
    )
    topology, demands = as_planned(topology, demands, settings)
    check_problem(topology, demands)
    monitor = monitor or Monitor()
    patient = copy(monitor)
    patient.stop = Event()  # no valid plan can be made without the signal quality
    if equipment:
        check_equipment(topology, equipment)
        equipment = equipment.with_rounded_costs()
    if first_thz is None:
        first_thz = first_frequency_for(topology, equipment, existing, spacing_ghz, patient)
    if first_thz is not None:
        settings = replace(settings, first_thz=first_thz)
        topology = renumbered(topology, Grid(spacing_ghz, first_thz))
    lit = lit_on_grid(existing, topology.grid, spacing_ghz, first_thz)
    optics = _optics(topology, demands, equipment, settings, patient) if equipment else None
    demands = _with_widths_settled(topology, demands, equipment)
    budget = _budget(monitor, time_limit, effort, jobs)
    return _run(topology, demands, lit, optics, method, settings, seed, budget)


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
    if topology.grid == "flexible":
        raise InputError("disjoint paths share one wavelength, so they need the fixed grid")
    topology, demands = as_planned(
        topology, _with_widths_settled(topology, demands, None), settings
    )
    budget = _budget(monitor, time_limit, _PARAMS.single_layer.shortening_effort, jobs)
    return _run(topology, demands, (), None, method, settings, seed, budget)


def _run(
    topology: Topology,
    demands: Demands,
    lit: Sequence[Lightpath],
    optics: Optics | None,
    method: Method,
    settings: Settings,
    seed: int,
    budget: Budget,
) -> Plan:
    """Solve; and again with more caution, in the rare case that the plan could not be lit."""
    kernels = ["fill"]
    if method == "mp" and settings.refine:
        kernels = ["ejection chains", "free routes", "fill"]
    caution = Caution()
    while True:
        with compiling_ahead(kernels, budget):
            translation = translate(topology, demands, lit, _PARAMS, budget, optics, caution)
            plan = solve(translation, method, settings, seed, _PARAMS, budget)
        plan, crowded = with_fibres(topology, plan)
        learnt = Caution(
            distrust_sums=caution.distrust_sums or _is_too_noisy(plan, optics),
            crowded=caution.crowded | crowded,
            overfilled=caution.overfilled or translation.inventory.is_overfilled(plan),
        )
        if learnt == caution:
            break
        caution = learnt
    refuse_own_plan(feasibility_faults(topology, demands, plan, lit, optics))
    interrupted = budget.monitor.stop.is_set()
    return replace(plan, method=method, seed=seed, settings=settings, interrupted=interrupted)


def _is_too_noisy(plan: Plan, optics: Optics | None) -> bool:
    """Whether a lightpath that the sums over its links allowed does not work."""
    if optics is None:
        return False
    doubtful = (one for one in plan.lightpaths if (one.margin_db or 0) <= 0)
    return any(any(optics.faults(one)) for one in doubtful)


def _optics(
    topology: Topology, demands: Demands, equipment: Equipment, settings: Settings, monitor: Monitor
) -> Optics:
    """With notices on what cannot be used."""
    optics = optics_of(topology, demands, equipment, settings, monitor)
    spacing_ghz = optics.spacing_ghz
    causes = []
    left_out = [mode for mode in equipment.modes if mode not in optics.usable]
    if slow := [mode.id for mode in left_out if not optics.holds[mode.id]]:
        causes.append(
            f"{some(slow)}: slower than a request of {demands.line_rate_gbps:g} Gb/s (--line-rate)"
        )
    if wide := [mode.id for mode in left_out if optics.holds[mode.id]]:
        causes.append(
            f"{some(wide)}: wider than the grid's {spacing_ghz:g} GHz (--spacing, --grid flexible)"
        )
    if not optics.usable:
        raise InputError(f"no mode can be used: {'; '.join(causes)}")
    for cause in causes:
        logging.getLogger("rwa").warning("modes left out: %s", cause)
    for sentence in unchecked_osnr(topology, optics.usable, by_gnpy=bool(equipment.library)):
        logging.getLogger("rwa").warning("%s", sentence)
    for sentence in optics.spectrum.notices() if optics.spectrum else ():
        logging.getLogger("rwa").warning("%s", sentence)
    return optics


def _with_widths_settled(
    topology: Topology, demands: Demands, equipment: Equipment | None
) -> Demands:
    """A demand's `slots` count on the flexible grid, where no mode says otherwise."""
    wide = [demand.id for demand in demands.demands if demand.slots != 1]
    if wide and equipment:
        logging.getLogger("rwa").warning(
            "the modes give the widths, so slots is not used: %s", some(wide)
        )
        return replace(
            demands, demands=tuple(replace(demand, slots=1) for demand in demands.demands)
        )
    if wide and topology.grid == "fixed":
        raise InputError(f"slots needs the flexible grid (--grid flexible): {some(wide)}")
    return demands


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


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _budget(
    monitor: Monitor | None, time_limit: float | None, effort: float, jobs: int | None
) -> Budget:
    """Compilation does not count against a time limit."""
    monitor, seconds = monitor or Monitor(), math.inf if time_limit is None else time_limit
    return Budget(
        monitor, monitor.started - compilations.seconds + seconds, effort, jobs or cores()
    )

"""Checking a problem, and settling its overrides, its grid and its equipment for the solver."""

import logging
import math
from collections.abc import Sequence
from copy import copy
from dataclasses import replace
from numbers import Integral
from threading import Event
from typing import NamedTuple, get_args

from rwa.checking.modes import ModeRules
from rwa.checking.unchecked import unchecked_osnr
from rwa.errors import InputError
from rwa.model import (
    Demands,
    Equipment,
    Lightpath,
    Method,
    Plan,
    Service,
    Settings,
    Topology,
    lit_lightpaths,
)
from rwa.model.frequencies import Grid
from rwa.model.grids import lit_on_grid, renumbered
from rwa.model.names import some
from rwa.model.problem import PlanningProblem, SearchOptions, as_planned, grooms
from rwa.model.topology import SPACING_GHZ, GridKind
from rwa.model.trunks import beyond_services, lit_services, with_one_mode
from rwa.model.validate import (
    NO_CLIENTS_ON_ONE_WAVELENGTH,
    check_equipment,
    check_problem,
    check_survival,
    check_switches,
)
from rwa.monitor import Monitor
from rwa.physics.grid_choice import first_frequency_for, spacing_for
from rwa.physics.optics import Optics, optics_of
from rwa.planning.inventory import take_inventory
from rwa.solver.translate.inventory import Inventory
from rwa.solver.translate.translation import PreparedProblem

_notices = logging.getLogger("rwa")


class SingleLayerVariant(NamedTuple):
    """The arguments that only `rwa.disjoint_paths` has."""

    reinforcement: float | None
    cumulative: bool
    bounded: bool


def prepare(problem: PlanningProblem, options: SearchOptions, monitor: Monitor) -> PreparedProblem:
    """The problem of `rwa.plan` as the solver takes it. Raises `InputError` if it is unsound."""
    _check_options(options, get_args(Method))
    _check_max_moves(problem.max_moves)
    spacing_ghz = spacing_for(problem.existing, problem.spacing_ghz)
    check_grid(problem.grid, spacing_ghz, problem.first_thz)
    check_survival(problem.protection, problem.restoration)
    settings = _settings(problem, options, spacing_ghz)
    topology, demands = as_planned(problem.topology, problem.demands, settings)
    check_problem(topology, demands)
    _check_grooming(problem)
    _report_dropped_switches(problem, topology)
    _report_dropped_survival(problem, demands)

    equipment = problem.equipment
    if equipment:
        check_equipment(topology, equipment)
        equipment = equipment.with_rounded_costs()
    elif demands.has_clients or settings.grooming:
        _with_widths_settled(topology, demands, None)
        topology, equipment = with_one_mode(topology, demands, spacing_ghz)
        _check_no_equipment_is_needed(problem, equipment)
    # Ctrl-C gives the best plan so far, and no plan is valid without the signal quality.
    unstoppable = copy(monitor)
    unstoppable.stop = Event()
    first_thz = problem.first_thz
    if first_thz is None:
        first_thz = first_frequency_for(
            topology, equipment, problem.existing, spacing_ghz, unstoppable
        )
    if first_thz is not None:
        settings = replace(settings, first_thz=first_thz)
        topology = renumbered(topology, Grid(spacing_ghz, first_thz))
    lit = lit_on_grid(problem.existing, topology.grid, spacing_ghz, first_thz)

    optics = None
    if equipment:
        optics = optics_of(topology, demands, equipment, settings, unstoppable)
        _report_unusable(optics)
    demands = _with_widths_settled(topology, demands, equipment)
    demands = _without_periods(demands)
    lit_plan = problem.existing if isinstance(problem.existing, Plan) else None
    if lit_plan and not lit_plan.restoration:
        lit_plan = None
    unlit = PreparedProblem(topology, demands, Inventory({}, []), optics, settings, lit_plan)
    return with_lit(unlit, lit, lit_services(problem.existing))


def with_lit(
    prepared: PreparedProblem, lit: Sequence[Lightpath], services: Sequence[Service] = ()
) -> PreparedProblem:
    """The problem in which these are the lit lightpaths and services."""
    unserved = beyond_services(prepared.demands, services)
    filling = not prepared.settings.grooming
    inventory = take_inventory(prepared.topology, unserved, lit, mode_rules_of(prepared), filling)
    return prepared._replace(inventory=inventory)


def mode_rules_of(prepared: PreparedProblem) -> ModeRules | None:
    return ModeRules(prepared.optics) if prepared.optics else None


def prepare_single_layer(
    problem: PlanningProblem, options: SearchOptions, variant: SingleLayerVariant
) -> PreparedProblem:
    """The same for `rwa.disjoint_paths`, which offers wavelength 1 alone."""
    _check_options(options, ("mp", "greedy"))
    reinforcement = variant.reinforcement
    if reinforcement is not None and not 0 <= reinforcement <= 1:
        raise InputError(f"the reinforcement must be from 0 to 1, and is {reinforcement}")
    settings = Settings(
        direction=problem.direction,
        line_rate_gbps=_recorded_line_rate(problem.demands),
        refine=options.refine,
        time_limit=options.time_limit,
        single_layer=True,
        reinforcement=reinforcement,
    )
    if options.method == "mp":
        settings = replace(settings, cumulative=variant.cumulative or reinforcement is None)
    else:
        settings = replace(settings, bounded=variant.bounded)
    check_problem(problem.topology, problem.demands.with_direction(problem.direction))
    if problem.demands.has_clients:
        raise InputError(NO_CLIENTS_ON_ONE_WAVELENGTH)
    if problem.demands.has_restoration or problem.demands.diverse_pairs:
        raise InputError(
            "rwa edp plans neither restoration nor diverse_from; "
            "use rwa plan, with --capacity 1 for a single wavelength"
        )
    if problem.topology.grid == "flexible":
        raise InputError("disjoint paths share one wavelength, so they need the fixed grid")
    demands = _with_widths_settled(problem.topology, problem.demands, None)
    topology, demands = as_planned(problem.topology, demands, settings)
    return PreparedProblem(topology, demands, Inventory({}, []), None, settings)


def check_grid(grid: GridKind | None, spacing_ghz: float, first_thz: float | None) -> None:
    if grid not in (None, *get_args(GridKind)) or not 0 < spacing_ghz < math.inf:
        raise InputError("the grid must be fixed or flexible, and its spacing above 0")
    if first_thz is not None:
        Grid(spacing_ghz, first_thz)  # refuses a frequency that is not in THz


def _check_grooming(problem: PlanningProblem) -> None:
    """Refuse unknown switching sites, and lit trunks without grooming."""
    check_switches(problem.topology, problem.switch)
    if grooms(problem):
        return
    for lightpath in lit_lightpaths(problem.existing):
        if lightpath.trunk is not None:
            cause = "lit trunks can be kept only with grooming; leave out --no-grooming"
            raise InputError(lightpath.origin.problem(cause))
    if problem.switch:
        remedy = "leave out --no-grooming" if problem.grooming is False else "give --grooming"
        _notices.warning("--switch has no effect without grooming; %s", remedy)


def _check_no_equipment_is_needed(problem: PlanningProblem, stand_in: Equipment) -> None:
    for lightpath in lit_lightpaths(problem.existing):
        if lightpath.trunk is not None and lightpath.mode not in (None, *stand_in.by_id):
            cause = f"the lit trunk {lightpath.trunk} has the mode {lightpath.mode}"
            raise InputError(lightpath.origin.problem(f"{cause}; give --equipment"))


def _report_dropped_switches(problem: PlanningProblem, topology: Topology) -> None:
    """Say so if the lit plan was made with switches that this one does not have."""
    if not isinstance(problem.existing, Plan) or problem.switch:
        return
    earlier = topology.with_switches(problem.existing.settings.switch)
    if earlier.nodes != topology.nodes:
        sites = some(problem.existing.settings.switch)
        _notices.warning(
            "the lit plan was made with --switch %s; give it again if new clients may switch", sites
        )


def _report_dropped_survival(problem: PlanningProblem, demands: Demands) -> None:
    """Say so if the lit plan had restoration or protection that this one does not ask for."""
    lit = problem.existing
    if not isinstance(lit, Plan) or problem.restoration or problem.protection:
        return
    earlier = demands.with_survival(lit.settings.protection, lit.settings.restoration)
    if earlier != demands:
        option = "restoration" if lit.settings.restoration else "protection"
        kind = getattr(lit.settings, option)
        _notices.warning(
            "the lit plan was made with --%s %s; give it again to keep it", option, kind
        )
    elif lit.restoration and not demands.has_restoration:
        _notices.warning("the lit plan has restoration, but no demand asks for it (--restoration)")


def _check_options(options: SearchOptions, methods: tuple[str, ...]) -> None:
    faults = []
    if options.method not in methods:
        faults.append(f"the method must be one of {', '.join(methods)}, not {options.method!r}")
    if not options.seed >= 0:
        faults.append(f"the seed must not be negative, and is {options.seed}")
    if options.time_limit is not None and not 0 < options.time_limit < math.inf:
        faults.append("the time limit must be a positive number")
    if options.jobs is not None and not options.jobs > 0:
        faults.append("the number of jobs must be at least 1")
    if not 0 <= options.effort < math.inf:
        faults.append("the effort must be a number that is not negative")
    if faults:
        raise InputError(*faults)


def _check_max_moves(max_moves: int | None) -> None:
    is_count = isinstance(max_moves, Integral) and not isinstance(max_moves, bool)
    if max_moves is not None and not (is_count and max_moves >= 0):
        raise InputError(f"max_moves must be a whole number from 0 up, and is {max_moves!r}")


def _settings(problem: PlanningProblem, options: SearchOptions, spacing_ghz: float) -> Settings:
    """What the plan will record. It has the spacing only where that makes a difference."""
    equipment = problem.equipment
    converts_lit = problem.topology.grid == "flexible" and problem.existing
    has_own_frequencies = problem.first_thz is not None or spacing_ghz != SPACING_GHZ
    has_modes = equipment or problem.demands.has_clients or grooms(problem)
    uses_spacing = has_modes or problem.grid or converts_lit or has_own_frequencies
    return Settings(
        capacity=problem.capacity,
        direction=problem.direction,
        max_km=problem.max_km,
        line_rate_gbps=_recorded_line_rate(problem.demands),
        refine=options.refine,
        effort=options.effort,
        time_limit=options.time_limit,
        grid=problem.grid,
        spacing_ghz=spacing_ghz if uses_spacing else None,
        regenerators=problem.regenerators or not equipment,
        transceiver=equipment.library.transceiver if equipment and equipment.library else None,
        grooming=grooms(problem) or problem.grooming,
        switch=problem.switch,
        restoration=None if problem.restoration == "none" else problem.restoration,
        protection=None if problem.protection == "none" else problem.protection,
        max_moves=None if problem.max_moves is None else int(problem.max_moves),
    )


def _recorded_line_rate(demands: Demands) -> float | None:
    """None if the line rate is the default, and no demand is stated in Gb/s."""
    is_default = demands.line_rate_gbps == Demands.line_rate_gbps
    if is_default and all(demand.gbps is None for demand in demands.demands):
        return None
    return demands.line_rate_gbps


def _report_unusable(optics: Optics) -> None:
    """Give notice of the modes and the spectrum that cannot be used. Refuse if no mode can."""
    left_out = [mode for mode in optics.equipment.modes if mode not in optics.usable]
    slow = [mode.id for mode in left_out if not mode.carries(optics.least_request_gbps)]
    wide = [mode.id for mode in left_out if mode.carries(optics.least_request_gbps)]
    causes = []
    if slow:
        rate = f"{optics.least_request_gbps:g} Gb/s"
        causes.append(f"{some(slow)}: slower than a request of {rate} (--line-rate)")
    if wide:
        spacing = f"{optics.spacing_ghz:g} GHz"
        causes.append(f"{some(wide)}: wider than the grid's {spacing} (--spacing, --grid flexible)")
    if not optics.usable:
        raise InputError(f"no mode can be used: {'; '.join(causes)}")
    sentences = [f"modes left out: {cause}" for cause in causes]
    by_gnpy = bool(optics.equipment.library)
    sentences += unchecked_osnr(optics.topology, optics.usable, by_gnpy=by_gnpy)
    if optics.spectrum:
        sentences += optics.spectrum.notices()
    for sentence in sentences:
        _notices.warning("%s", sentence)


def _without_periods(demands: Demands) -> Demands:
    timed = [one.id for one in demands.demands if (one.period, one.until) != (None, None)]
    if not timed:
        return demands
    _notices.warning(
        "period and until are for rwa rollout; here these demands are all needed at once: %s",
        some(timed),
    )
    untimed = (replace(one, period=None, until=None) for one in demands.demands)
    return replace(demands, demands=tuple(untimed))


def _with_widths_settled(
    topology: Topology, demands: Demands, equipment: Equipment | None
) -> Demands:
    """A demand's `slots` count only on the flexible grid, and only where there are no modes."""
    wide = [demand.id for demand in demands.demands if demand.slots != 1]
    if wide and equipment:
        _notices.warning("the modes give the widths, so slots is not used: %s", some(wide))
        narrowed = (replace(demand, slots=1) for demand in demands.demands)
        return replace(demands, demands=tuple(narrowed))
    if wide and topology.grid == "fixed":
        raise InputError(f"slots needs the flexible grid (--grid flexible): {some(wide)}")
    return demands

"""Reading the problem that a command line describes, and a finished plan that was made for it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from rwa.cli.console import note
from rwa.errors import InputError, Problem
from rwa.model import Demands, Direction, Equipment, Lightpath, Plan, Protection, Settings, Topology
from rwa.model.problem import PlanningProblem, as_planned, site_list
from rwa.model.topology import SPACING_GHZ, GridKind
from rwa.model.validate import check_survival

if TYPE_CHECKING:
    from rwa.formats.column_choices import ColumnChoices
    from rwa.formats.problem_files import ProblemPaths

_TABLES = (".csv", ".tsv", ".xlsx", ".xls")
_SURVIVAL = ("restoration", "protection")  # a flag for either replaces both of a plan's settings


@dataclass(frozen=True)
class LoadedProblem:
    """What the files hold. `settings` are the overrides in force, not all of them yet applied."""

    topology: Topology
    demands: Demands
    existing: Plan | tuple[Lightpath, ...] | None
    equipment: Equipment | None
    settings: Settings

    def for_planning(self) -> PlanningProblem:
        """Return the problem with its overrides beside it, so that a plan will record them."""
        settings = self.settings
        return PlanningProblem(
            self.topology,
            self.demands,
            existing=self.existing or (),
            equipment=self.equipment,
            capacity=settings.capacity,
            direction=settings.direction,
            max_km=settings.max_km,
            regenerators=settings.regenerators,
            grid=settings.grid,
            spacing_ghz=settings.spacing_ghz or SPACING_GHZ,
            first_thz=settings.first_thz,
            grooming=settings.grooming,
            switch=settings.switch,
            restoration=settings.restoration,
            protection=settings.protection,
        )

    def for_study(self) -> PlanningProblem:
        """Return the problem with its overrides applied, since a study goes on to edit it.

        The switches stay beside it, to be checked and recorded.
        """
        settings = replace(self.settings, switch=())
        topology, demands = as_planned(self.topology, self.demands, settings)
        return replace(
            self.for_planning(),
            topology=topology,
            demands=demands,
            capacity=None,
            direction=None,
            max_km=None,
            restoration=None,
            protection=None,
        )


class LoadedPlan(NamedTuple):
    """A finished plan, and the problem that it was made for."""

    problem: LoadedProblem
    plan: Plan
    overrides: dict[str, Any]  # those that the plan records and that no flag replaced


@dataclass(frozen=True)
class ProblemFiles:
    """The input files of a command, and the frequency by which their spectrum is numbered."""

    topology: Path
    requests: Path | None
    existing: Path | None
    equipment: Path | None
    first_thz: float | None
    columns: Sequence[str] = ()  # each as HEADING=FIELD

    @property
    def paths(self) -> tuple[Path | None, ...]:
        return self.topology, self.requests, self.existing, self.equipment

    def load(self, settings: Settings) -> LoadedProblem:
        if settings.transceiver is not None and not self.equipment:
            raise InputError("--transceiver picks a type from a GNPy library; give --equipment")
        contents = self._reader.read(self._with_first_frequency(settings))
        self._choices.check()
        return LoadedProblem(*contents)

    def load_planned(self, plan_file: Path, flags: Settings) -> LoadedPlan:
        """Read a plan and its problem. The `flags` replace the settings that the plan records."""
        from rwa.checking.verdict import needs_equipment
        from rwa.formats.problem_files import numbering

        flags = self._with_first_frequency(flags)
        plan = self._read_plan_alone(plan_file, flags)
        if plan.settings.transceiver is not None and not self.equipment:
            raise _lacks_equipment(plan_file)
        settings, overrides = _settings_in_force(plan.settings, flags)
        # The plan is numbered already, so neither a library nor a lit plan may move its grid.
        problem = self.load(replace(settings, **numbering(settings)))
        if not self.equipment and needs_equipment(plan, problem.demands):
            raise _lacks_equipment(plan_file)
        if plan_file.is_file() and plan_file.suffix.lower() != ".json":
            # A table is read again, now that its rows can be matched with the demands.
            plan = self._reader.read_plan(
                plan_file, problem.topology, problem.demands, problem.equipment, flags
            )
        return LoadedPlan(problem, replace(plan, settings=settings), overrides)

    def _read_plan_alone(self, plan_file: Path, flags: Settings) -> Plan:
        """Read a plan without the demands, to learn the settings under which to read those."""
        from rwa.formats import load_topology
        from rwa.formats.problem_files import notices_withheld, numbering

        is_table = plan_file.suffix.lower() in _TABLES
        with notices_withheld():  # the plan may yet ask for another grid
            topology = load_topology(
                self.topology, grid=flags.grid, columns=self._choices, **numbering(flags)
            )
            equipment = self._reader.read_equipment(flags) if is_table else None
        return self._reader.read_plan(plan_file, topology, None, equipment, flags)

    def _with_first_frequency(self, settings: Settings) -> Settings:
        return replace(settings, first_thz=self.first_thz or settings.first_thz)

    @cached_property
    def _reader(self) -> "ProblemPaths":
        from rwa.formats.problem_files import ProblemPaths

        return ProblemPaths(
            self.topology, self.requests, self.existing, self.equipment, self._choices
        )

    @cached_property
    def _choices(self) -> "ColumnChoices":
        from rwa.formats.column_choices import ColumnChoices

        return ColumnChoices.from_flags(self.columns)


def flag_settings(
    capacity: int | None,
    direction: Direction | None,
    max_km: float | None,
    line_rate: float | None,
    transceiver: str | None,
    no_regenerators: bool,
    grid: GridKind | None,
    spacing: float | None,
    grooming: bool | None,
    switch: Sequence[str] | None,
    restoration: Protection | None = None,
    protection: Protection | None = None,
) -> Settings:
    """Gather the flags that change a problem. Those that were not given keep their defaults."""
    check_survival(protection, restoration)
    return Settings(
        capacity=capacity,
        direction=direction,
        max_km=max_km,
        line_rate_gbps=line_rate,
        grid=grid,
        spacing_ghz=spacing,
        regenerators=not no_regenerators,
        transceiver=transceiver,
        grooming=grooming,
        switch=site_list(switch or ()),
        restoration=restoration,
        protection=protection,
    )


def _lacks_equipment(plan_file: Path) -> InputError:
    cause = "this plan has modes; give the equipment that it was made with (--equipment)"
    return InputError(Problem(cause, str(plan_file)))


def _settings_in_force(recorded: Settings, flags: Settings) -> tuple[Settings, dict[str, Any]]:
    """Return the settings, and those of them that only the plan asked for. A flag always wins."""
    from rwa.checking.problem import described, recorded_overrides

    given = {name: value for name, value in vars(flags).items() if value != getattr(Settings, name)}
    if "capacity" in given:
        given["single_layer"] = False
    if any(given.get(name, "none") != "none" for name in _SURVIVAL):
        given |= {name: getattr(flags, name) for name in _SURVIVAL}
    overrides = recorded_overrides(recorded)
    from_plan = {name: value for name, value in overrides.items() if name not in given}
    if from_plan:
        note(f"applying what the plan records: {described(from_plan)}")
    return replace(recorded, **given), from_plan

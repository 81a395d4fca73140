"""Reading the problem that a command line describes, and a finished plan that was made for it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from rwa.cli.console import notices_withheld, tell
from rwa.errors import InputError, Problem
from rwa.model import Demands, Direction, Equipment, Plan, Settings, Topology
from rwa.model.topology import SPACING_GHZ, GridKind

if TYPE_CHECKING:
    from rwa.formats.column_choices import ColumnChoices

_TABLES = (".csv", ".tsv", ".xlsx", ".xls")


@dataclass(frozen=True)
class LoadedProblem:
    """What the files hold. `settings` are the overrides in force, not all of them yet applied."""

    topology: Topology
    demands: Demands
    existing: Plan | None
    equipment: Equipment | None
    settings: Settings

    def as_planned(self) -> tuple[Topology, Demands]:
        from rwa.checking import as_planned

        return as_planned(self.topology, self.demands, self.settings)

    def optical_options(self) -> dict[str, Any]:
        """The keywords on equipment and the grid that `rwa.plan` and the studies share."""
        return {
            "equipment": self.equipment,
            "regenerators": self.settings.regenerators,
            "grid": self.settings.grid,
            "spacing_ghz": self.settings.spacing_ghz or SPACING_GHZ,
        }


@dataclass(frozen=True)
class ProblemFiles:
    """The input files of a command, and the frequency by which their spectrum is numbered."""

    topology: Path
    requests: Path | None
    existing: Path | None
    equipment: Path | None
    first_thz: float
    columns: Sequence[str] = ()  # each as HEADING=FIELD

    @property
    def paths(self) -> tuple[Path | None, ...]:
        return self.topology, self.requests, self.existing, self.equipment

    def load(self, settings: Settings) -> LoadedProblem:
        from rwa.formats import load_plan, load_problem

        if settings.transceiver is not None and not self.equipment:
            raise InputError("--transceiver picks a type from a GNPy library; give --equipment")
        reading = self._reading(settings)
        topology, demands = load_problem(
            self.topology,
            self.requests,
            direction=settings.direction,
            line_rate=settings.line_rate_gbps,
            max_km=settings.max_km,
            grid=settings.grid,
            **reading,
        )
        equipment = self._equipment(settings)
        lit = None
        if self.existing:
            lit = load_plan(self.existing, topology, demands, equipment=equipment, **reading)
        self._choices.check()
        return LoadedProblem(topology, demands, lit, equipment, settings)

    def load_planned(
        self, plan_file: Path, flags: Settings
    ) -> tuple[LoadedProblem, Plan, dict[str, Any]]:
        """The problem and its plan, whose settings have the `flags` in place of what it recorded.

        Last come the overrides that the plan records and no flag replaced.
        """
        from rwa.checking.verdict import needs_equipment
        from rwa.formats import load_plan, load_topology

        reading = self._reading(flags)
        with notices_withheld():  # the plan may yet ask for another grid
            first_reading = load_topology(self.topology, grid=flags.grid, **reading)
            modes = self._equipment(flags) if plan_file.suffix.lower() in _TABLES else None
        plan = load_plan(plan_file, first_reading, None, equipment=modes, **reading)
        if needs_equipment(plan) and not self.equipment:
            cause = "this plan has modes; give the equipment that it was made with (--equipment)"
            raise InputError(Problem(cause, str(plan_file)))
        settings, own = _settings_in_force(plan.settings, flags)
        problem = self.load(settings)
        if plan_file.is_file() and plan_file.suffix.lower() != ".json":  # ties rows to demands
            plan = load_plan(
                plan_file, problem.topology, problem.demands, equipment=problem.equipment, **reading
            )
        return problem, replace(plan, settings=settings), own

    def _equipment(self, settings: Settings) -> Equipment | None:
        from rwa.formats import load_equipment

        if not self.equipment:
            return None
        return load_equipment(
            self.equipment, transceiver=settings.transceiver, columns=self._choices
        )

    @cached_property
    def _choices(self) -> "ColumnChoices":
        from rwa.formats.column_choices import ColumnChoices

        return ColumnChoices.from_flags(self.columns)

    def _reading(self, settings: Settings) -> dict[str, Any]:
        """The keywords that loading a topology and loading a plan share."""
        return {
            "spacing_ghz": settings.spacing_ghz or SPACING_GHZ,
            "first_thz": self.first_thz,
            "columns": self._choices,
        }


def flag_settings(
    capacity: int | None,
    direction: Direction | None,
    max_km: float | None,
    line_rate: float | None,
    transceiver: str | None,
    no_regenerators: bool,
    grid: GridKind | None,
    spacing: float | None,
) -> Settings:
    """The flags that change a problem. Those that were not given keep their defaults."""
    return Settings(
        *(capacity, direction, max_km, line_rate),
        grid=grid,
        spacing_ghz=spacing,
        regenerators=not no_regenerators,
        transceiver=transceiver,
    )


def _settings_in_force(recorded: Settings, flags: Settings) -> tuple[Settings, dict[str, Any]]:
    """The settings, and those of them that only the plan asked for. A flag always wins."""
    from rwa.checking.problem import described, recorded_overrides

    given = {name: value for name, value in vars(flags).items() if value != getattr(Settings, name)}
    if "capacity" in given:
        given["single_layer"] = False
    own = {name: value for name, value in recorded_overrides(recorded).items() if name not in given}
    if own:
        tell(f"applying what the plan records: {described(own)}", "note", "yellow")
    return replace(recorded, **given), own

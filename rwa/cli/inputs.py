"""Reading the problem that a command line describes, and a finished plan that was made for it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from rwa.cli.console import tell
from rwa.errors import InputError, Problem
from rwa.model import Demands, Direction, Equipment, Lightpath, Plan, Settings, Topology
from rwa.model.topology import SPACING_GHZ, GridKind

if TYPE_CHECKING:
    from rwa.formats.column_choices import ColumnChoices
    from rwa.formats.problem_files import ProblemPaths

_TABLES = (".csv", ".tsv", ".xlsx", ".xls")


@dataclass(frozen=True)
class LoadedProblem:
    """What the files hold. `settings` are the overrides in force, not all of them yet applied."""

    topology: Topology
    demands: Demands
    existing: tuple[Lightpath, ...] | None
    equipment: Equipment | None
    settings: Settings

    def as_planned(self) -> tuple[Topology, Demands]:
        from rwa.model.problem import as_planned

        return as_planned(self.topology, self.demands, self.settings)

    def optical_options(self) -> dict[str, Any]:
        """The keywords on equipment and the grid that `rwa.plan` and the studies share."""
        return {
            "equipment": self.equipment,
            "regenerators": self.settings.regenerators,
            "grid": self.settings.grid,
            "spacing_ghz": self.settings.spacing_ghz or SPACING_GHZ,
            "first_thz": self.settings.first_thz,
        }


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

    def load_planned(
        self, plan_file: Path, flags: Settings
    ) -> tuple[LoadedProblem, Plan, dict[str, Any]]:
        """The problem and its plan, whose settings have the `flags` in place of what it recorded.

        Last come the overrides that the plan records and no flag replaced.
        """
        from rwa.checking.verdict import needs_equipment
        from rwa.formats import load_topology
        from rwa.formats.problem_files import notices_withheld, numbering

        flags = self._with_first_frequency(flags)
        with notices_withheld():  # the plan may yet ask for another grid
            options: dict[str, Any] = {
                "grid": flags.grid,
                "columns": self._choices,
                **numbering(flags),
            }
            first_reading = load_topology(self.topology, **options)
            is_table = plan_file.suffix.lower() in _TABLES
            modes = self._reader.read_equipment(flags) if is_table else None
        plan = self._reader.read_plan(plan_file, first_reading, None, modes, flags)
        if needs_equipment(plan) and not self.equipment:
            cause = "this plan has modes; give the equipment that it was made with (--equipment)"
            raise InputError(Problem(cause, str(plan_file)))
        settings, own = _settings_in_force(plan.settings, flags)
        # The plan is numbered already, so neither a library nor a lit plan may move its grid.
        problem = self.load(replace(settings, **numbering(settings)))
        if plan_file.is_file() and plan_file.suffix.lower() != ".json":  # ties rows to demands
            plan = self._reader.read_plan(
                plan_file, problem.topology, problem.demands, problem.equipment, flags
            )
        return problem, replace(plan, settings=settings), own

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

"""Reading all the files of one problem, with their spectrum numbered on one grid."""

import logging
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

from rwa.errors import InputError
from rwa.formats import load_equipment, load_plan, load_problem, load_topology
from rwa.model import Demands, Equipment, Lightpath, Plan, Settings, Topology
from rwa.model.frequencies import FIRST_THZ
from rwa.model.grids import lit_on_grid
from rwa.model.topology import SPACING_GHZ
from rwa.physics.grid_choice import first_frequency_for, spacing_for


class FileContents(NamedTuple):
    topology: Topology
    demands: Demands
    existing: tuple[Lightpath, ...] | None
    equipment: Equipment | None
    settings: Settings  # with the spacing and the first frequency that the files call for


@dataclass(frozen=True)
class ProblemPaths:
    topology: Path
    requests: Path | None = None
    existing: Path | None = None
    equipment: Path | None = None
    columns: Mapping[str, str] | None = None
    has_demands: bool = True  # False where the traffic is to be generated

    def read(self, settings: Settings) -> FileContents:
        """`settings` holds the options that were given."""
        topology, demands = self._problem(settings)
        equipment = self.read_equipment(settings)
        existing: Plan | tuple[()] = ()
        if self.existing:
            existing = self.read_plan(self.existing, topology, demands, equipment, settings)
        spacing = spacing_for(existing, settings.spacing_ghz)
        first = settings.first_thz or first_frequency_for(
            topology.with_capacity(settings.capacity), equipment, existing, spacing
        )
        given = numbering(settings)
        settings = replace(settings, first_thz=first)
        if spacing != SPACING_GHZ:
            settings = replace(settings, spacing_ghz=spacing)
        if numbering(settings) != given:  # frequencies in the topology now have other numbers
            topology, demands = self._problem(settings)
        lit = lit_on_grid(existing, topology.grid, spacing, first) if self.existing else None
        return FileContents(topology, demands, lit, equipment, settings)

    def read_equipment(self, settings: Settings) -> Equipment | None:
        if not self.equipment:
            return None
        transceiver = settings.transceiver
        return load_equipment(self.equipment, transceiver=transceiver, columns=self.columns)

    def read_plan(
        self,
        path: Path,
        topology: Topology,
        demands: Demands | None,
        equipment: Equipment | None,
        settings: Settings,
    ) -> Plan:
        """A table that gives only frequencies is read on a grid that starts low enough for them."""

        def read(settings: Settings) -> Plan:
            options: dict[str, Any] = {"columns": self.columns, **numbering(settings)}
            return load_plan(path, topology, demands, equipment=equipment, **options)

        if settings.first_thz is None and equipment and equipment.library:
            spacing = settings.spacing_ghz or SPACING_GHZ
            lowest = first_frequency_for(topology, equipment, (), spacing) or FIRST_THZ
            if lowest < FIRST_THZ:
                settings = replace(settings, first_thz=lowest)
                with notices_withheld(), suppress(InputError):
                    usual = replace(settings, first_thz=None)
                    read(usual)
                    settings = usual
        return read(settings)

    def _problem(self, settings: Settings) -> tuple[Topology, Demands]:
        options: dict[str, Any] = {
            "grid": settings.grid,
            "columns": self.columns,
            **numbering(settings),
        }
        if not self.has_demands:
            no_demands = Demands((), settings.direction or "duplex")
            return load_topology(self.topology, **options), no_demands
        return load_problem(
            self.topology,
            self.requests,
            direction=settings.direction,
            line_rate=settings.line_rate_gbps,
            max_km=settings.max_km,
            **options,
        )


def numbering(settings: Settings) -> dict[str, Any]:
    """The keywords by which a reader numbers frequencies."""
    return {
        "spacing_ghz": settings.spacing_ghz or SPACING_GHZ,
        "first_thz": settings.first_thz or FIRST_THZ,
    }


@contextmanager
def notices_withheld() -> Iterator[None]:
    """Say nothing about a file that is going to be read again."""
    logger = logging.getLogger("rwa")
    was_disabled = logger.disabled
    logger.disabled = True
    try:
        yield
    finally:
        logger.disabled = was_disabled

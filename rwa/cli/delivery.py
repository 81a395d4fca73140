"""What the commands do with a finished plan: check it, write it and print it."""

import shutil
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from rwa.cli.console import emit, note, print_lines, show, tell
from rwa.cli.inputs import LoadedProblem
from rwa.cli.outputs import check_outputs
from rwa.errors import InputError, Problem
from rwa.model import Demands, Plan, Topology
from rwa.model.frequencies import FIRST_THZ, Grid
from rwa.model.names import counted
from rwa.model.problem import as_planned
from rwa.model.topology import SPACING_GHZ

if TYPE_CHECKING:
    from rwa.physics.optics import Optics


@dataclass(frozen=True)
class Delivery:
    """Where a plan goes, and in what form."""

    outputs: Sequence[Path]
    as_json: bool
    list_all: bool
    spacing_ghz: float | None
    first_thz: float | None
    moves_might_help: bool | None = None  # as the reports take it

    @property
    def has_report(self) -> bool:
        return not self.as_json or any(map(_is_html, self.outputs))

    @property
    def _exports_to_gnpy(self) -> bool:
        return any(path.name.lower().endswith(".gnpy.json") for path in self.outputs)

    def check(self, *inputs: Path | None) -> None:
        """Refuse unusable outputs now, so that no solving is wasted."""
        from rwa.formats import PLAN_EXTENSIONS

        check_outputs(self.outputs, inputs, (*PLAN_EXTENSIONS, ".html"))
        grid = Grid(self.spacing_ghz or SPACING_GHZ, self.first_thz or FIRST_THZ)
        if self._exports_to_gnpy:
            grid.slot(1)  # refuses a grid that GNPy cannot express

    def send(self, problem: LoadedProblem, plan: Plan) -> None:
        """Verify the claims, write and print. An output that fails does not stop the others."""
        from rwa.physics.optics import optics_of
        from rwa.planning.claims import check_claims

        check_claims(problem.for_planning(), plan)
        topology, demands = as_planned(problem.topology, problem.demands, plan.settings)
        if problem.equipment:
            optics = optics_of(topology, demands, problem.equipment, plan.settings)
            topology = optics.offered
            if self._exports_to_gnpy:
                _warn_of_other_bands(plan, optics)
        groomed_cost = self._groomed_cost(problem, plan)
        problems: list[Problem] = []
        written = []
        for path in self.outputs:
            try:
                self._write(path, topology, demands, plan, groomed_cost)
                written.append(path)
            except InputError as error:
                problems += error.problems
        self._print(topology, demands, plan, groomed_cost)
        for path in written:
            tell(f"Wrote {path}")
        if problems:
            raise InputError(*problems)

    def _groomed_cost(self, problem: LoadedProblem, plan: Plan) -> float | None:
        """What the plan would cost with grooming, if a report will say so."""
        if not self.has_report or plan.summary.cost is None:
            return None
        from rwa.planning.saving import cost_if_groomed

        return cost_if_groomed(problem.for_planning(), plan)

    def _write(
        self,
        path: Path,
        topology: Topology,
        demands: Demands,
        plan: Plan,
        groomed_cost: float | None,
    ) -> None:
        from rwa.formats import save_plan
        from rwa.formats.files import write_atomically

        if _is_html(path):
            from rwa.report.html import plan_report

            page = plan_report(topology, demands, plan, groomed_cost, self.moves_might_help)
            write_atomically(path, page)
        else:
            save_plan(
                plan,
                path,
                topology=topology,
                demands=demands,
                spacing_ghz=self.spacing_ghz,
                first_thz=self.first_thz,
            )

    def _print(
        self, topology: Topology, demands: Demands, plan: Plan, groomed_cost: float | None
    ) -> None:
        if self.as_json:
            from rwa.formats import plan_to_json

            emit(plan_to_json(plan))
            return
        from rwa.report.listing import listing
        from rwa.report.plan_tables import plan_tables

        if self.list_all:
            print_lines(listing(plan, shutil.get_terminal_size().columns))
        might_help = self.moves_might_help
        show(*plan_tables(topology, plan, demands, groomed_cost, might_help, self.list_all))


def _is_html(path: Path) -> bool:
    return path.name.lower().endswith(".html")


def _warn_of_other_bands(plan: Plan, optics: "Optics") -> None:
    count = sum(optics.fails_in_another_band(lightpath) for lightpath in plan.lightpaths)
    if count:
        note(
            f"GNPy requests: its planner will refuse {counted(count, 'lightpath')} that would not "
            "work in another band, since it judges a route by all the bands of the transceiver"
        )

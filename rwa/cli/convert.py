"""`rwa convert`."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from rwa.cli import options
from rwa.cli.console import emit, note, tell
from rwa.cli.outputs import check_outputs
from rwa.errors import InputError
from rwa.model import Demands, Direction, Plan, Topology
from rwa.model.frequencies import FIRST_THZ, Grid
from rwa.model.topology import SPACING_GHZ, GridKind

if TYPE_CHECKING:
    from rwa.formats.column_choices import ColumnChoices

_YAML = (".yaml", ".yml")


def convert(
    file: Annotated[
        Path, typer.Argument(metavar="FILE", help="A topology, demands or a plan, in any format.")
    ],
    output: Annotated[
        Path | None,
        typer.Option(
            "--output",
            "-o",
            metavar="FILE",
            help="The file to write: a topology as .yaml or .gnpy.json, demands as .yaml, "
            "or a plan as .json, .csv, .xlsx or .gnpy.json.  "
            "[default: YAML on standard output]",
        ),
    ] = None,
    demands_output: Annotated[
        Path | None,
        typer.Option(
            "--demands-output", metavar="FILE", help="Write the demands to this .yaml file."
        ),
    ] = None,
    requests: options.Requests = None,
    topology_file: Annotated[
        Path | None,
        typer.Option(
            "--topology", metavar="FILE", help="The network, if FILE holds demands or a plan."
        ),
    ] = None,
    capacity: options.Capacity = None,
    direction: options.Direction = None,
    line_rate: options.LineRate = None,
    grid: options.GridOption = None,
    spacing: options.Spacing = None,
    first_frequency: options.FirstFrequency = None,
    columns: options.Column = None,
    transceiver: Annotated[
        str | None,
        typer.Option(
            metavar="TYPE",
            help="The transceiver type in GNPy path requests.  [default: the plan's, or Voyager]",
        ),
    ] = None,
    after_step: Annotated[
        int | None,
        typer.Option(
            min=0,
            metavar="N",
            help="Of a plan with moves, write what is lit once its first N steps are done.",
        ),
    ] = None,
) -> None:
    """Rewrite inputs as tidy YAML, or a plan in another format."""
    from rwa.formats import PLAN_EXTENSIONS, save_plan
    from rwa.formats.column_choices import ColumnChoices
    from rwa.formats.plans.part_way import inventory_after
    from rwa.formats.plans.recognition import holds_plan
    from rwa.formats.saving import GNPY_EXTENSION

    choices = ColumnChoices.from_flags(columns or ())
    inputs = _Inputs(
        file,
        requests,
        topology_file,
        direction,
        line_rate,
        grid,
        Grid(spacing or SPACING_GHZ, first_frequency or FIRST_THZ),
        choices,
    )
    files = (file, requests, topology_file)
    if output:
        check_outputs([output], files, (*_YAML, *PLAN_EXTENSIONS))
    if demands_output:
        check_outputs([demands_output], files, _YAML)
    if output is None or output.suffix.lower() in _YAML:
        if after_step is not None:
            raise InputError("--after-step goes with a plan; give a .json, .csv or .xlsx --output")
        _convert_problem(inputs, output, demands_output, capacity)
        return
    if demands_output or capacity is not None:
        raise InputError("--demands-output and --capacity go with a .yaml --output, not a plan")
    for_gnpy = output.name.lower().endswith(GNPY_EXTENSION)
    if for_gnpy and not (requests or topology_file or holds_plan(file, choices)):
        _write_gnpy_network(inputs, output)
        return
    topology, demands, plan = inputs.planned_problem()
    if after_step is not None:
        plan = inventory_after(plan, after_step, topology)
    if line_rate is not None and for_gnpy:
        plan = replace(plan, settings=replace(plan.settings, line_rate_gbps=line_rate))
    save_plan(
        plan,
        output,
        topology=topology,
        demands=demands,
        spacing_ghz=spacing,
        first_thz=first_frequency,
        transceiver=transceiver,
    )
    tell(f"Wrote {output}")


@dataclass(frozen=True)
class _Inputs:
    file: Path
    requests: Path | None
    topology_file: Path | None
    direction: Direction | None
    line_rate: float | None
    grid_kind: GridKind | None
    grid: Grid
    choices: "ColumnChoices"

    def topology(self) -> Topology | None:
        from rwa.formats import load_topology

        if not self.topology_file:
            return None
        return load_topology(
            self.topology_file, grid=self.grid_kind, columns=self.choices, **vars(self.grid)
        )

    def planned_problem(self) -> tuple[Topology | None, Demands | None, Plan]:
        """Read the file as a plan, after whichever of its topology and demands were given."""
        from rwa.formats import load_demands, load_plan

        if self.grid_kind and not self.topology_file:
            raise InputError("--grid converts a topology; give the plan's topology with --topology")
        topology = self.topology()
        demands = None
        if self.requests:
            demands = load_demands(
                self.requests,
                topology,
                direction=self.direction,
                line_rate=self.line_rate,
                columns=self.choices,
            )
        plan = load_plan(self.file, topology, demands, columns=self.choices, **vars(self.grid))
        self.choices.check()
        return topology, demands, plan

    def problem(
        self, wants_topology: bool, wants_demands: bool
    ) -> tuple[Topology | None, Demands | None]:
        """Read what the file holds. Demands beside a topology are read only if wanted."""
        from rwa.formats import loading
        from rwa.formats.detect import read_draft
        from rwa.formats.source import Source

        only_demands = self.topology_file or (wants_demands and not wants_topology)
        source = Source.open(self.file, choices=self.choices)
        draft = read_draft(source, "demands" if only_demands and not self.requests else None)
        if draft.links is None or self.topology_file:
            if self.requests:
                raise InputError(f"--requests goes with a topology, but {self.file} gives demands")
            return None, loading.demands_of(draft, self.topology(), self.direction, self.line_rate)
        has_demands = self.requests or draft.demands is not None or loading.sibling_traffic(source)
        if wants_demands and (has_demands or not wants_topology):
            return loading.problem_of(
                draft,
                self.requests,
                self.direction,
                self.line_rate,
                None,
                self.grid_kind,
                self.grid,
            )
        if has_demands:
            source.notice("the demands are not written; --demands-output keeps them")
        elif wants_demands:
            source.notice("the file holds no demands, so --demands-output is not written")
        return loading.topology_of(draft, self.grid_kind, self.grid), None


def _convert_problem(
    inputs: _Inputs, output: Path | None, demands_output: Path | None, capacity: int | None
) -> None:
    from rwa.formats import demands_to_yaml, topology_to_yaml
    from rwa.model.names import counted

    if output and demands_output and output.resolve() == demands_output.resolve():
        raise InputError("--output and --demands-output must be two files")
    topology, demands = inputs.problem(output is not None, demands_output is not None)
    inputs.choices.check()
    if topology is None and capacity is not None:
        raise InputError(f"--capacity goes with a topology, but {inputs.file} gives demands")
    if topology is None and output and demands_output:
        note(f"{inputs.file} gives only demands, so {output} is not written")
    if topology is not None and (output or not demands_output):
        size = f"{counted(len(topology.nodes), 'node')}, {counted(len(topology.links), 'link')}"
        _write(output, topology_to_yaml(topology.with_capacity(capacity)), size)
    if demands is not None:
        size = f"{counted(len(demands.demands), 'demand')}, {counted(demands.units, 'request')}"
        _write(demands_output or output, demands_to_yaml(demands), size)


def _write_gnpy_network(inputs: _Inputs, output: Path) -> None:
    from rwa.formats import save_topology

    topology = replace(inputs, topology_file=inputs.file).topology()
    assert topology
    inputs.choices.check()
    save_topology(topology, output)
    tell(f"Wrote {output}: GNPy's network of ROADMs and fibres")


def _write(path: Path | None, text: str, size: str) -> None:
    from rwa.formats.files import write_atomically

    if path is None:
        emit(text)
    else:
        write_atomically(path, text)
        tell(f"Wrote {path}: {size}")

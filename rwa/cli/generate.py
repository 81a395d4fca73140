"""`rwa generate topology` and `rwa generate demands`."""

from pathlib import Path
from typing import Annotated

import typer

from rwa.cli import options
from rwa.cli.console import emit, tell
from rwa.cli.outputs import check_outputs
from rwa.report.text import counted
from rwa.studies.generate import Family, Traffic, generate_demands, generate_topology

app = typer.Typer(no_args_is_help=True, help="Generate a network or traffic from a random seed.")

Output = Annotated[
    Path | None,
    typer.Option("--output", "-o", metavar="FILE", help="Write YAML here, not to standard output."),
]


@app.command()
def topology(
    family: Annotated[
        Family, typer.Argument(metavar="FAMILY", case_sensitive=False, help="The kind of network.")
    ],
    nodes: Annotated[
        int | None, typer.Option("--nodes", "-n", metavar="N", help="The number of nodes.")
    ] = None,
    degree: Annotated[
        float | None,
        typer.Option(
            callback=options.positive,
            metavar="K",
            help="The mean number of links at a node, in a random network.  [default: 3]",
        ),
    ] = None,
    base_degree: Annotated[
        int | None,
        typer.Option(
            metavar="K",
            help="For regular-plus: the links at each node before random ones are added.  "
            "[default: 2]",
        ),
    ] = None,
    rows: Annotated[
        int | None, typer.Option(metavar="N", help="The rows of a mesh or torus.")
    ] = None,
    columns: Annotated[
        int | None, typer.Option(metavar="N", help="The columns of a mesh or torus.")
    ] = None,
    capacity: options.Capacity = None,
    connected: Annotated[
        bool, typer.Option("--connected", help="Keep only the largest connected part.")
    ] = False,
    seed: options.Seed = 0,
    output: Output = None,
) -> None:
    """Make a network.

    \b
    Examples:
      rwa generate topology regular --nodes 100 --degree 3
      rwa generate topology torus --rows 4 --columns 25
    """
    from rwa.formats import topology_to_yaml

    _check(output)
    made = generate_topology(
        family,
        nodes,
        degree=degree,
        base_degree=base_degree,
        rows=rows,
        columns=columns,
        capacity=capacity,
        connected=connected,
        seed=seed,
    )
    size = f"{counted(len(made.nodes), 'node')}, {counted(len(made.links), 'link')}"
    _send(topology_to_yaml(made), output, size)


@app.command()
def demands(
    topology_file: options.TopologyFile,
    kind: Annotated[
        Traffic, typer.Option(case_sensitive=False, help="How pairs of nodes are chosen.")
    ] = "random",
    count: Annotated[
        int | None,
        typer.Option(
            "--count",
            "-n",
            metavar="N",
            help="The number of lightpaths: in total or, with all-pairs, for each pair.",
        ),
    ] = None,
    direction: options.Direction = None,
    columns: options.Column = None,
    seed: options.Seed = 0,
    output: Output = None,
) -> None:
    """Make traffic for a network.

    \b
    Examples:
      rwa generate demands nsfnet.yaml --kind gravity --count 200
      rwa generate demands nsfnet.yaml --kind all-pairs
    """
    from rwa.formats import demands_to_yaml, load_topology
    from rwa.formats.column_choices import ColumnChoices

    _check(output, topology_file)
    choices = ColumnChoices.from_flags(columns or ())
    network = load_topology(topology_file, columns=choices)
    choices.check()
    made = generate_demands(network, kind, count, seed, direction)
    size = f"{counted(len(made.demands), 'demand')}, {counted(made.units, 'lightpath')}"
    _send(demands_to_yaml(made), output, size)


def _check(output: Path | None, *inputs: Path) -> None:
    check_outputs([output] if output else [], inputs, (".yaml", ".yml"))


def _send(document: str, output: Path | None, size: str) -> None:
    from rwa.formats.files import write_atomically

    if output is None:
        emit(document)
    else:
        write_atomically(output, document)
        tell(f"Wrote {output}: {size}")

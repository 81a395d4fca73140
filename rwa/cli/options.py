"""Arguments and options that several commands share, as annotations for their parameters."""

import math
from pathlib import Path
from typing import Annotated

import typer

from rwa import limits, model
from rwa.model.topology import GridKind


def positive(value: float | None) -> float | None:
    """An option callback that admits only finite numbers above zero."""
    if value is not None and not 0 < value < math.inf:
        raise typer.BadParameter(f"{value:g} is not a number above 0.")
    return value


def not_negative(value: float | None) -> float | None:
    """An option callback that admits only finite numbers from zero up."""
    if value is not None and not 0 <= value < math.inf:
        raise typer.BadParameter(f"{value:g} is not a number from 0 up.")
    return value


TopologyFile = Annotated[
    Path, typer.Argument(metavar="TOPOLOGY", help="The network, in any supported format.")
]
Requests = Annotated[
    Path | None,
    typer.Option(
        "--requests",
        "-r",
        metavar="FILE",
        help="The demands. May be left out if the topology file holds its own.",
    ),
]
Existing = Annotated[
    Path | None,
    typer.Option(
        "--existing",
        metavar="PLAN",
        help="Lightpaths that are already lit (JSON, CSV or xlsx).",
    ),
]
MaxMoves = Annotated[
    int | None,
    typer.Option(
        "--max-moves",
        min=0,
        metavar="N",
        help="The most make-before-break moves of lit lightpaths.",
    ),
]
EquipmentFile = Annotated[
    Path | None,
    typer.Option(
        "--equipment",
        metavar="FILE",
        help="The transceiver modes, as YAML, a table or a GNPy equipment library.",
    ),
]
Column = Annotated[
    list[str] | None,
    typer.Option(
        "--column",
        metavar="HEADING=FIELD",
        help="Read the table column with this heading as this field. HEADING=ignore skips it. "
        "Repeatable.",
    ),
]
Transceiver = Annotated[
    str | None,
    typer.Option(
        "--transceiver", metavar="TYPE", help="The transceiver type to use from a GNPy library."
    ),
]
NoRegenerators = Annotated[
    bool, typer.Option("--no-regenerators", help="With --equipment: keep every path transparent.")
]
Grooming = Annotated[
    bool | None,
    typer.Option(
        "--grooming/--no-grooming",
        show_default=False,
        help="Whether demands share lightpaths.  [default: if there are clients or lit trunks]",
    ),
]
Switch = Annotated[
    list[str] | None,
    typer.Option(
        "--switch",
        metavar="SITE",
        help="With grooming: let clients change trunks at this site, or at all. Repeatable.",
    ),
]

Capacity = Annotated[
    int | None,
    typer.Option(
        "--capacity",
        min=0,
        max=limits.WAVELENGTHS,
        metavar="N",
        help="Give every link N wavelengths per fibre, or N slots on the flexible grid.",
    ),
]
GridOption = Annotated[
    GridKind | None,
    typer.Option(
        "--grid",
        case_sensitive=False,
        help="Use the fixed grid of wavelengths, or the flexible one of 12.5 GHz slots.",
    ),
]
Direction = Annotated[
    model.Direction | None,
    typer.Option(
        "--direction",
        case_sensitive=False,
        help="Whether a lightpath takes both directions of a link (duplex) or one (simplex).",
    ),
]
MaxKm = Annotated[
    float | None,
    typer.Option(
        "--max-km",
        callback=positive,
        metavar="KM",
        help="The longest path that any demand may take.",
    ),
]
Restoration = Annotated[
    model.Protection | None,
    typer.Option(
        "--restoration",
        case_sensitive=False,
        help="Plan a new path for after each failure of this kind, for every demand that asks for "
        "neither protection nor restoration.",
    ),
]
Protection = Annotated[
    model.Protection | None,
    typer.Option(
        "--protection",
        case_sensitive=False,
        help="Plan a 1+1 backup against failures of this kind, for every demand that asks for "
        "neither protection nor restoration.",
    ),
]
LineRate = Annotated[
    float | None,
    typer.Option(
        "--line-rate",
        callback=positive,
        metavar="GBPS",
        help="The rate of one request. Demands given in Gb/s are split into such requests.",
    ),
]

Method = Annotated[
    model.Method,
    typer.Option(
        "--method",
        case_sensitive=False,
        help="Message passing (mp), or a simpler method to compare it with.",
    ),
]
Seed = Annotated[
    int,
    typer.Option(
        "--seed", min=0, metavar="N", help="The random seed. The same seed gives the same result."
    ),
]
NoRefine = Annotated[
    bool, typer.Option("--no-refine", help="Keep the first plan found; do not improve it.")
]
Effort = Annotated[
    float,
    typer.Option(
        "--effort",
        callback=not_negative,
        metavar="X",
        help="Do X times the usual work to improve a plan.",
    ),
]
TimeLimit = Annotated[
    float | None,
    typer.Option(
        "--time-limit",
        callback=positive,
        metavar="S",
        help="Keep improving until the result is proved optimal or S seconds have passed.",
    ),
]
Jobs = Annotated[
    int | None,
    typer.Option("--jobs", "-j", min=1, metavar="N", help="Cores to use.  [default: all]"),
]

Json = Annotated[bool, typer.Option("--json", help="Print JSON instead of tables.")]
PlanOutputs = Annotated[
    list[Path] | None,
    typer.Option(
        "--output",
        "-o",
        metavar="FILE",
        help="Write the plan as .json, .csv, .xlsx, .html or .gnpy.json. Repeatable.",
    ),
]
Lightpaths = Annotated[
    bool, typer.Option("--lightpaths", help="List every lightpath and every blocked demand.")
]
Spacing = Annotated[
    float | None,
    typer.Option(
        "--spacing",
        callback=positive,
        metavar="GHZ",
        help="Channel spacing of the fixed grid. Wider modes are not used.  [default: 50]",
    ),
]
FirstFrequency = Annotated[
    float | None,
    typer.Option(
        "--first-frequency",
        callback=positive,
        metavar="THZ",
        help="Centre frequency of wavelength 1.  "
        "[default: the one that a given plan records, or the lowest that a GNPy library can "
        "light, or 191.35]",
    ),
]

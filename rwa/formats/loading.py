"""Loading topologies, demands and plans from files in any supported format."""

import gc
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import get_args

from rwa import limits
from rwa.errors import InputError
from rwa.formats.build_demands import build_demands
from rwa.formats.build_topology import build_topology
from rwa.formats.column_choices import choosing
from rwa.formats.detect import read_draft, refuse_wrapped_json
from rwa.formats.draft import Draft
from rwa.formats.files import FilePath
from rwa.formats.source import Source
from rwa.model import Demands, Direction, Equipment, Plan, Topology
from rwa.model.frequencies import FIRST_THZ, SPACING_GHZ, USUAL_GRID, Grid
from rwa.model.names import shown
from rwa.model.topology import GridKind
from rwa.model.validate import missing_lengths, number_fault


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Pause garbage collection, which doubles the time of reading and finds no cycles."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


@_collector_paused()
def load_topology(
    path: FilePath,
    *,
    grid: GridKind | None = None,
    spacing_ghz: float = SPACING_GHZ,
    first_thz: float = FIRST_THZ,
    columns: Mapping[str, str] | None = None,
) -> Topology:
    """Read a topology. The format is recognised by content. Raises `InputError`.

    `grid` converts it to the fixed or the flexible grid. Wavelength 1 is at `first_thz` and each
    further one `spacing_ghz` higher, which numbers the frequencies that the file reserves.
    `columns` gives the field of a table's heading, or `ignore`.
    """
    with choosing(columns) as choices:
        draft = read_draft(Source.open(path, choices=choices), "links")
        return topology_of(draft, grid, Grid(spacing_ghz, first_thz))


@_collector_paused()
def load_demands(
    path: FilePath,
    topology: Topology | None = None,
    *,
    direction: Direction | None = None,
    line_rate: float | None = None,
    columns: Mapping[str, str] | None = None,
) -> Demands:
    """Read demands. With a topology, their names are checked and matched to its spelling.

    `direction` and `line_rate` (Gb/s a lightpath) override the file. Raises `InputError`.
    `columns` gives the field of a table's heading, or `ignore`.
    """
    with choosing(columns) as choices:
        draft = read_draft(Source.open(path, choices=choices), "demands")
        return demands_of(draft, topology, direction, line_rate)


@_collector_paused()
def load_problem(
    topology_path: FilePath,
    requests_path: FilePath | None = None,
    *,
    direction: Direction | None = None,
    line_rate: float | None = None,
    max_km: float | None = None,
    grid: GridKind | None = None,
    spacing_ghz: float = SPACING_GHZ,
    first_thz: float = FIRST_THZ,
    columns: Mapping[str, str] | None = None,
) -> tuple[Topology, Demands]:
    """Read a topology and its demands, which default to those in the topology file.

    One `InputError` lists the faults of both files. `max_km` is not applied: giving it only
    checks that every link has a length. The last four options are those of `load_topology`.
    """
    with choosing(columns) as choices:
        draft = read_draft(Source.open(topology_path, choices=choices), "links")
        frequencies = Grid(spacing_ghz, first_thz)
        return problem_of(draft, requests_path, direction, line_rate, max_km, grid, frequencies)


@_collector_paused()
def load_plan(
    path: FilePath,
    topology: Topology | None = None,
    demands: Demands | None = None,
    *,
    spacing_ghz: float = SPACING_GHZ,
    first_thz: float = FIRST_THZ,
    columns: Mapping[str, str] | None = None,
    equipment: Equipment | None = None,
) -> Plan:
    """Read a plan from JSON, CSV or a workbook. Raises `InputError`.

    With a topology, a lightpath needs only its nodes or only its links. With demands, the rows of
    a table are tied to them by name, or else by their ends. The grid numbers the rows that give
    only a frequency. The summary of a table is computed, and claims no bound.
    `columns` gives the field of a table's heading, or `ignore`. With `equipment`, a row that has
    a mode and no width is as wide as its mode.
    """
    with choosing(columns) as choices:
        source = Source.open(path, limits.PLAN_BYTES, choices=choices)
        return _read_plan(source, topology, demands, Grid(spacing_ghz, first_thz), equipment)


def _read_plan(
    source: Source,
    topology: Topology | None,
    demands: Demands | None,
    grid: Grid,
    equipment: Equipment | None,
) -> Plan:
    from rwa.formats.plans import plan_json, table_reader
    from rwa.formats.tables import delimited, workbook

    if workbook.is_workbook(source):
        tables = workbook.read_workbook(source)
    else:
        start = source.text[:10_000].lstrip()
        if not start:
            raise source.fatal("the file is empty", 1)
        if start[0] in "{[":
            return plan_json.read_plan(source, topology)
        refuse_wrapped_json(source)
        tables = [delimited.read_delimited(source)]
    return table_reader.read_plan(source, tables, topology, demands, grid, equipment)


def topology_of(draft: Draft, kind: GridKind | None = None, grid: Grid = USUAL_GRID) -> Topology:
    _check_grid(kind)
    topology = build_topology(draft, kind, grid)
    draft.source.check()
    return topology


def demands_of(
    draft: Draft, topology: Topology | None, direction: Direction | None, line_rate: float | None
) -> Demands:
    _check_options(direction, line_rate)
    demands = build_demands(draft, topology, direction, line_rate)
    draft.source.check()
    return demands


def problem_of(
    draft: Draft,
    requests_path: FilePath | None,
    direction: Direction | None,
    line_rate: float | None,
    max_km: float | None = None,
    kind: GridKind | None = None,
    grid: Grid = USUAL_GRID,
) -> tuple[Topology, Demands]:
    _check_grid(kind)
    source = draft.source
    topology = build_topology(draft, kind, grid)
    if max_km is not None and not topology.has_km and not source.problems:
        source.fault(missing_lengths("--max-km", topology))
    if requests_path is None:
        requests_path = sibling_traffic(source)
        if requests_path:
            source.notice(f"took the demands from {requests_path}")
    if requests_path is None:
        if draft.demands is None:
            raise source.fatal("the file holds no demands; name a demand file with --requests")
        return topology, demands_of(draft, topology, direction, line_rate)
    if draft.demands and Path(requests_path) != Path(source.name or ""):
        source.notice(f"the demands in this file are replaced by those of {requests_path}")
    try:
        known = topology if topology.nodes else None
        demands = load_demands(
            requests_path, known, direction=direction, line_rate=line_rate, columns=source.choices
        )
    except InputError as error:
        raise InputError(*source.faults(), *error.problems) from None
    source.check()
    return topology, demands


def sibling_traffic(source: Source) -> Path | None:
    """Return the .trf file beside a .net file, if there is one."""
    path = Path(source.name or "")
    traffic = path.with_suffix(".trf") if path.suffix.lower() == ".net" else None
    return traffic if traffic and traffic.is_file() else None


def _check_grid(kind: GridKind | None) -> None:
    if kind not in (None, *get_args(GridKind)):
        raise InputError(f"--grid must be fixed or flexible, not {shown(kind)}")


def _check_options(direction: Direction | None, line_rate: float | None) -> None:
    if direction not in (None, *get_args(Direction)):
        raise InputError(f"--direction must be duplex or simplex, not {shown(direction)}")
    if line_rate is not None and number_fault("line_rate_gbps", line_rate):
        raise InputError(f"--line-rate must be a number above 0, not {shown(line_rate)}")

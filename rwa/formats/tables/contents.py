"""Which of a file's tables hold links, which demands and which nodes."""

import re
from dataclasses import dataclass, field
from pathlib import Path

from rwa.formats import fields, values
from rwa.formats.draft import Part, Row
from rwa.formats.source import Source
from rwa.formats.tables.cells import flaw, is_uncomputed
from rwa.formats.tables.columns import Columns
from rwa.formats.tables.edge_list import find_edge_list
from rwa.formats.tables.heading_row import find_columns
from rwa.formats.tables.matrix import Matrix, find_bare_matrix, find_matrix
from rwa.formats.tables.matrix_drafts import hinted_part, stated_part
from rwa.formats.tables.table import HEADING_ROWS, Table
from rwa.model.names import shown

_ENDS = ("source",), ("target",)
_NEEDS = (
    "a table needs the headings `source` and `target` (or from and to, or A and Z), "
    "or the same node names along its top and down its side; "
    "--column HEADING=source and --column HEADING=target name other headings"
)
_SHEET_NAMES: dict[Part, str] = {
    "links": "link|edge|span|fib|topolog",
    "demands": "demand|traffic|request|service|circuit",
}


@dataclass
class Contents:
    links: list[Columns | Matrix] = field(default_factory=list)
    demands: list[Columns | Matrix] = field(default_factory=list)
    nodes: list[Columns] = field(default_factory=list)
    counted_nodes: list[Row] | None = None
    bare: bool = False  # a list with no headings, as other programs write them

    def add(self, part: Part, found: Columns | Matrix) -> None:
        (self.links if part == "links" else self.demands).append(found)


def classify(source: Source, tables: list[Table], wanted: Part | None) -> Contents:
    """Sort tables by what they hold. `wanted` decides where a table itself does not say."""
    contents = Contents()
    matrices = []
    others = []
    is_alone = len(tables) == 1
    for table in tables:
        matrix = find_matrix(table)
        if matrix:
            matrices.append(matrix)
            continue
        if _add_list(source, contents, table, wanted):
            continue
        matrix = find_bare_matrix(table)
        if matrix and (is_alone or stated_part(matrix)):
            matrices.append(matrix)
        elif not (is_alone and _add_edge_list(source, contents, table, wanted or "links")):
            others.append(table)
    _add_matrices(source, contents, matrices, wanted)
    found = contents.demands if wanted == "demands" else (contents.links or contents.demands)
    for table in others:
        if not found or _named_parts(table):
            _refuse_uncomputed(source, table)
        if not found or (wanted == "links" and not contents.links and _named_parts(table)):
            _refuse_missing_end(source, table)
    if not contents.links and not contents.demands:
        raise source.fatal(*_unrecognised(tables[0]))
    return contents


def _add_list(source: Source, contents: Contents, table: Table, wanted: Part | None) -> bool:
    """Add a table that has the headings of links, demands or nodes. Return whether it has."""
    as_links = find_columns(table, fields.LINK_COLUMNS, *_ENDS)
    if as_links:
        _refuse_doubtful_headings(source, as_links)
        as_demands = find_columns(table, fields.DEMAND_COLUMNS, *_ENDS)
        if as_demands and _part(as_links, as_demands, wanted) == "demands":
            contents.demands.append(as_demands)
        else:
            contents.links.append(as_links)
        return True
    found = find_columns(table, fields.NODE, ("id",))
    named = re.search("node|site", table.name, re.IGNORECASE)
    if found:
        _leave_switch_names(found)
    if found and (named or found.has("lat", "lon", "transit", "regenerate", "switch")):
        contents.nodes.append(found)
        return True
    return False


def _leave_switch_names(nodes: Columns) -> None:
    """A column `Switch` may name a device at each site, and then says neither yes nor no."""
    for column in nodes.giving("switch"):
        cells = [cell for cell in nodes.cells_of(column) if not values.is_nothing(cell)]
        if column not in nodes.chosen and cells and not any(map(values.is_flag, cells)):
            del nodes.fields[column]


def _add_edge_list(source: Source, contents: Contents, table: Table, part: Part) -> bool:
    """Add a table that lists pairs of nodes with no headings. Return whether it does."""
    edge_list = find_edge_list(source, table, part)
    if not edge_list:
        return False
    contents.add(part, edge_list.columns)
    contents.counted_nodes = edge_list.nodes
    contents.bare = True
    return True


def _add_matrices(
    source: Source, contents: Contents, matrices: list[Matrix], wanted: Part | None
) -> None:
    """Add each matrix as links or demands. Beside a list of links, distances are left out."""
    has_list = bool(contents.links)
    parts = [stated_part(matrix) for matrix in matrices]
    open_to_links = not has_list and "links" not in parts and parts.count(None) == 1
    for matrix, part in zip(matrices, parts, strict=True):
        if part is None and open_to_links and wanted != "demands":
            usual: Part = "demands" if matrix.top else "links"
            part = hinted_part(Path(source.name or "").stem) or wanted or usual
        if part != "links" or not has_list:
            contents.add(part or "demands", matrix)


def _named_parts(table: Table) -> list[Part]:
    return [part for part, hint in _SHEET_NAMES.items() if re.search(hint, table.name.lower())]


def _part(as_links: Columns, as_demands: Columns, wanted: Part | None) -> Part:
    """Return whether a list holds links or demands, by its sheet's name or else its columns."""
    named = _named_parts(as_links.table)
    link_like = as_links.has("km", "fibres", "srlg", "reserved", "gsnr_db", "grid")
    others = {name for c, name in as_demands.fields.items() if c not in as_links.fields}
    others -= {"period", "until"}  # links may be leased for a time too
    demand_like = bool(others - {"amount", "client"} if wanted == "links" else others)
    if len(named) == 1:
        return named[0]
    if link_like != demand_like and not (wanted == "demands" and as_demands.has("count")):
        return "links" if link_like else "demands"
    return wanted or "links"


def _refuse_doubtful_headings(source: Source, columns: Columns) -> None:
    if columns.headings == ["A", "B"] and {"A", "B"} & set(columns.cells("source", "target")):
        cause = "A and B may be headings or node names; make the first row `source,target`"
        raise source.fatal(cause, columns.line)


def _refuse_uncomputed(source: Source, table: Table) -> None:
    """Refuse a formula with no result, since it may be why the sheet is not recognised."""
    for line, cells in table.rows[:HEADING_ROWS]:
        for column, cell in enumerate(cells):
            if is_uncomputed(cell):
                raise source.fatal(f"{table.cell_name(line, column)} {flaw(cell)}", line)


def _refuse_missing_end(source: Source, table: Table) -> None:
    for has, lacks in ("source", "target"), ("target", "source"):
        half = find_columns(table, fields.LINK, (has,))
        if half:
            cause = f"no `{lacks}` among the headings {shown(', '.join(half.headings))}; {_NEEDS}"
            raise source.fatal(table.placed(cause), half.line)


def _unrecognised(table: Table) -> tuple[str, int]:
    """Return the message for a table of no known kind, and its line."""
    if not table.rows:
        return "the file is empty", 1
    line, cells = table.rows[0]
    start = shown((table.separator or ", ").join(cells))
    return table.placed(f"the format is not recognised from {start}; {_NEEDS}"), line

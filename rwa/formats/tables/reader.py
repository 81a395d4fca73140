"""Link lists, node lists, demand lists and matrices, in delimited text or a workbook."""

import re
import unicodedata
from functools import partial
from typing import Literal, TypeVar

from rwa.formats import fields
from rwa.formats.arcs import all_reversed, pair_arcs
from rwa.formats.draft import Draft, Names, Row
from rwa.formats.source import Source
from rwa.formats.spreadsheet_text import original_text
from rwa.formats.tables.columns import Columns, find_columns, is_number, split_names
from rwa.formats.tables.matrix import Matrix, add_matrix, find_matrix
from rwa.formats.tables.table import Table
from rwa.model import Topology
from rwa.model.names import counted, shown, some

Part = Literal["links", "demands"]
Found = TypeVar("Found", bound=Columns | Matrix)
_ENDS = ("source",), ("target",)
_SHEET_NAMES: dict[Part, str] = {
    "links": "link|edge|span|fib|topolog",
    "demands": "demand|traffic|request|service|circuit",
}


def read(source: Source, tables: list[Table], wanted: Part | None) -> Draft:
    """`wanted` settles what a bare list of node pairs is."""
    links, demands, nodes = _classify(source, [_cleaned(table) for table in tables], wanted)
    if not links and not demands:
        raise source.fatal(
            "the format is not recognised; a table needs the headings `source` and `target` "
            "(or from and to, or A and Z), or the same node names along its top and down its side",
            tables[0].rows[0][0] if tables[0].rows else None,
        )
    draft = Draft(source)
    if links and not (wanted == "demands" and demands):
        _add_links(draft, _only(source, links, "links"))
        if nodes:
            draft.nodes = _only(source, nodes, "nodes").rows(source, fields.NODE)
            draft.foreign = True
    if demands and not (wanted == "links" and links and len(demands) > 1):
        found = _only(source, demands, "demands")
        if isinstance(found, Matrix):
            add_matrix(draft, found)
        else:
            _add_demands(draft, found)
    if wanted == "demands" and demands:
        for other in (*links, *nodes):  # they are read when the topology is
            source.unused.take_table(other.table.name)
    elif draft.demands is None:
        for later in demands:
            source.unused.take_table(later.table.name)
    return draft


def _cleaned(table: Table) -> Table:
    def clean(cell: str) -> str:
        return unicodedata.normalize("NFC", original_text(cell))

    rows = [(line, list(map(clean, cells))) for line, cells in table.rows]
    return Table(table.name, rows, table.separator)


def _classify(
    source: Source, tables: list[Table], wanted: Part | None
) -> tuple[list[Columns], list[Columns | Matrix], list[Columns]]:
    links: list[Columns] = []
    demands: list[Columns | Matrix] = []
    nodes: list[Columns] = []
    for table in tables:
        if matrix := find_matrix(table):
            demands.append(matrix)
        elif as_links := find_columns(table, fields.LINK, *_ENDS):
            _refuse_doubtful_headings(source, as_links)
            as_demands = find_columns(table, fields.DEMAND_COLUMNS, *_ENDS)
            if as_demands and _part(as_links, as_demands, wanted) == "demands":
                demands.append(as_demands)
            else:
                links.append(as_links)
        elif found := find_columns(table, fields.NODE, ("id",)):
            if found.has("lat", "lon", "transit") or re.search(
                "node|site", table.name, re.IGNORECASE
            ):
                nodes.append(found)
        elif len(tables) == 1 and (bare := _without_headings(source, table, wanted or "links")):
            (demands if wanted == "demands" else links).append(bare)
    return links, demands, nodes


def _part(as_links: Columns, as_demands: Columns, wanted: Part | None) -> Part:
    named = [p for p, hint in _SHEET_NAMES.items() if re.search(hint, as_links.table.name.lower())]
    link_like = as_links.has("km", "fibres", "srlg", "reserved")
    others = {name for c, name in as_demands.fields.items() if c not in as_links.fields}
    demand_like = bool(others - {"amount"} if wanted == "links" else others)
    if len(named) == 1:
        return named[0]
    if link_like != demand_like and not (wanted == "demands" and as_demands.has("count")):
        return "links" if link_like else "demands"
    return wanted or "links"


def _only(source: Source, candidates: list[Found], part: str) -> Found:
    """The one sheet that holds a part, or the one among several that is named for it."""
    if len(candidates) == 1:
        return candidates[0]
    names = some(shown(found.table.name) for found in candidates)
    named = [found for found in candidates if fields.squeeze(found.table.name) == part]
    if len(named) != 1:
        raise source.fatal(
            f"the sheets {names} could each hold the {part}; keep one, or hide the rest"
        )
    source.notice(f"of the sheets {names}, took the {part} from {shown(named[0].table.name)}")
    return named[0]


def _refuse_doubtful_headings(source: Source, columns: Columns) -> None:
    if columns.headings == ["A", "B"] and {"A", "B"} & set(columns.cells("source", "target")):
        cause = "A and B may be headings or nodes; make the first row `source,target`"
        raise source.fatal(cause, columns.table.rows[columns.start - 1][0])


def _without_headings(source: Source, table: Table, wanted: Part) -> Columns | None:
    """Rows of two names and a number, or of two names of which one in the first row recurs."""
    rows = [cells for _, cells in table.rows]
    width = len(rows[0]) if rows else 0
    if width not in (2, 3) or any(len(cells) != width or not all(cells) for cells in rows):
        return None
    if width == 3 and not is_number(rows[0][2]):
        return None
    if width == 2 and not any(set(rows[0]) & set(cells) for cells in rows[1:]):
        return None
    names = ["source", "target", "km" if wanted == "links" else "amount"][:width]
    source.notice(f"there are no headings, so took the columns as {', '.join(names)}")
    return Columns(table, 0, names, dict(enumerate(names)))


def _add_links(draft: Draft, columns: Columns) -> None:
    draft.links = columns.rows(draft.source, fields.LINK)
    draft.marks = columns.table.marks(columns.cells("km", "capacity", "fibres"))
    for row in draft.links:
        if "srlg" in row.fields:
            row.fields["srlg"] = split_names(row.fields["srlg"])
    if not columns.has("id") and all_reversed(draft.links):
        draft.links = pair_arcs(draft.source, draft.links)


def _add_demands(draft: Draft, columns: Columns) -> None:
    _settle_amount_column(draft, columns)
    rows = draft.demands = columns.rows(draft.source, fields.DEMAND)
    if not rows:
        draft.source.fault("there are no demands under the headings")
    draft.marks = columns.table.marks(columns.cells("count", "gbps", "max_km"))
    blank = [row.line for row in rows if "count" not in row.fields and "gbps" not in row.fields]
    if blank and columns.has("count", "gbps"):
        draft.demand_notices.append(
            f"took one lightpath for {counted(len(blank), 'row')} with no amount: {some(blank)}"
        )
    if columns.has("via", "avoid"):
        draft.finish_demands = partial(_split_routes, rows)


def _settle_amount_column(draft: Draft, columns: Columns) -> None:
    """Decide what a column such as `traffic` or `demand` holds."""
    for column in [column for column, name in columns.fields.items() if name == "amount"]:
        heading = fields.squeeze(columns.headings[column])
        cells = [row[column] for _, row in columns.table.rows[columns.start :] if row[column:]]
        numeric = 2 * sum(cell[:1].isdigit() for cell in cells) >= sum(map(bool, cells))
        has_unit = column in columns.units or all(c[-1].isalpha() for c in cells if c)
        if heading == "demand" and (not numeric or columns.has("count", "gbps")):
            columns.fields[column] = "id"
        elif columns.has("count", "gbps"):
            del columns.fields[column]
        else:
            columns.fields[column] = "gbps"
            if not has_unit:
                vague = heading in ("demand", "demands", "amount", "requests")
                draft.amounts = "unclear" if vague else "unitless"


def _split_routes(rows: list[Row], topology: Topology | None) -> list[Row]:
    known = Names([*topology.node_by_id, *topology.link_by_id]) if topology else None
    for row in rows:
        for key in row.fields.keys() & {"via", "avoid"}:
            row.fields[key] = split_names(row.fields[key], known)
    return rows

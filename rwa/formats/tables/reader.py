"""Link lists, node lists, demand lists and matrices, in delimited text or a workbook."""

from functools import partial
from typing import TypeVar

from rwa.formats import fields, values
from rwa.formats.arcs import all_reversed
from rwa.formats.draft import Draft, Names, Part, Row
from rwa.formats.source import Source
from rwa.formats.tables import flexoptim, lookalikes, service_lists
from rwa.formats.tables.cells import as_amount
from rwa.formats.tables.columns import Columns
from rwa.formats.tables.contents import classify
from rwa.formats.tables.link_pairs import paired
from rwa.formats.tables.matrix import Matrix
from rwa.formats.tables.matrix_drafts import add_distances, add_traffic
from rwa.formats.tables.name_lists import split_names
from rwa.formats.tables.periods import leave_other_periods
from rwa.formats.tables.references import take_references
from rwa.formats.tables.signal_counts import one_row_a_signal, take_signal_counts
from rwa.formats.tables.spare_columns import read_lookalikes, refuse_lookalikes, spare_columns
from rwa.formats.tables.table import Table
from rwa.formats.tables.unread_signals import check_signal_cells, check_unread_columns
from rwa.model import Topology
from rwa.model.names import counted, shown, some

Found = TypeVar("Found", bound=Columns | Matrix)
_GRID = {"grid": values.grid_kind}


def read(source: Source, tables: list[Table], wanted: Part | None) -> Draft:
    """Return the draft of a file's tables. `wanted` decides what a bare list of node pairs is."""
    tables = [flexoptim.with_headings(source, table.cleaned()) for table in tables]
    contents = classify(source, tables, wanted)
    links = contents.links
    demands = contents.demands
    nodes = contents.nodes
    draft = Draft(source, nodes=contents.counted_nodes, tabular=True, foreign=contents.bare)
    if links and not (wanted == "demands" and demands):
        found = _only(source, links, "links")
        if isinstance(found, Matrix):
            add_distances(draft, found)
        else:
            _add_links(draft, found)
        if nodes:
            _add_nodes(draft, _only(source, nodes, "nodes"))
    if demands and not (wanted == "links" and links and len(demands) > 1):
        found = _only(source, demands, "demands")
        if isinstance(found, Matrix):
            add_traffic(draft, found)
        else:
            _add_demands(draft, found)
    if wanted == "demands" and demands:
        for other in (*links, *nodes):  # they are read when the topology is
            source.unused.take_table(other.table.name)
    elif draft.demands is None:
        for later in demands:
            source.unused.take_table(later.table.name)
    return draft


def _only(source: Source, candidates: list[Found], part: str) -> Found:
    """Return the only sheet that holds a part, or the one among several that is named for it."""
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


def _add_nodes(draft: Draft, columns: Columns) -> None:
    read_lookalikes(columns, lookalikes.NODES)
    refuse_lookalikes(draft.source, columns, lookalikes.NODES)
    draft.nodes = columns.rows(draft.source, fields.NODE)
    draft.foreign = True


def _add_links(draft: Draft, columns: Columns) -> None:
    read_lookalikes(columns, lookalikes.LINKS)
    refuse_lookalikes(draft.source, columns, lookalikes.LINKS)
    in_slots = _settle_slots_column(columns)
    # Another column `grid` may hold a map reference or a channel spacing.
    if not any(map(values.names_a_grid, columns.cells("grid"))):
        columns.fields = {c: name for c, name in columns.fields.items() if name != "grid"}
    draft.links = columns.rows(draft.source, fields.LINK)
    _take_grid(draft, draft.links, in_slots)
    draft.marks = columns.table.marks(columns.cells("km", "capacity", "fibres"))
    for row in draft.links:
        if "srlg" in row.fields:
            row.fields["srlg"] = split_names(row.fields["srlg"])
    if not columns.has("id") and all_reversed(draft.links):
        draft.links = paired(draft, draft.links)


def _settle_slots_column(columns: Columns) -> bool:
    """Take a column of slots as the capacity, unless there is one. Return whether it was taken."""
    stands_in = not columns.has("capacity")
    found = columns.giving("slots")
    for column in found:
        del columns.fields[column]
        if stands_in:
            columns.assign(column, "capacity")
    return stands_in and bool(found)


def _take_grid(draft: Draft, rows: list[Row], in_slots: bool) -> None:
    """The grid is the whole network's, so the rows that name it must agree."""
    grid = "flexible" if in_slots else None
    for row in rows:
        own = draft.parse(row, _GRID).get("grid") if "grid" in row.fields else None
        grid = grid or own
        if own and own != grid:
            other = "the capacity in slots" if in_slots else f"the {grid} grid of earlier rows"
            cause = f"grid {shown(row.fields['grid'])} disagrees with {other}"
            draft.report(row, [("grid", f"{cause}; a network has one grid")])
    if in_slots:
        draft.source.notice("took the slots as each link's capacity on the flexible grid")
    draft.settings.fields["grid"] = grid


def _add_demands(draft: Draft, columns: Columns) -> None:
    leave_other_periods(draft, columns)
    flexoptim.honour_demands(draft, columns)
    columns = service_lists.with_signals(draft, columns)
    _settle_amount_column(draft, columns)
    likenesses = lookalikes.SERVICES if columns.has("client") else lookalikes.DEMANDS
    read_lookalikes(columns, likenesses)
    _leave_lone_diversity(columns)
    signal_counts = take_signal_counts(draft, columns)
    if signal_counts:
        likenesses = lookalikes.SIGNAL_COUNTS
    if columns.has("diverse_from"):
        likenesses = (lookalikes.DIVERSITY, *likenesses)
        read_lookalikes(columns, [lookalikes.DIVERSITY])
    if signal_counts or columns.has("client"):
        take_references(columns)
    refuse_lookalikes(draft.source, columns, likenesses)
    if not signal_counts:
        check_unread_columns(draft, columns)
    _note_default_line_rate(draft, columns)
    rows = columns.rows(draft.source, fields.DEMAND)
    if not rows and not draft.source.problems:
        draft.source.fault(
            columns.table.placed("there are no demands under the headings"), columns.line
        )
    figures = columns.cells("count", "gbps", "max_km", "client", *signal_counts)
    draft.demand_marks = columns.table.marks(figures)
    if signal_counts:
        rows = one_row_a_signal(draft, rows, signal_counts)
    elif columns.has("client"):
        check_signal_cells(draft, columns, rows)
        service_lists.prefer_named_signals(draft, rows)
        service_lists.check_bit_rates(draft, columns, rows)
    elif columns.has("gbps") and not columns.has("count") and not draft.foreign:
        draft.flag_for_clients = columns.flag(columns.giving("gbps")[0], "client")
    draft.demands = rows
    _announce_blanks(draft, columns, rows)
    if columns.has("via", "avoid"):
        draft.finish_demands = partial(_split_routes, rows)


def _leave_lone_diversity(columns: Columns) -> None:
    """With no column of partners beside it, `Diversity` may hold those, or ask for protection."""
    if not columns.has("diverse_from"):
        for column in columns.giving("diversity"):
            if column not in columns.chosen:
                del columns.fields[column]


def _announce_blanks(draft: Draft, columns: Columns, rows: list[Row]) -> None:
    if columns.has("client"):
        unnamed = [row.line for row in rows if values.is_nothing(row.fields.get("client"))]
        if unnamed:
            draft.demand_notices.append(
                f"took requests of the line rate for {counted(len(unnamed), 'row')} with no "
                f"signal: {some(unnamed)}"
            )
        if not columns.has("count"):
            return
    blank = [row.line for row in rows if "count" not in row.fields and "gbps" not in row.fields]
    if blank and columns.has("count", "gbps"):
        taken = "a count of 1" if columns.has("client") else "one lightpath"
        draft.demand_notices.append(
            f"took {taken} for {counted(len(blank), 'row')} with no amount: {some(blank)}"
        )


def _note_default_line_rate(draft: Draft, columns: Columns) -> None:
    """An unused column of 100G beside a count is harmless only while the line rate is 100G."""
    if columns.has("client", "gbps") or not columns.has("count"):
        return
    for column, heading, sample in spare_columns(columns):
        if lookalikes.is_default_line_rate(sample) and not sample.is_remark:
            cause = (
                f"the column {shown(heading)} holds 100G, which is not the line rate; give "
                f"{columns.flag(column, 'client')} if that is the rate of each signal, or "
                f"{columns.flag(column)} to plan without it"
            )
            draft.faults_at_other_line_rates.append((columns.table.placed(cause), columns.line))


def _settle_amount_column(draft: Draft, columns: Columns) -> None:
    """Decide what a column such as `traffic` or `demand` holds."""
    for column in columns.giving("amount"):
        heading = fields.squeeze(columns.headings[column])
        body = columns.table.rows[columns.start :]
        cells = [as_amount(row[column], values.GBPS) for _, row in body if column < len(row)]
        filled = [cell for cell in cells if cell]
        numeric = 2 * sum(cell[0].isdigit() for cell in filled) >= len(filled)
        has_unit = column in columns.units or all(cell[-1].isalpha() for cell in filled)
        stated = columns.has("count", "gbps")
        if heading == "demand" and (not numeric or (stated and not has_unit)):
            columns.fields[column] = "id"
        elif stated and not (has_unit and numeric):
            del columns.fields[column]
        else:
            columns.fields[column] = "gbps"
            if not has_unit:
                vague = heading in service_lists.VAGUE_AMOUNTS
                draft.amounts = "unclear" if vague else "unitless"


def _split_routes(rows: list[Row], topology: Topology | None) -> list[Row]:
    known = Names([*topology.node_by_id, *topology.link_by_id], numeric=True) if topology else None
    for row in rows:
        for key in row.fields.keys() & {"via", "avoid"}:
            row.fields[key] = split_names(row.fields[key], known)
    return rows

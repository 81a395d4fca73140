"""Demand lists that count their clients in a column for each signal, such as `10GE` and `100GE`."""

import re
from functools import partial

from rwa.formats import values
from rwa.formats.draft import Draft, Row
from rwa.formats.tables.cells import is_number
from rwa.formats.tables.columns import Columns
from rwa.formats.tables.headings import LONGEST
from rwa.formats.tables.signal_columns import is_like_a_signal, signals_in
from rwa.model.clients import Client, client_name
from rwa.model.names import shown, some

Counted = dict[str, Client]  # the signal that each column counts, by the column's field

_COUNTING = re.compile(
    r"[#()\[\]]|\b(?:n ?x|x|no|nr|num|number|of|qty|quantity|count|ports?|services?|circuits?|"
    r"clients?|signals?|interfaces?)\b\.?|(?<=[eg])'?s\b",
    re.IGNORECASE,
)


def take_signal_counts(draft: Draft, columns: Columns) -> Counted:
    """Give each column of counts a field of its own, unless another column has the amounts."""
    if columns.has("client", "count", "gbps"):
        return {}
    counted = {}
    headings = []
    for column in range(columns.width):
        if column in columns.fields or column in columns.chosen:
            continue
        client = _signal_in(columns.name(column))
        cells = [cell for cell in columns.cells_of(column) if not values.is_nothing(cell)]
        if client and 2 * sum(map(is_number, cells)) >= len(cells):
            field = f"the number of {client_name(client)}"
            columns.assign(column, field)
            counted[field] = client
            headings.append(shown(columns.name(column)))
    if counted and not any(columns.cells(*counted)):
        columns.fields = {c: name for c, name in columns.fields.items() if name not in counted}
        return {}
    if counted:
        notice = f"took the figures under {some(headings)} as numbers of such clients"
        draft.demand_notices.append(columns.table.placed(notice))
    return counted


def _signal_in(heading: str) -> Client | None:
    text = _COUNTING.sub(" ", heading[:LONGEST].replace("_", " ")).strip()
    found = signals_in(text) if is_like_a_signal(text) else None
    return found.client if found and found.number is None else None


def _count(cell: str, marks: values.Marks) -> int | None:
    """An empty cell or a dash counts no clients, but `n/a` may hide some."""
    if values.is_unknown(cell):
        raise ValueError(f"must be a number, not {shown(cell)}")
    return values.whole(cell, marks)


def one_row_a_signal(draft: Draft, rows: list[Row], counted: Counted) -> list[Row]:
    """Return a row for each count but 0. With several columns, `S1` becomes `S1/10GE` and so on."""
    marks = draft.demand_marks or {}
    parsers = dict.fromkeys(counted, partial(_count, marks=marks))
    split = []
    empty = []
    for row in rows:
        counts = {field: count for field, count in draft.parse(row, parsers).items() if count}
        if not counts:
            empty.append(row.line)
        ids = []
        for field, count in counts.items():
            client = counted[field]
            own = {**row.fields, "client": client, "count": count}
            if "id" in own and len(counted) > 1:
                own["id"] = f"{own['id']}/{client_name(client)}"
            ids.append(own.get("id", ""))
            letters = row.columns and {**row.columns, "count": row.columns[field]}
            split.append(row._replace(fields=own, columns=letters))
        if "id" in row.fields:
            draft.renamed_demands.setdefault(row.fields["id"], []).extend(ids)
    if empty:
        draft.demand_notices.append(f"left out the rows that count no clients: {some(empty)}")
    return split

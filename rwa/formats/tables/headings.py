"""What a heading means: its field, and the unit of the values under it."""

import re
from collections.abc import Mapping
from itertools import zip_longest

from rwa.formats import values
from rwa.formats.fields import Fields
from rwa.formats.tables.cells import Cell, echo
from rwa.formats.tables.table import Table

UNITS: Mapping[str, Mapping[str, float]] = {
    **dict.fromkeys(("km", "max_km"), values.KM),
    **dict.fromkeys(("gbps", "amount"), values.GBPS),
    **dict.fromkeys(("frequency_thz", "start_thz", "end_thz"), values.THZ),
    **dict.fromkeys(("ghz", "width_ghz"), values.GHZ),
}
_LONGEST = 100  # characters
_WITH_UNIT = re.compile(r"(.*?)(?:[\s_]+in)?[\s_,(\[]+([A-Za-z/]+)[)\]]?")


def meaning(heading: str, known: Fields) -> tuple[str, str] | None:
    """The field and unit of a heading such as `Length (m)`."""
    if len(heading) > _LONGEST:
        return None
    if parts := _WITH_UNIT.fullmatch(heading):
        name, unit = known.find(parts[1]), parts[2].lower()
        if name and unit in UNITS.get(name, ()):
            return name, unit
    if name := known.find(heading):
        return name, ""
    if "gbps" in known.exact and len(heading) > 2 and heading.lower() in values.GBPS:
        return "gbps", heading.lower()
    stem, _, remark = heading.replace("[", "(").partition("(")
    name = known.find(stem)
    if name == "amount" and known.find(remark) == "count":
        return "count", ""
    other_unit = name in ("km", "max_km") or remark.strip(")] ").lower() in (*values.GBPS, "nm")
    return (name, "") if name and not other_unit else None


def continues_below(table: Table, index: int, columns: list[int]) -> bool:
    """Whether a heading in these columns is merged into the next row, which is then a tier too."""
    below = [cells for _, cells in table.rows[index + 1 : index + 2]]
    return any(echo(row[c]) == "above" for row in below for c in columns if c < len(row))


def headings_at(table: Table, index: int, known: Fields) -> list[str]:
    """A row as headings. Under a merged `Max`, `km` is `Max km`."""
    line, cells = table.rows[index]
    if not index or table.separator or table.rows[index - 1][0] != line - 1:
        return cells
    tiered = any(echo(cell) == "above" for cell in cells)

    def joined(upper: str, lower: str) -> str:
        if not (tiered or (type(upper) is Cell and upper.merged)) or echo(lower) == "above":
            return lower
        if not lower:
            return upper if tiered else lower
        return f"{upper} {lower}" if meaning(f"{upper} {lower}", known) else lower

    return [joined(*pair) for pair in zip_longest(table.rows[index - 1][1], cells, fillvalue="")]

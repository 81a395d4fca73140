"""What a heading means: its field, and the unit of the values under it."""

import re
from collections.abc import Container
from itertools import zip_longest

from rwa.formats import values
from rwa.formats.fields import Fields
from rwa.formats.tables.cells import Cell, cell_at, copied_from, is_number
from rwa.formats.tables.likeness import is_neutral, words_of
from rwa.formats.tables.table import Table
from rwa.formats.tables.units import UNITS, split_heading, unit_for, unit_named

LONGEST = 100  # characters
NAME_FIELDS = {"id", "source", "target", "demand", "path", "links", "via", "avoid", "srlg"}
NAME_FIELDS |= {"trunk", "trunks", "diverse_from", "failure", "old_path", "old_links"}
_PER_SOMETHING = re.compile(
    r"(?:\bper\b|/) *(?:[gt]b|\d|bit|km|pair|lightpath|link|year|month)", re.IGNORECASE
)
_UNIT_LABELS = ("unit", "units", "text", "name")  # in a row of units, under a column of names


def meaning(heading: str, known: Fields) -> tuple[str, str] | None:
    """Return the field and unit of a heading such as `Length (m)`.

    The result is None if the heading names no field, or if its unit or remark may make it
    something else.
    """
    if len(heading) > LONGEST:
        return None
    stem, unit, remark = split_heading(heading)
    name = known.find(stem)
    fitting = unit_for(name, unit) if name else None
    if name and fitting and not _changes_meaning(name, unit, remark):
        return name, fitting
    whole = known.find(heading)
    if whole:
        return whole, unit_for(whole, unit) or ""
    if not stem and len(heading) > 2 and "gbps" in known.exact and unit in values.GBPS:
        return "gbps", unit
    if name == "amount" and known.find(remark) == "count":
        return "count", ""
    if name is None or fitting is None or _changes_meaning(name, unit, remark):
        return None
    bracketed = "(" in heading or "[" in heading
    return (name, "") if bracketed else None


def _changes_meaning(name: str, unit: str, remark: str) -> bool:
    """Whether a length's remark may be an unknown unit, or a price is one per Gb/s or the like."""
    if name in ("km", "max_km"):
        return not is_neutral(remark) and (not unit or bool(split_heading(remark).unit))
    return name == "cost" and bool(_PER_SOMETHING.search(remark))


def with_units(headings: list[str], below: list[str], names: Container[int]) -> list[str] | None:
    """Return the headings with their units in brackets, or None if `below` is no row of units.

    A row of units has no figure, and nothing in the columns of `names`. At least half of its
    filled cells are known units.
    """
    joined = list(headings)
    known = 0
    unknown = 0
    for column, cell in enumerate(below):
        text = _unbracketed(cell)
        if values.is_nothing(text) or text.lower().rstrip(":") in _UNIT_LABELS or copied_from(cell):
            continue
        if is_number(text) or column in names or not cell_at(headings, column):
            return None
        joined[column] = f"{headings[column]} ({text})"
        if unit_named(text)[:1].isalpha():
            known += 1
        else:
            unknown += 1
    return joined if below and known >= unknown else None


def _unbracketed(cell: str) -> str:
    return cell.strip("()[] ")


def continues_below(table: Table, index: int, columns: list[int]) -> bool:
    """Whether a heading in these columns is merged into the next row, which is headings too."""
    if index + 1 >= len(table.rows):
        return False
    _, below = table.rows[index + 1]
    return any(copied_from(cell_at(below, column)) == "above" for column in columns)


def headings_at(table: Table, index: int, known: Fields) -> list[str]:
    """Return a row as headings, joined with merged cells above: `km` under `Max` is `Max km`."""
    line, cells = table.rows[index]
    if not index or table.separator or table.rows[index - 1][0] != line - 1:
        return cells
    _, above = table.rows[index - 1]
    two_rows = any(copied_from(cell) == "above" for cell in cells)  # both rows are headings
    banners = {cell for cell in above if copied_from(cell) == "left"}  # over several columns
    pairs = list(zip_longest(above, cells, fillvalue=""))
    titles = {upper for upper, lower in pairs if known.find(lower) in NAME_FIELDS}

    def joined(upper: str, lower: str) -> str:
        upper_counts = two_rows or (type(upper) is Cell and upper.merged)
        if not upper_counts or copied_from(lower) == "above":
            return lower
        if not lower:
            return upper if two_rows else lower
        if upper and unit_named(_unbracketed(lower)):
            with_unit = f"{upper} ({_unbracketed(lower)})"
            is_banner = upper in banners and meaning(lower, known)  # as `Route` over `km`
            if meaning(with_unit, known) or not is_banner:
                return with_unit
        if meaning(f"{upper} {lower}", known):
            return f"{upper} {lower}"
        return lower if upper in titles else _under(upper, lower, known)

    return [joined(*pair) for pair in pairs]


def _under(upper: str, lower: str, known: Fields) -> str:
    """Return the heading of a column under a banner, with any quantity or unit that this names."""
    stem, unit, _ = split_heading(upper[:LONGEST])
    own = meaning(lower, known)
    if own:
        name, own_unit = own
        takes_unit = not own_unit and unit in UNITS.get(name, ())
        return f"{lower} ({unit})" if takes_unit else lower
    quantity = known.find(stem) or known.find("".join(words_of(stem)[-1:]))
    if not unit and (quantity is None or quantity in NAME_FIELDS):
        return lower
    if unit and split_heading(f"{upper} {lower}").unit != unit:  # it was the banner's last word
        return f"{stem} {lower} ({unit})".strip()
    return f"{upper} {lower}"

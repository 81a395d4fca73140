"""What a heading means: its field, and the unit of the values under it."""

import re
from collections.abc import Container
from itertools import zip_longest

from rwa.formats import values
from rwa.formats.fields import Fields
from rwa.formats.tables.cells import Cell, echo, is_number
from rwa.formats.tables.likeness import is_neutral, words_of
from rwa.formats.tables.table import Table
from rwa.formats.tables.units import UNITS, split_heading, unit_for, unit_named

LONGEST = 100  # characters
NAME_FIELDS = {"id", "source", "target", "demand", "path", "links", "via", "avoid", "srlg"}
_SHARE = re.compile(
    r"(?:\bper\b|/) *(?:[gt]b|\d|bit|km|pair|lightpath|link|year|month)", re.IGNORECASE
)
_UNIT_LABELS = ("unit", "units", "text", "name")  # in a row of units, under a column of names


def meaning(heading: str, known: Fields) -> tuple[str, str] | None:
    """The field and unit of a heading such as `Length (m)`.

    None if the heading names no field, or if its unit or remark may make it something else.
    """
    if len(heading) > LONGEST:
        return None
    stem, unit, remark = split_heading(heading)
    name = known.find(stem)
    fitting = unit_for(name, unit) if name else None
    if name and fitting and not _changes_meaning(name, unit, remark):
        return name, fitting
    if whole := known.find(heading):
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
    """A length's remark may be a unit that is not known, and a price may be that of a share."""
    if name in ("km", "max_km"):
        return not is_neutral(remark) and (not unit or bool(split_heading(remark).unit))
    return name == "cost" and bool(_SHARE.search(remark))


def with_units(headings: list[str], below: list[str], names: Container[int]) -> list[str] | None:
    """The headings with their units in brackets, if the row below them is a row of units.

    Such a row has no figure, and nothing in the columns of `names`. At least half of what it has
    are known units.
    """
    joined = list(headings)
    known = unknown = 0
    for column, cell in enumerate(below):
        text = _unbracketed(cell)
        if values.is_nothing(text) or text.lower().rstrip(":") in _UNIT_LABELS or echo(cell):
            continue
        if is_number(text) or column in names or not any(headings[column : column + 1]):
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
    """Whether a heading in these columns is merged into the next row, which is then a tier too."""
    below = [cells for _, cells in table.rows[index + 1 : index + 2]]
    return any(echo(row[c]) == "above" for row in below for c in columns if c < len(row))


def headings_at(table: Table, index: int, known: Fields) -> list[str]:
    """A row as headings. Under a merged `Max`, `km` is `Max km`."""
    line, cells = table.rows[index]
    if not index or table.separator or table.rows[index - 1][0] != line - 1:
        return cells
    tiered = any(echo(cell) == "above" for cell in cells)

    banners = {cell for cell in table.rows[index - 1][1] if echo(cell) == "left"}
    pairs = list(zip_longest(table.rows[index - 1][1], cells, fillvalue=""))
    titles = {upper for upper, lower in pairs if known.find(lower) in NAME_FIELDS}

    def joined(upper: str, lower: str) -> str:
        if not (tiered or (type(upper) is Cell and upper.merged)) or echo(lower) == "above":
            return lower
        if not lower:
            return upper if tiered else lower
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
    """The heading of a column under a banner, which counts if it names a quantity or a unit."""
    stem, unit, _ = split_heading(upper[:LONGEST])
    if own := meaning(lower, known):
        name, own_unit = own
        takes_unit = not own_unit and unit in UNITS.get(name, ())
        return f"{lower} ({unit})" if takes_unit else lower
    quantity = known.find(stem) or known.find("".join(words_of(stem)[-1:]))
    if not unit and (quantity is None or quantity in NAME_FIELDS):
        return lower
    if unit and split_heading(f"{upper} {lower}").unit != unit:  # it was the banner's last word
        return f"{stem} {lower} ({unit})".strip()
    return f"{upper} {lower}"

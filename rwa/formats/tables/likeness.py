"""Judging whether a column that no field has taken looks like one, by heading, unit or cells."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

from rwa.formats import values
from rwa.formats.fields import squeeze
from rwa.formats.tables.cells import as_amount, flaw
from rwa.formats.tables.units import UNITS, cell_unit, is_akin, split_heading, unit_for
from rwa.model.names import nearest

# A `certain` match is read. For the others the user must decide, with --column.
Match = Literal["certain", "possible", "misspelt", ""]

_WORD = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[^\W\dA-Z_]+|\d+")
_NEUTRAL = {"typical", "typ", "nominal", "optical", "approx", "the", "of", "in"}
_CONDITIONS = (  # words in brackets that are plainly no unit
    "max maximum min minimum guaranteed worst best case average avg mean peak total net gross "
    "line client required estimated measured planned forecast bol eol amplified unamplified "
    "raman edfa smf ssmf leaf fibre fiber route centre center tx rx"
)
_YEAR_OR_FIBRE = re.compile(r"\b(?:20\d\d|g\.?65\d(?:\.?[a-e])?)\b", re.IGNORECASE)
_REMARKS = {"comment", "comments", "note", "notes", "remark", "remarks", "description", "memo"}
_TYPO = 0.8  # how like a field's word a mistyped one is, at least
_SHORTEST_TYPO = 5  # letters; shorter words are all alike


def words_of(text: str) -> list[str]:
    return [squeeze(word) for word in _WORD.findall(text)]


def is_neutral(remark: str) -> bool:
    """Whether a remark such as `typ.` leaves a heading's meaning as it is."""
    return set(words_of(remark)) <= {*_NEUTRAL, "max", "maximum"}


def unknown_unit(heading: str) -> str:
    """Return what a heading has in brackets if that may be an unknown unit, such as `nmi`."""
    _, unit, remark = split_heading(heading)
    words = set(words_of(_YEAR_OR_FIBRE.sub("", remark)))
    return "" if unit or words <= {*_NEUTRAL, *_CONDITIONS.split()} else remark


class Sample:
    """A column's heading and its first cells that hold anything."""

    def __init__(self, heading: str, cells: Sequence[str]) -> None:
        stem, heading_unit, remark = split_heading(heading)
        self.words = [word for word in words_of(f"{stem} {remark}") if word not in _NEUTRAL]
        self.heading = heading
        self.cells = cells
        units = [cell_unit(cell) for cell in cells]
        self.has_figures = any(unit is not None for unit in units)
        commonest, count = Counter(units).most_common(1)[0]
        cells_unit = commonest if 2 * count >= len(cells) else ""
        self.unit = heading_unit or cells_unit or ""

    def says(self, words: str) -> bool:
        """Whether the heading has any of these words."""
        return not set(words.split()).isdisjoint(self.words)

    @property
    def is_remark(self) -> bool:
        """Whether the heading announces free text, and nothing else."""
        return bool(self.words) and set(self.words) <= _REMARKS

    @property
    def may_hold_figures(self) -> bool:
        """Whether a cell is like `about 80 km`, or is a formula with no usable result."""
        return any(flaw(cell) or any(map(str.isdigit, cell)) for cell in self.cells)

    @cached_property
    def numbers(self) -> list[float]:
        """The cells as numbers, without the column's unit. It is empty unless all are numbers."""
        units = {self.unit: 1.0}
        with suppress(ValueError):
            return [values.number(as_amount(cell), values.DECIMAL, units) for cell in self.cells]
        return []


@dataclass(frozen=True)
class Likeness:
    """The signs by which a column looks like a field. Lists of words are separated by spaces."""

    field: str
    names: str = ""  # words that name the field
    hints: str = ""  # words that suggest the field, and are certain only beside one of its units
    qualifiers: str = ""  # words beside those, which change nothing
    never: str = ""  # words and units that make the column something else
    unless: str = ""  # words that do so in a heading that has none of the `names`
    given_by: str = ""  # other fields that give the same
    needs: str = ""  # words of which the heading must have one
    by_unit: bool = True  # one of the field's units is a sign by itself
    by_cells: Callable[[Sample], bool] = lambda _: False  # a further test that suggests the field
    unless_cells: Callable[[Sample], bool] = lambda _: False  # a test that rules the field out
    text: bool = False  # its cells need not be figures
    readable: bool = True  # otherwise a match is never certain
    # This replaces the usual message, and follows the column's name. A field in braces stands for
    # the flag that gives the column that field.
    cause: str = ""

    def match(self, sample: Sample) -> Match:
        """Return how surely a column holds this field, or "" if nothing suggests that it does."""
        words = set(sample.words)
        names = set(self.names.split())
        hints = set(self.hints.split())
        plain = words <= {*names, *hints, *self.qualifiers.split()}
        named = not words.isdisjoint(names)
        hinted = not words.isdisjoint(hints)
        if self._rules_out(sample, named):
            return ""
        if not (self.text or sample.has_figures):
            return "possible" if named and sample.may_hold_figures else ""
        if unit_for(self.field, sample.unit) is None:
            is_measure = is_akin(self.field, sample.unit)
            in_other_unit = (plain and named) or (is_measure and (named or hinted))
            return "possible" if in_other_unit or self.by_cells(sample) else ""
        has_unit = sample.unit in UNITS.get(self.field, ())
        if plain and (named or (has_unit and (hinted or self.by_unit))):
            return "certain" if self.readable else "possible"
        if named or hinted or (has_unit and self.by_unit) or self.by_cells(sample):
            return "possible"
        mistyped = (word for word in words if len(word) >= _SHORTEST_TYPO)
        return "misspelt" if any(nearest(word, names, _TYPO) for word in mistyped) else ""

    def _rules_out(self, sample: Sample, named: bool) -> bool:
        if sample.is_remark:
            return True
        signs = {*sample.words, sample.unit}
        if self.needs and signs.isdisjoint(self.needs.split()):
            return True
        against = self.never if named else f"{self.never} {self.unless}"
        return not signs.isdisjoint(against.split()) or self.unless_cells(sample)

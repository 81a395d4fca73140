"""What a reader found in a file, before it is checked.

Every reader fills a `Draft` with raw rows under the model's field names. `build_topology` and
`build_demands` turn it into the model, so all formats share one set of checks and notices.
"""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from rwa.formats import values
from rwa.formats.decoding import recodings
from rwa.formats.lines import Line, line_of
from rwa.formats.source import Source
from rwa.model import Topology
from rwa.model.names import fold, shown, some
from rwa.model.topology import GridKind
from rwa.model.validate import Fault

Parsers = Mapping[str, Callable[[Any], Any]]
Part = Literal["links", "demands"]
_NUMERAL = re.compile(r"0*(\d+?)(?:\.0*|(\.\d*[1-9])0*)?")


class Row(NamedTuple):
    """One node, link or demand. `label` says where it is, in messages where a line is too vague."""

    fields: dict[str, Any]
    line: Line = None
    label: str = ""
    columns: Mapping[str, str] | None = None  # in a workbook, the column letters of each field

    def place(self, key: str) -> str:
        """Return the prefix of a message about a field, such as `sheet Links, cell B7: `."""
        if self.columns and key in self.columns:
            return f"{self.label}, cell {self.columns[key]}{self.line}: "
        return f"{self.label}: " if self.label else ""


@dataclass
class Draft:
    """The raw rows of one file. `links` and `demands` are None where it has no such part."""

    source: Source
    nodes: list[Row] | None = None
    links: list[Row] | None = None
    demands: list[Row] | None = None
    settings: Row = field(default_factory=lambda: Row({}))  # name, capacity, direction, line rate
    marks: values.Marks = field(default_factory=lambda: values.POINT)
    demand_marks: values.Marks | None = None  # where the demands are in a table of their own
    tabular: bool = False  # a spreadsheet may have turned names into numbers, such as 007 into 7
    # The file is another tool's: links may be loops, and lengths may come from coordinates.
    foreign: bool = False
    # What the `gbps` of a demand holds. "unitless" is traffic in no stated unit, and "unclear" is
    # either such traffic or a number of lightpaths.
    amounts: Literal["gbps", "unitless", "unclear"] = "gbps"
    # What A to B beside B to A means in duplex. "doubtful" may be a mistake, "halves" are the two
    # directions of one demand, and "distinct" are two demands.
    reverses: Literal["doubtful", "halves", "distinct"] = "doubtful"
    demand_notices: list[str] = field(default_factory=list)  # given only if the demands are used
    # The ids of the demands that a row became, by its own id, where a reader splits or drops rows.
    renamed_demands: dict[str, list[str]] = field(default_factory=dict)
    flag_for_clients: str = ""  # the --column flag that makes each row's bit rate one client
    # Causes and their lines, which are faults unless the line rate is the default one.
    faults_at_other_line_rates: list[tuple[str, Line]] = field(default_factory=list)
    # Steps that only some formats need: one after the topology is built, and one that rewrites
    # the demands once their topology is known.
    finish_topology: Callable[[Topology], Topology] | None = None
    finish_demands: Callable[[Topology | None], list[Row]] | None = None
    # This replaces `on_grid` where capacity and reserved count slots of the file's own width.
    to_grid: Callable[[Topology, GridKind | None, float], Topology] | None = None

    def parse(self, row: Row, parsers: Parsers) -> dict[str, Any]:
        """Return the row's values as `parsers` read them. Faulty ones are reported and left out."""
        parsed = {}
        for key, raw in row.fields.items():
            if key not in parsers:
                continue
            try:
                value = parsers[key](raw)
            except ValueError as error:
                self.report(row, [(key, f"{key} {error}")])
                continue
            if value is not None:
                parsed[key] = value
        return parsed

    def report(self, row: Row, faults: Iterable[Fault]) -> None:
        for key, cause in faults:
            line = getattr(row.fields.get(key), "line", line_of(row.line, key))
            self.source.fault(row.place(key) + cause, line)

    def require(self, row: Row, parsed: Mapping[str, Any], *keys: str) -> bool:
        """Whether these fields were all read. Reports those that were not given at all."""
        absent = [key for key in keys if key not in parsed]
        for key in absent:
            if values.is_nothing(row.fields.get(key)):
                self.report(row, [(key, f"{key} is missing")])
        return not absent


class Ids:
    """Gives out default ids, and reports an id that is used twice."""

    def __init__(self, draft: Draft, kind: str) -> None:
        self.draft = draft
        self.kind = kind
        self.defaults = DefaultIds()
        self.lines: dict[str, Line] = {}

    def assign(self, row: Row, parsed: dict[str, Any]) -> None:
        if "id" not in parsed:
            parsed["id"] = self.defaults.next(parsed["source"], parsed["target"])
        name = parsed["id"]
        if name in self.lines:
            self.draft.report(row, [("id", self._repeat(name))])
        self.lines.setdefault(name, row.line)

    def _repeat(self, name: str) -> str:
        first = f" (first on line {self.lines[name]})" if self.lines[name] else ""
        cause = f"repeated {self.kind} id {shown(name)}{first}"
        if name in self.defaults.given:
            cause += f"; a {self.kind} with no id is named after its ends, so give each an id"
        return cause


class DefaultIds:
    """The ids of links or demands that have none: `a--b`, then `a--b#2`, and so on.

    No id is given twice, even where a node's own name holds `--` or `#2`.
    """

    def __init__(self) -> None:
        self.given: set[str] = set()
        self._last: dict[str, int] = {}

    def peek(self, source: str, target: str) -> str:
        """Return the id that `next` would give, without using it up."""
        return self._free(f"{source}--{target}")[0]

    def next(self, source: str, target: str) -> str:
        stem = f"{source}--{target}"
        name, number = self._free(stem)
        self._last[stem] = number
        self.given.add(name)
        return name

    def _free(self, stem: str) -> tuple[str, int]:
        """Return the first id with this stem that is not yet given, and its number."""
        name = stem
        number = self._last.get(stem, 1)
        while name in self.given:
            number += 1
            name = f"{stem}#{number}"
        return name, number


def plain_number(name: str) -> str:
    """Return a numeric name without the zeros that a spreadsheet drops, and any other as it is."""
    numeral = _NUMERAL.fullmatch(name)
    return "".join(numeral.groups("")) if numeral else name


class Names:
    """Finds the known name that a user meant: the same text, or else the only one that differs
    from it just in case, spacing, the encoding of accents or a trailing `.0`.

    With `numeric`, as in tables, numbers may also differ in their leading and trailing zeros.
    """

    def __init__(self, known: Iterable[str], numeric: bool = False) -> None:
        self.known = set(known)
        self.numeric = numeric
        self._numbers: dict[str, list[str]] = {}
        self.respelt: dict[str, str] = {}
        self._folded: dict[str, list[str]] = {}

    def resolve(self, name: str) -> str:
        """Return the known name that is meant, or `name` itself if none or several fit."""
        if name in self.known or not self.known:
            return name
        if name not in self.respelt:
            matches = self.matches(name) or self._recoded(name)
            if len(matches) != 1:
                return name
            self.respelt[name] = matches[0]
        return self.respelt[name]

    def matches(self, name: str) -> list[str]:
        """Return every known name that `name` may stand for."""
        if not self._folded:
            for other in sorted(self.known):
                self._folded.setdefault(fold(other), []).append(other)
                if self.numeric:
                    self._numbers.setdefault(plain_number(other), []).append(other)
        key = fold(name)
        plain = key[:-2] if key[-2:] in (".0", ",0") and key[:-2].isdigit() else key
        found = self._folded.get(key) or self._folded.get(plain)
        return found or self._numbers.get(plain_number(key), [])

    def _recoded(self, name: str) -> list[str]:
        """Return the known names that `name` would be if it were decoded with another code page."""
        return [] if name.isascii() else sorted(self.known.intersection(recodings(name)))

    def explain(self, faults: Iterable[Fault], parsed: Mapping[str, Any]) -> Iterable[Fault]:
        """Yield the faults, calling an unknown end ambiguous if it fits several known names."""
        for key, cause in faults:
            if key in ("source", "target") and parsed[key] not in self.known:
                matches = self.matches(parsed[key])
                if len(matches) > 1:
                    choices = " or ".join(map(shown, matches))
                    cause = f"{shown(parsed[key])} is ambiguous: it may be {choices}"
            yield key, cause

    def announce(self, source: Source) -> None:
        if self.respelt:
            pairs = (f"{shown(typed)} as {shown(meant)}" for typed, meant in self.respelt.items())
            source.notice(f"read {some(pairs)}")

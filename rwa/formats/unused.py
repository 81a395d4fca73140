"""Naming the parts of a file that its reader neither used nor dismissed.

Each parser registers what it found, and every part counts as unused until a reader looks it up or
dismisses it as irrelevant. So a key, attribute, element, column or sheet that a reader does not
know of gets a notice, with no code for it in the reader.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any, NamedTuple

from rwa.formats.fields import squeeze
from rwa.model.names import some

_MOST_NAMES = 12  # in one notice
_ALL = "\0"  # stands for every key
_PLAIN = (type(None), str, list, dict)  # other values, such as arrays, may not compare
_EMPTY: tuple[Any, ...] = (None, "", [], [None], {})
_REMARKS = "comment comments description"  # these never get a notice, as keys or as elements
Rows = Sequence[tuple[int, Sequence[str]]]


class Part(NamedTuple):
    kind: str  # in the plural: keys, attributes, elements, columns or sheets
    name: str
    parent: str = ""


class Record(dict[str, Any]):
    """A mapping that notes the keys that are looked up. Iterating and `in` do not count."""

    __slots__ = ("line", "taken")

    def __init__(self, pairs: Any = (), line: Any = None) -> None:
        dict.__init__(self, pairs)
        self.taken: set[str] = set()
        self.line = line

    def __getitem__(self, key: str) -> Any:
        self.taken.add(key)
        return dict.__getitem__(self, key)

    def get(self, key: str, default: Any = None) -> Any:
        self.taken.add(key)
        return dict.get(self, key, default)

    def find(self, name: str) -> Any:
        """The value of a key, given in lower case, that the file may spell in any case."""
        if name not in self:
            name = next((key for key in self if key.lower() == name), name)
        return self.get(name)

    def dismiss(self) -> None:
        """Mark everything in this record as accounted for."""
        self.taken.add(_ALL)

    def unused(self, kind: str, name: str = "") -> Iterator[Part]:
        """Yield the filled keys that were not looked up, here and under the keys that were."""
        if _ALL in self.taken:
            return
        for key, value in self.items():
            if key not in self.taken:
                if not (isinstance(value, _PLAIN) and value in _EMPTY):
                    yield Part(kind, key, name)
            elif type(value) is Record:
                yield from value.unused(kind, key)
            elif type(value) is list:
                for item in value:
                    if type(item) is Record:
                        yield from item.unused(kind, key)


@dataclass
class _Sheet:
    rows: Rows
    headings: Sequence[str] | None = None  # None until a reader takes the sheet
    start: int = 0
    taken: set[int] | None = field(default_factory=set)  # None is every column

    def unused_columns(self) -> Iterator[str]:
        if self.headings is None or self.taken is None:
            return
        body = [cells for _, cells in self.rows[self.start :]]
        for column in range(max(map(len, (self.headings, *body)))):
            if column in self.taken:
                continue
            if any(cells[column] for cells in body if column < len(cells)):
                heading = self.headings[column] if column < len(self.headings) else ""
                yield heading or f"column {column + 1}"


class Unused:
    """The parts of one file that nothing has taken so far."""

    def __init__(self) -> None:
        self._finders: list[Callable[[], Iterable[Part]]] = []
        self._sheets: dict[str, _Sheet] = {}
        self._dismissed: set[tuple[str, str]] = set()

    def watch(self, finder: Callable[[], Iterable[Part]]) -> None:
        """Register a function that lists the unused parts once the reader has finished."""
        if not self._finders:
            self.dismiss(_REMARKS)
        self._finders.append(finder)

    def watch_record(self, record: Record, kind: str, name: str = "") -> Record:
        self.watch(partial(record.unused, kind, name))
        return record

    def watch_table(self, name: str, rows: Rows) -> None:
        """Register a table. `name` is that of the sheet, or empty for delimited text."""
        self._sheets[name] = _Sheet(rows)

    def take_columns(
        self, name: str, headings: Sequence[str], start: int, columns: Iterable[int]
    ) -> None:
        """Mark these columns of a table as used. Its data starts at the row at position `start`."""
        sheet = self._sheets.setdefault(name, _Sheet(()))
        sheet.headings = headings
        sheet.start = start
        if sheet.taken is not None:
            sheet.taken.update(columns)

    def take_table(self, name: str) -> None:
        """Mark every column of a table as used, as in a matrix."""
        self._sheets[name] = _Sheet((), (), taken=None)

    def dismiss(self, names: str) -> None:
        """Declare parts to be of no concern to planning, as `name` or as `parent.name`.

        The names are separated by spaces; letter case and punctuation do not count.
        """
        for entry in names.split():
            parent, _, name = entry.rpartition(".")
            self._dismissed.add((squeeze(parent), squeeze(name)))

    def forget(self) -> None:
        """Start afresh, when the file goes to another parser or has been accounted for."""
        self._finders.clear()
        self._sheets.clear()

    def notices(self) -> list[str]:
        """Return one notice for each kind of part that is unused."""
        left: dict[str, list[str]] = {}
        for part in dict.fromkeys(self._parts()):
            name = squeeze(part.name)
            if self._dismissed.isdisjoint([("", name), (squeeze(part.parent), name)]):
                left.setdefault(part.kind, []).append(self._shown(part))
        return [f"{kind} that are not used: {some(left[kind], _MOST_NAMES)}" for kind in left]

    def _parts(self) -> Iterator[Part]:
        for finder in self._finders:
            yield from finder()
        for name, sheet in self._sheets.items():
            if sheet.headings is None and sheet.rows:
                yield Part("sheets", name)
            for heading in sheet.unused_columns():
                yield Part("columns", heading, name)

    def _shown(self, part: Part) -> str:
        if part.kind == "columns":
            return f"{part.name} (sheet {part.parent})" if len(self._sheets) > 1 else part.name
        return f"{part.parent}.{part.name}" if part.parent else part.name

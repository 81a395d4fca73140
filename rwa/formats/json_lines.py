"""The lines of a JSON file's objects and keys, which the standard parser does not keep."""

import json
import re
from collections.abc import Mapping
from functools import cached_property
from typing import NamedTuple

from rwa.formats.lines import Line

_TOKEN = re.compile(r'("[^"\\]*(?:\\.[^"\\]*)*")(\s*:)?|[{}]')


class _Object(NamedTuple):
    line: int
    keys: dict[str, int]  # the line of each key's last use


class Locator:
    """Scans valid JSON the first time that a line is asked for."""

    def __init__(self, text: str) -> None:
        self.text = text

    @cached_property
    def objects(self) -> list[_Object]:
        """The file's objects in the order in which they end, which is the parser's order too."""
        ended: list[_Object] = []
        enclosing: list[_Object] = []
        line = 1
        position = 0
        for token in _TOKEN.finditer(self.text):
            line += self.text.count("\n", position, token.start())
            position = token.start()
            if token[2]:
                enclosing[-1].keys[json.loads(token[1])] = line
            elif token[0] == "{":
                enclosing.append(_Object(line, {}))
            elif token[0] == "}":
                ended.append(enclosing.pop())
        return ended


class JsonLine:
    """The line of an object, or of one of its keys."""

    __slots__ = ("key", "locator", "number", "spellings")

    def __init__(
        self,
        locator: Locator,
        number: int,
        key: str = "",
        spellings: Mapping[str, str] | None = None,
    ) -> None:
        self.locator = locator
        self.number = number
        self.key = key
        self.spellings = spellings  # the file's own key for each of the model's fields

    def __int__(self) -> int:
        found = self.locator.objects[self.number]
        return found.keys.get(self.key, found.line)

    def __str__(self) -> str:
        return str(int(self))

    def of(self, key: str) -> "JsonLine":
        if self.key:
            return self
        return JsonLine(self.locator, self.number, (self.spellings or {}).get(key, key))


def spelt(line: Line, spellings: Mapping[str, str]) -> Line:
    """Return an entry's line in a form that finds each field by the file's own key for it."""
    return JsonLine(line.locator, line.number, "", spellings) if type(line) is JsonLine else line

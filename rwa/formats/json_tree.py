"""JSON within the limits, and typed access to a tree whose shape cannot be trusted."""

import json
import re
from collections import Counter
from collections.abc import Callable
from itertools import count
from typing import Any

from rwa import limits
from rwa.formats.json_lines import JsonLine, Locator
from rwa.formats.lines import line_of
from rwa.formats.source import Source
from rwa.formats.unused import Record
from rwa.model.names import shown

_LONE_SURROGATE = re.compile(r"\\u[dD][89a-fA-F]")
_EXCERPT = 30  # characters shown of text that is not JSON
_Pairs = list[tuple[str, Any]]


def parse_json(source: Source) -> Any:
    """Return the file as plain dictionaries and lists."""
    return _parse(source, lambda pairs, _: dict(pairs))


def parse_records(source: Source) -> Any:
    """Return the file with a `Record` for each object, which knows its lines and unused keys."""
    locator = Locator(source.text)
    tree = _parse(source, lambda pairs, number: Record(pairs, JsonLine(locator, number)))
    if isinstance(tree, Record):
        source.unused.watch_record(tree, "keys")
    return tree


def _parse(source: Source, mapping_of: Callable[[_Pairs, int], dict[str, Any]]) -> Any:
    numbers = count()
    repeats: list[tuple[int, str]] = []

    def unique(pairs: _Pairs) -> dict[str, Any]:
        number = next(numbers)
        mapping = mapping_of(pairs, number)
        if len(mapping) < len(pairs):
            uses = Counter(key for key, _ in pairs)
            repeats.extend((number, key) for key in uses if uses[key] > 1)
        return mapping

    try:
        tree = json.loads(source.text, object_pairs_hook=unique)
        if _LONE_SURROGATE.search(source.text):
            json.dumps(tree, ensure_ascii=False).encode()  # half a character cannot be printed
    except json.JSONDecodeError as error:
        raise source.fatal(_syntax_fault(error), error.lineno) from None
    except RecursionError:
        raise source.fatal(_too_deep()) from None
    except UnicodeError:
        raise source.fatal("not valid JSON: a \\u escape is only half of a character") from None
    except ValueError:
        raise source.fatal("not valid JSON: a number has too many digits") from None
    _check_depth(source, tree)
    locator = Locator(source.text)
    for number, key in repeats:
        source.fault(f"repeated key {shown(key)}", JsonLine(locator, number, key))
    return tree


def _syntax_fault(error: json.JSONDecodeError) -> str:
    found = error.doc[error.pos : error.pos + _EXCERPT].partition("\n")[0].strip()
    place = f"at {shown(found)}" if found else "at the end of the line"
    if not error.doc[error.pos :].strip():
        place = "but the file ends"
    return f"not valid JSON: {error.msg.removesuffix(' at')} {place}"


def _too_deep() -> str:
    return limits.exceeded("nesting", limits.NESTING, "levels")


def _check_depth(source: Source, tree: Any) -> None:
    level: list[Any] = [[tree]]
    for _ in range(limits.NESTING + 1):
        level = [
            child
            for parent in level
            for child in _children(parent)
            if isinstance(child, (dict, list))
        ]
        if not level:
            return
    raise source.fatal(_too_deep())


def _children(parent: Any) -> Any:
    return parent if type(parent) is list else parent.values()


def objects(source: Source, parent: dict[str, Any], key: str) -> list[Any]:
    """Return the list of objects under `key`, which is empty if the key is absent."""
    items = parent.get(key)
    if items is None or items == [None]:
        return []
    if not isinstance(items, list) or not all(isinstance(item, dict) for item in items):
        wrong = items
        if type(items) is list:
            wrong = next(item for item in items if not isinstance(item, dict))
        found = "an object" if isinstance(wrong, dict) else shown(wrong)
        line = line_of(getattr(parent, "line", None), key)
        raise source.fatal(f"{key} must be a list of objects, not {found}", line)
    return items


def dig(tree: Any, *keys: str) -> Any:
    """Return the value at the end of a chain of keys, or None. YANG's `[null]` is None too."""
    for key in keys:
        tree = tree.get(key) if isinstance(tree, dict) else None
    return None if tree == [None] else tree

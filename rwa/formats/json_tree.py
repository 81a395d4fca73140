"""JSON within the limits, and typed access to a tree whose shape cannot be trusted."""

import json
import re
from typing import Any

from rwa import limits
from rwa.formats.source import Source
from rwa.model.names import shown

_LONE_SURROGATE = re.compile(r"\\u[dD][89a-fA-F]")


def parse_json(source: Source) -> Any:
    def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        mapping = dict(pairs)
        if len(mapping) < len(pairs):
            seen: set[str] = set()
            for key, _ in pairs:
                if key in seen:
                    source.fault(f"repeated key {shown(key)}")
                seen.add(key)
        return mapping

    try:
        tree = json.loads(source.text, object_pairs_hook=unique)
        if _LONE_SURROGATE.search(source.text):
            json.dumps(tree, ensure_ascii=False).encode()  # half a character cannot be printed
    except json.JSONDecodeError as error:
        raise source.fatal(f"not valid JSON: {error.msg}", error.lineno) from None
    except RecursionError:
        raise source.fatal(_too_deep()) from None
    except UnicodeError:
        raise source.fatal("not valid JSON: a \\u escape is half of a character") from None
    except ValueError:
        raise source.fatal("not valid JSON: a number has too many digits") from None
    _check_depth(source, tree)
    return tree


def _too_deep() -> str:
    return limits.exceeded("nesting", limits.NESTING, "levels")


def _check_depth(source: Source, tree: Any) -> None:
    level: list[Any] = [[tree]]
    for _ in range(limits.NESTING + 1):
        level = [
            child
            for parent in level
            for child in (parent.values() if type(parent) is dict else parent)
            if type(child) is dict or type(child) is list
        ]
        if not level:
            return
    raise source.fatal(_too_deep())


def objects(source: Source, parent: dict[str, Any], key: str) -> list[dict[str, Any]]:
    """The list of objects under `key`; empty if there is none."""
    items = parent.get(key)
    if items is None or items == [None]:
        return []
    if not isinstance(items, list) or not all(isinstance(item, dict) for item in items):
        raise source.fatal(f"{key} must be a list of objects")
    return items


def dig(tree: Any, *keys: str) -> Any:
    """The value at the end of a chain of keys, or None. YANG's `[null]` is None too."""
    for key in keys:
        tree = tree.get(key) if isinstance(tree, dict) else None
    return None if tree == [None] else tree

"""Our own topology and demand files."""

import re
from typing import Any

from rwa.formats import fields
from rwa.formats.draft import Draft, Row
from rwa.formats.source import Source
from rwa.formats.values import is_nothing
from rwa.formats.yaml_tree import Mapping, Scalar, Sequence, Tree, parse_yaml
from rwa.model.names import shown
from rwa.model.validate import size_fault

_LONG_LIST = re.compile(r"^(nodes|links|demands):.*\n(?:#.*\n|\n)*( *- )", re.MULTILINE)
_TOP_KEY = re.compile(r"\n[A-Za-z]")
_PART_OF_SETTING = {
    **dict.fromkeys(("capacity", "grid"), "links"),
    **dict.fromkeys(("direction", "line_rate_gbps"), "demands"),
}


def read(source: Source) -> Draft:
    _refuse_long_lists(source)
    tree = parse_yaml(source)
    if not isinstance(tree, Mapping):
        raise source.fatal("expected `links:` or `demands:`, followed by a list", tree.line)
    top = row_of(source, tree, fields.DOCUMENT)
    draft = Draft(source, settings=top)
    draft.nodes = _rows(source, top, "nodes", fields.NODE)
    draft.links = _rows(source, top, "links", fields.LINK)
    draft.demands = _rows(source, top, "demands", fields.DEMAND)
    for key, part in _PART_OF_SETTING.items():
        if key in top.fields and part not in top.fields:
            draft.report(
                top, [(key, f"{key} has no effect here; put it in the file that has the {part}")]
            )
    return draft


def _refuse_long_lists(source: Source) -> None:
    """Refuse lists that are past the limits by counting their items, since parsing is slow."""
    text = source.text
    for start in _LONG_LIST.finditer(text):
        end = _TOP_KEY.search(text, start.end())
        count = text.count("\n" + start[2], start.start(), end.start() if end else len(text))
        counted_as = "lightpaths" if start[1] == "demands" else start[1]
        cause = size_fault(**{counted_as: count})
        if cause:
            raise source.fatal(cause)


def _rows(source: Source, top: Row, key: str, known: fields.Fields) -> list[Row] | None:
    items = top.fields.get(key)
    if items is None:
        return None
    if not isinstance(items, Sequence):
        if not is_nothing(items):
            source.fault(f"{key} must be a list, with `- ` before each entry", items.line)
        elif key != "nodes":
            source.fault(f"{key} is empty", items.line)
        return []
    rows = [_entry(source, item, known) for item in items]
    return [row for row in rows if row]


def _entry(source: Source, item: Tree, known: fields.Fields) -> Row | None:
    if isinstance(item, Mapping):
        return row_of(source, item, known)
    if known is fields.NODE:
        return Row({"id": item}, item.line)
    if item != "":
        source.fault("expected an entry such as {source: A, target: B}", item.line)
    return None


def row_of(source: Source, mapping: Mapping, known: fields.Fields) -> Row:
    """Return a mapping as a row under the fields' own names. Unknown keys are reported."""
    if known.exact.issuperset(mapping):
        return Row(mapping, mapping.line)
    found: dict[str, Any] = {}
    field = None
    for key, value in mapping.items():
        line = getattr(key, "line", mapping.line)
        if field and key.isdigit() and value == "" and _is_integer(found[field]):
            # YAML splits {km: 12,5} at the comma, into `km: 12` and a key `5`.
            found[field] = Scalar(f"{found[field]},{key}")
            found[field].line = line
            continue
        field = known.find(key)
        if field is None:
            source.fault(_unknown_key(key, known), line)
        elif field in found:
            source.fault(f"repeated key: {shown(key)} gives {field} a second time", line)
        else:
            found[field] = value
    return Row(found, mapping.line)


def _is_integer(value: Any) -> bool:
    return isinstance(value, str) and value.lstrip("-").isdigit()


def _unknown_key(key: str, known: fields.Fields) -> str:
    close = known.misspelt(key)
    if ":" in key:
        hint = "put a space after the colon"
    elif close:
        hint = f"did you mean {close!r}?"
    else:
        hint = f"the keys here are {', '.join(known.names)}"
    return f"unknown key {shown(key)}; {hint}"

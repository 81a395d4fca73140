"""Reading equipment: our YAML, a table of modes, or a GNPy library."""

import re
from collections import abc

from rwa.formats.column_choices import choosing
from rwa.formats.draft import Draft, Row
from rwa.formats.equipment_modes import build_equipment
from rwa.formats.fields import EQUIPMENT, MODE
from rwa.formats.files import FilePath
from rwa.formats.source import Source
from rwa.model import Equipment
from rwa.model.names import shown

_COMMENT = re.compile(r"^[ \t]*#.*", re.MULTILINE)
_GNPY_KEY = re.compile(r'"(?:gnpy-eqpt-config:equipment|Transceiver|Edfa|SI)"\s*:')
_YAML_START = re.compile(r"""[{\[]|---|%YAML|- |["']?[\w -]{1,40}["']?:""")
_MODES_KEY = re.compile(r"""^[ \t]*["']?modes["']? *:""", re.MULTILINE | re.IGNORECASE)
_EXAMPLE = "{id: 100G, gbps: 100, ghz: 50, max_km: 3000}"


def load_equipment(
    path: FilePath, *, transceiver: str | None = None, columns: abc.Mapping[str, str] | None = None
) -> Equipment:
    """Read the modes that can be lit. The format is recognised by content. Raises `InputError`.

    `transceiver` picks a type from a GNPy library, and may be left out if there is only one.
    `columns` gives the field of a table's heading, or `ignore`.
    """
    with choosing(columns) as choices:
        return _read(Source.open(path, choices=choices), transceiver)


def _read(source: Source, transceiver: str | None) -> Equipment:
    from rwa.formats.gnpy.library import read_library
    from rwa.formats.tables.modes import read_mode_table
    from rwa.formats.tables.workbook import is_workbook

    text = None if is_workbook(source) else _COMMENT.sub("", source.text).strip()
    if text == "":
        raise source.fatal("the file is empty", 1)
    if text and text[0] == "{" and _GNPY_KEY.search(text):
        equipment = read_library(source, transceiver)
    elif transceiver is not None:
        cause = f"--transceiver {shown(transceiver)} picks a type from a GNPy equipment library"
        raise source.fatal(f"{cause}, and this is not one")
    else:
        read = _read_yaml if text and _is_yaml(source, text) else read_mode_table
        equipment = build_equipment(*read(source))
    source.announce_unused()
    return equipment


def _is_yaml(source: Source, text: str) -> bool:
    is_table = (source.name or "").lower().endswith((".csv", ".tsv"))
    return bool(_MODES_KEY.search(text) or (_YAML_START.match(text) and not is_table))


def _read_yaml(source: Source) -> tuple[Draft, list[Row]]:
    from rwa.formats.yaml_reader import row_of
    from rwa.formats.yaml_tree import Mapping, Sequence, parse_yaml

    tree = parse_yaml(source)
    expected = f"expected `modes:`, followed by a list of entries such as `- {_EXAMPLE}`"
    if not isinstance(tree, Mapping):
        raise source.fatal(expected, tree.line)
    if tree.keys() & {"links", "demands", "elements", "lightpaths"}:
        cause = "this is a network, demands or a plan, and not equipment"
        raise source.fatal(f"{cause}; {expected}", tree.line)
    top = row_of(source, tree, EQUIPMENT)
    items = top.fields.get("modes")
    if not isinstance(items, Sequence):
        raise source.fatal(expected, getattr(items, "line", tree.line))
    rows = []
    for item in items:
        if isinstance(item, Mapping):
            rows.append(row_of(source, item, MODE))
        elif item != "":
            source.fault(f"expected an entry such as {_EXAMPLE}", item.line)
    return Draft(source, settings=top), rows

"""GNPy's equipment library, plain or as YANG. GNPy itself loads it only when it has work to do."""

import json
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from rwa.formats import values
from rwa.formats.draft import Draft, Names, Row
from rwa.formats.equipment_modes import build_equipment
from rwa.formats.json_tree import dig, objects, parse_json, parse_records
from rwa.formats.lines import line_of
from rwa.formats.source import Source
from rwa.formats.unused import Record
from rwa.model import Equipment
from rwa.model.equipment import GnpyLibrary
from rwa.model.names import shown, some
from rwa.physics.installation import gnpy_folder

_WRAPPER = "gnpy-eqpt-config:equipment"
_PARTS = ("Transceiver", "Edfa", "Fiber", "Span", "Roadm", "SI")
_CONFIG_KEYS = ("advanced_config_from_json", "default_config_from_json")
_BUILT_IN_CONFIGS = ("std_medium_gain_advanced_config.json", "Juniper-BoosterHG.json")
_GIGA = 1e9
_MOST_TYPES = 20  # in one message


def read_library(source: Source, transceiver: str | None) -> Equipment:
    examples = gnpy_folder(source.name or "") / "example-data"
    whole = parse_records(source)
    source.unused.forget()  # GNPy gets all of it
    tree = whole[_WRAPPER] if isinstance(whole.get(_WRAPPER), Record) else whole
    missing = [part for part in _PARTS if not objects(source, tree, part)]
    if missing:
        raise source.fatal(f"this GNPy equipment library has no {some(missing)}", tree.line)
    name, entry = _chosen(source, objects(source, tree, "Transceiver"), transceiver)
    if dig(entry, "frequency", "min") is None or dig(entry, "frequency", "max") is None:
        cause = f"the transceiver {shown(name)} needs a frequency, with its min and max in Hz"
        raise source.fatal(cause, entry.line)
    spectra = objects(source, tree, "SI")
    default = [si for si in spectra if si.get("type_variety", "default") == "default"]
    spectrum = default[-1] if default else spectra[0]
    margin = Row({"margin_db": dig(spectrum, "sys_margins")}, line_of(spectrum.line, "sys_margins"))
    draft = Draft(source, settings=margin)
    rows = list(_modes(draft, entry))
    equipment = build_equipment(draft, rows)
    lines = {row.fields["id"]: int(row.line) for row in rows if row.line is not None}
    content = {"library": whole, "configs": dict(_configs(source, tree, examples))}
    library = GnpyLibrary(name, json.dumps(content), source.name or "", lines)
    return replace(equipment, library=library)


def _names(entry: Record, key: str) -> list[str]:
    others = entry.get("other_name")
    names = [entry.get(key)]
    if isinstance(others, list):
        names += others
    return [str(name) for name in names if name is not None]


def _chosen(source: Source, entries: list[Record], wanted: str | None) -> tuple[str, Record]:
    types = {name: entry for entry in entries for name in _names(entry, "type_variety")}
    if not types:
        raise source.fatal("the transceiver has no type_variety", entries[0].line)
    if wanted is None and len(entries) == 1:
        wanted = next(iter(types))
    name = Names(types).resolve(wanted or "")
    if name not in types:
        if wanted is None:
            cause = "there are several transceivers"
        else:
            cause = f"no transceiver is called {shown(wanted)}"
        choices = some(map(shown, types), _MOST_TYPES)
        raise source.fatal(f"{cause}; choose one with --transceiver: {choices}")
    return name, types[name]


def _modes(draft: Draft, entry: Record) -> Iterator[Row]:
    for mode in objects(draft.source, entry, "mode"):
        row = Row(mode, mode.line, f"mode {shown(mode.get('format'))}")
        if dig(mode, "detailed_rx"):
            draft.source.notice(f"left out {row.label}, whose limit is a BER (detailed_rx)")
            continue
        keys = "bit_rate", "min_spacing", "OSNR"
        parsed = draft.parse(row, dict.fromkeys(keys, values.number))
        if "format" in mode:
            parsed["format"] = None  # present; it is read below
        if draft.require(row, parsed, "format", *keys):
            figures = {
                "gbps": parsed["bit_rate"] / _GIGA,
                "ghz": parsed["min_spacing"] / _GIGA,
                "min_gsnr_db": parsed["OSNR"],
                "cost": dig(mode, "cost"),
            }
            for name in _names(mode, "format"):
                yield row._replace(fields={"id": name, **figures})


def _configs(source: Source, tree: Record, examples: Path) -> Iterator[tuple[str, Any]]:
    """Yield the name and content of each file that amplifiers refer to.

    As in GNPy, a built-in file wins over one of the same name beside the library.
    """
    folder = Path(source.name or "").parent
    places = {}
    for amplifier in objects(source, tree, "Edfa"):
        for key in _CONFIG_KEYS:
            if key in amplifier:
                places[str(amplifier[key])] = line_of(amplifier.line, key)
    for name, line in places.items():
        beside = folder / name
        path = examples / name if name in _BUILT_IN_CONFIGS else beside
        if not path.is_file():
            raise source.fatal(
                f"the amplifier file {shown(name)} is not in this file's folder", line
            )
        config = parse_json(Source.open(path))
        if path != beside and beside.is_file() and parse_json(Source.open(beside)) != config:
            source.notice(f"GNPy uses its own {name}, and not the one beside this file; rename it")
        yield name, config

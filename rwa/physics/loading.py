"""Having GNPy load a library and a network, quietly, with its failures as `InputError`."""

import json
import logging
import tempfile
import traceback
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from copy import deepcopy
from pathlib import Path
from typing import Any

import numpy as np
from gnpy.tools import json_io
from gnpy.tools.convert import xls_to_json_data
from gnpy.tools.convert_legacy_yang import yang_to_legacy
from gnpy.tools.worker_utils import designed_network

from rwa.errors import InputError, Problem
from rwa.model.equipment import GnpyLibrary
from rwa.model.names import shown, some
from rwa.physics.blueprint import FIBRE_TYPE, Blueprint
from rwa.physics.layout import Layout

_WRAPPER = "gnpy-network-topology:topology"
_PARTS = ("elements", "connections")
_ZIP = b"PK"
_DESIGN = "design this network with the equipment library"
_LONGEST_CAUSE = 500  # characters


@contextmanager
def running_gnpy(task: str, file: str = "") -> Iterator[None]:
    """Whatever GNPy raises becomes an `InputError` that names the task and the file."""
    try:
        with warnings.catch_warnings(), np.errstate(all="ignore"):
            warnings.simplefilter("ignore")
            yield
    except InputError:
        raise
    except (Exception, SystemExit) as error:  # GNPy raises every kind on input that it cannot use
        raise InputError(Problem(f"GNPy cannot {task}: {_cause(error)}", file or None)) from None


def _cause(error: BaseException) -> str:
    """What GNPy raised, as one line."""
    if isinstance(error, KeyError):
        return f"it finds no {error}"
    details = error.args[-1] if error.args else None
    if not isinstance(details, list):
        text = str(error)
    elif all(hasattr(detail, "where") for detail in details):  # from its check of the schema
        text = "; ".join(f"{detail.what} {detail.where or ''}" for detail in details)
    else:
        text = some(map(str, details), 3)
    return " ".join(text.split())[:_LONGEST_CAUSE] or type(error).__name__


def load_library(library: GnpyLibrary) -> dict[str, Any]:
    content = json.loads(library.content)
    with running_gnpy("load this equipment library", library.file):
        configs = {name: _plain_config(config) for name, config in content["configs"].items()}
        return json_io._equipment_from_json(yang_to_legacy(content["library"]), configs)


def _plain_config(config: dict[str, Any]) -> dict[str, Any]:
    wrapper = next((key for key in config if key.startswith("gnpy-edfa-config:")), None)
    return yang_to_legacy(config)[wrapper] if wrapper else config


def design(blueprint: Blueprint, equipment: dict[str, Any]) -> Any:
    """GNPy's graph of elements, with its spans cut and its amplifiers chosen and set."""
    with running_gnpy(_DESIGN, blueprint.layout.file):
        stated = _stated(blueprint.layout)
        _refuse_raman_fibres(stated["elements"], blueprint.layout.file)
        added = blueprint.additions(_fibre_type(blueprint, equipment))
        tree = {part: stated[part] + added[part] for part in _PARTS}
        tree["connections"] += _missing_ports(blueprint, tree["connections"])
        try:
            # GNPy edits what it is given, and a message must quote the file.
            network = json_io.network_from_json(deepcopy(tree), equipment)
            return designed_network(equipment, network)[0]
        except Exception as error:
            element = _element_at_fault(error, stated["elements"])
            if element is None:
                raise
            raise InputError(_element_problem(error, element, blueprint.layout)) from None


def _refuse_raman_fibres(elements: list[Any], file: str) -> None:
    raman = [element["uid"] for element in elements if element["type"] == "RamanFiber"]
    if raman:
        cause = (
            f"{shown(raman[0])} is a RamanFiber, which is not modelled without GNPy's "
            "simulation parameters; give each link's gsnr_db and your own modes instead"
        )
        raise InputError(Problem(cause, file))


def _missing_ports(blueprint: Blueprint, connections: list[Any]) -> list[dict[str, str]]:
    """The way back for each transceiver that the file lets only send, or only receive."""
    senders = {connection["from_node"] for connection in connections}
    receivers = {connection["to_node"] for connection in connections}
    missing = []
    for node, transceiver in blueprint.transceivers.items():
        roadm = blueprint.switches[node]
        if roadm != transceiver and transceiver not in senders:
            missing.append({"from_node": transceiver, "to_node": roadm})
        if roadm != transceiver and transceiver not in receivers:
            missing.append({"from_node": roadm, "to_node": transceiver})
    return missing


def _element_at_fault(error: Exception, elements: list[Any]) -> Any:
    """The element of the file that GNPy was working on when it failed, if its variables show it."""
    by_uid = {element["uid"]: element for element in elements}
    frames = [frame for frame, _ in traceback.walk_tb(error.__traceback__)]
    for frame in reversed(frames[1:]):
        for value in frame.f_locals.values():
            uid = value.get("uid") if isinstance(value, dict) else getattr(value, "uid", None)
            if isinstance(uid, str) and uid in by_uid:
                return by_uid[uid]
    return None


def _element_problem(error: Exception, element: Any, layout: Layout) -> Problem:
    cause = _cause(error)
    parameters = element.get("params") or {}
    if isinstance(error, KeyError):
        for key, entries in parameters.items():
            if _some_entry_lacks(entries, error.args[0]):
                cause = f"each of its {key} needs a {error}"
    cause = f"GNPy cannot {_DESIGN}: at {shown(element['uid'])}, {cause}"
    return Problem(cause, layout.file or None, layout.line_of(element["uid"]))


def _some_entry_lacks(entries: Any, key: Any) -> bool:
    """Whether a parameter is a list of records, one of which does not have this key."""
    if not isinstance(entries, list):
        return False
    return any(isinstance(entry, dict) and key not in entry for entry in entries)


def _fibre_type(blueprint: Blueprint, equipment: dict[str, Any]) -> str:
    """The type of the fibres that are not in the file."""
    adds_fibres = any(sketch.km is not None for sketch in blueprint.lines.values())
    if FIBRE_TYPE in equipment["Fiber"] or not adds_fibres:
        return FIBRE_TYPE
    first = next(iter(equipment["Fiber"]))
    notice = "the GNPy library has no fibre %s, so the links use its first type of fibre, %s"
    logging.getLogger("rwa").warning(notice, FIBRE_TYPE, first)
    return str(first)


def _stated(layout: Layout) -> dict[str, Any]:
    """The elements and connections of the file, in GNPy's plain dialect."""
    if not layout.document:
        return {part: [] for part in _PARTS}
    if isinstance(layout.document, bytes):
        with tempfile.TemporaryDirectory() as folder:
            is_xlsx = layout.document.startswith(_ZIP)
            path = Path(folder, "network.xlsx" if is_xlsx else "network.xls")
            path.write_bytes(layout.document)
            return xls_to_json_data(path)
    tree = json.loads(layout.document)
    parts = {part: tree.get(_WRAPPER, tree)[part] for part in _PARTS}
    return yang_to_legacy({_WRAPPER: parts} if _WRAPPER in tree else parts)

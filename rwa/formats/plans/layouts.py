"""The columns and sheets of the plan tables that rwa writes."""

from rwa.formats.fields import OLD_POSITION, squeeze
from rwa.formats.plans.versions import has_equipment, is_extended
from rwa.model import Plan, lit_lightpaths

_NAME = ("demand", "unit", "role")
_TRUNK_NAME = ("trunk", "role")
_ENDS = ("source", "target")
_WAVELENGTH = ("wavelength", "itu_channel", "frequency_thz")
_SLOTS = ("first_slot", "slots", "frequency_thz", "width_ghz", "n", "m")
_SIZE = ("hops", "km")
_ROUTE = ("path", "links")
_STATE = ("status", "direction")
_REQUIRED = (*_ENDS, *_SIZE, *_ROUTE, *_STATE)  # in every table of lightpaths
_SIGNATURES = [
    set(map(squeeze, name + _REQUIRED + spectrum))
    for name in (_NAME, _TRUNK_NAME)
    for spectrum in (_WAVELENGTH, _SLOTS)
]
BLOCKED_COLUMNS = ("demand", *_ENDS, *_STATE, "count", "reason", "detail")
_TOTALS = ("total", "unit_cost", "new_cost", "cost")
MATERIAL_SHEETS = ("Materials", "Materials in total")
SERVICE_SHEET = "Services"
SERVICE_COLUMNS = ("demand", *_ENDS, "client", "gbps", "count", "trunks", "switched_at", "cost")
SERVICE_STATUS = "service"  # follows the status of a service in a table that has lightpaths too
TRUNK_SHEET = "Trunks"
_TRUNK_LOAD = ("gbps", "load_gbps", "spare_gbps", "fill_percent", "clients", "signals", "services")
TRUNK_COLUMNS = ("trunk", *_ENDS, *_TRUNK_LOAD, "path", "backup_path", "status")
RESTORATION_SHEET = "Restoration"
FAILURE_COLUMNS = ("failure_kind", "failure")
RESTORED = "restored"  # the status of a lightpath that is lit only after a failure
UNRESTORABLE = "unrestorable"  # that of a demand or trunk which a failure leaves with no route
CHANGE_COLUMNS = ("period", "change", "item")  # with which the circuits of a rollout start
MOVE_SHEET = "Moves"
MOVE = "move"  # the status of a step, which takes a lit lightpath to a new position
RECORDED_SETTINGS = ("restoration", "protection", "max_moves", "defragment")  # on the sheet Summary


def lightpath_columns(plan: Plan) -> tuple[str, ...]:
    has_pinned = any(one.pinned for one in lit_lightpaths(plan))
    return (*_common_columns(plan), "pinned") if has_pinned else _common_columns(plan)


def _common_columns(plan: Plan) -> tuple[str, ...]:
    """Return the columns that lit, restored and moved lightpaths all start from."""
    if not is_extended(plan):
        return (*_NAME, *_ENDS, *_WAVELENGTH, *_SIZE, *_ROUTE, *_STATE)
    flexible = plan.grid == "flexible"
    columns = [*_NAME, "segment", *_ENDS, "mode", "carries"]
    if plan.groomed and all(one.trunk is not None for one in lit_lightpaths(plan)):
        columns = [*_TRUNK_NAME, "segment", *_ENDS, "mode"]
    elif plan.groomed:
        columns.insert(0, "trunk")
    columns += _SLOTS if flexible else _WAVELENGTH
    columns += [*_SIZE, "margin_db"]
    if has_equipment(plan):
        columns.append("cost")
    columns += _ROUTE
    if flexible:
        columns.append("fibres")
    return (*columns, *_STATE)


def restoration_columns(plan: Plan) -> tuple[str, ...]:
    """Failures share their spares, so a row has the price of a transceiver, and no cost."""
    replacements = {"role": "segment", "cost": "unit_cost"}
    columns = (replacements.get(column, column) for column in _common_columns(plan))
    return (*FAILURE_COLUMNS, *dict.fromkeys(columns))


def move_columns(plan: Plan) -> tuple[str, ...]:
    """Return the step, the circuit, its old position, its new one, and what that leaves in use."""
    common = _common_columns(plan)
    circuit = [name for name in common if name in ("trunk", *_NAME, "segment", *_ENDS, "mode")]
    if plan.groomed:
        circuit.append("services")
    new = [name for name in common if name in (*_WAVELENGTH, *_SLOTS, *_ROUTE, "fibres")]
    old = [OLD_POSITION[name] for name in new if name in OLD_POSITION]
    return ("step", *circuit, *old, *new, "highest", "status")


def material_columns(plan: Plan) -> tuple[str, ...]:
    kinds = ("mode", "signal") if plan.groomed else ("mode",)
    if plan.restores:
        return ("item", *kinds, "new", "existing", "spare", *_TOTALS, "spare_cost")
    return ("item", *kinds, "new", "existing", *_TOTALS)


def are_ours(headings: list[str]) -> bool:
    """Whether rwa wrote a table of lightpaths with these headings."""
    return any(signature <= {*map(squeeze, headings)} for signature in _SIGNATURES)

"""The columns and sheets of the plan tables that rwa writes."""

from rwa.formats.fields import squeeze
from rwa.formats.plans.versions import has_equipment, is_extended
from rwa.model import Plan

_NAME = ("demand", "unit", "role")
_ENDS = ("source", "target")
_WAVELENGTH = ("wavelength", "itu_channel", "frequency_thz")
_SLOTS = ("first_slot", "slots", "frequency_thz", "width_ghz", "n", "m")
_SIZE = ("hops", "km")
_ROUTE = ("path", "links")
_STATE = ("status", "direction")
_REQUIRED = (*_NAME, *_ENDS, *_SIZE, *_ROUTE, *_STATE)  # in every table of lightpaths
_SIGNATURES = [set(map(squeeze, _REQUIRED + spectrum)) for spectrum in (_WAVELENGTH, _SLOTS)]
BLOCKED_COLUMNS = ("demand", *_ENDS, *_STATE, "count", "reason", "detail")
MATERIAL_COLUMNS = ("item", "mode", "new", "existing", "total", "unit_cost", "new_cost", "cost")
MATERIAL_SHEETS = ("Materials", "Materials in total")


def lightpath_columns(plan: Plan) -> tuple[str, ...]:
    if not is_extended(plan):
        return (*_NAME, *_ENDS, *_WAVELENGTH, *_SIZE, *_ROUTE, *_STATE)
    flexible = plan.grid == "flexible"
    columns = [*_NAME, "segment", *_ENDS, "mode", "carries"]
    columns += _SLOTS if flexible else _WAVELENGTH
    columns += [*_SIZE, "margin_db"]
    if has_equipment(plan):
        columns.append("cost")
    columns += _ROUTE
    if flexible:
        columns.append("fibres")
    return (*columns, *_STATE)


def are_ours(headings: list[str]) -> bool:
    """Whether rwa wrote a table of lightpaths with these headings."""
    return any(signature <= {*map(squeeze, headings)} for signature in _SIGNATURES)

"""Which version of `rwa-plan` a plan is written in, and the figures that each states."""

from dataclasses import MISSING, Field, fields
from functools import cache
from typing import Any

from rwa.model import Certificate, Plan, Settings, Stage, Summary, lit_lightpaths
from rwa.model.failures import restored_lightpaths

FORMATS = ("rwa-plan/1", "rwa-plan/2", "rwa-plan/3")
_EQUIPMENT_FIGURES = ("transceivers", "regenerators", "cost", "cost_bound", "lower_bound_at_cost")
_SLOT_FIGURES = ("highest_slot",)
_GROOMING_FIGURES = ("trunks", "switched_gbps", "switching_cost")
_FIRST_OPTIONAL = {  # this field and those after it are written only where they are set
    Summary: "transceivers",
    Stage: "cost",
    Certificate: "weights_at_cost",
    Settings: "grid",
    Plan: "modes",
}


def format_of(plan: Plan) -> str:
    """Return the earliest format that holds all of the plan."""
    has_grooming = plan.groomed or plan.settings.grooming is not None or plan.settings.switch
    if has_grooming or plan.restores or lists_moves(plan):
        return FORMATS[2]
    return FORMATS[1] if is_extended(plan) else FORMATS[0]


def lists_moves(plan: Plan) -> bool:
    """Whether a plan has a list of moves, which may be empty."""
    return plan.may_move or plan.settings.max_moves is not None


def has_equipment(plan: Plan) -> bool:
    """Whether a plan uses modes. One that was read from a table only names them in its rows."""
    return bool(plan.modes) or any(one.mode is not None for one in lit_lightpaths(plan))


def is_extended(plan: Plan) -> bool:
    """Whether its lightpaths need more than the fields of `rwa-plan/1`."""
    lightpaths = (*lit_lightpaths(plan), *restored_lightpaths(plan))
    chained = (one.segment > 1 or one.carries > 1 for one in lightpaths)
    return plan.grid == "flexible" or plan.groomed or has_equipment(plan) or any(chained)


def stated(record: Any, always: tuple[str, ...] = ()) -> dict[str, Any]:
    """Return the fields of a record that go in a file: all but optional ones at their default."""
    members = dict(vars(record))
    kind: Any = type(record)
    for name, default in _optional_fields(kind):
        if name not in always and members[name] == default:
            del members[name]
    return members


def figures(plan: Plan) -> dict[str, Any]:
    """Return the summary, with the figures for whichever of equipment, slots and trunks it has."""
    always: tuple[str, ...] = ()
    if has_equipment(plan):
        always += _EQUIPMENT_FIGURES
    if plan.grid == "flexible":
        always += _SLOT_FIGURES
    if plan.groomed:
        always += _GROOMING_FIGURES
    return stated(plan.summary, always)


@cache
def _optional_fields(kind: Any) -> list[tuple[str, Any]]:
    """Return the name and the default of each field that is written only where it is set."""
    if kind not in _FIRST_OPTIONAL:
        return []
    names = [field.name for field in fields(kind)]
    first = names.index(_FIRST_OPTIONAL[kind])
    return [(field.name, _default(field)) for field in fields(kind)[first:]]


def _default(field: Field[Any]) -> Any:
    return field.default if field.default_factory is MISSING else field.default_factory()

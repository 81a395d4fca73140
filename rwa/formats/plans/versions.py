"""Which plans are `rwa-plan/1` and which `rwa-plan/2`, and the figures that each states."""

from dataclasses import MISSING, fields
from functools import cache
from typing import Any

from rwa.model import Certificate, Plan, Settings, Stage, Summary, lit_lightpaths

FORMATS = ("rwa-plan/1", "rwa-plan/2")
_EQUIPMENT_FIGURES = ("transceivers", "regenerators", "cost", "cost_bound", "lower_bound_at_cost")
_SLOT_FIGURES = ("highest_slot",)
_FIRST_LATER = {  # this field and those after it are written only where they are set
    Summary: "transceivers",
    Stage: "cost",
    Certificate: "weights_at_cost",
    Settings: "grid",
    Plan: "modes",
}


def has_equipment(plan: Plan) -> bool:
    """A plan that was read from a table names its modes without describing them."""
    return bool(plan.modes) or any(one.mode is not None for one in lit_lightpaths(plan))


def is_extended(plan: Plan) -> bool:
    """Whether this is an `rwa-plan/2`, since `rwa-plan/1` would lose part of it."""
    chained = (one.segment > 1 or one.carries > 1 for one in lit_lightpaths(plan))
    return plan.grid == "flexible" or has_equipment(plan) or any(chained)


def stated(record: Any, always: tuple[str, ...] = ()) -> dict[str, Any]:
    """The fields of a record that a file gives."""
    members = dict(vars(record))
    kind: Any = type(record)
    for name, default in _later_fields(kind):
        if name not in always and members[name] == default:
            del members[name]
    return members


def figures(plan: Plan) -> dict[str, Any]:
    """The summary, with the figures for equipment and for slots where the plan has those."""
    always = _EQUIPMENT_FIGURES if has_equipment(plan) else ()
    return stated(plan.summary, (*always, *(_SLOT_FIGURES if plan.grid == "flexible" else ())))


@cache
def _later_fields(kind: Any) -> list[tuple[str, Any]]:
    if kind not in _FIRST_LATER:
        return []
    own = [
        (f.name, f.default if f.default_factory is MISSING else f.default_factory())
        for f in fields(kind)
    ]
    return own[[name for name, _ in own].index(_FIRST_LATER[kind]) :]

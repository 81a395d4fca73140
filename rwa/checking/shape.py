"""The types of a plan's fields, checked first so that every other check can rely on them."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from itertools import chain, repeat
from numbers import Integral, Real
from typing import Any, get_args

from rwa import limits
from rwa.checking.weights import weight_sets
from rwa.model import Direction, Plan
from rwa.model.frequencies import HIGHEST_THZ, LOWEST_THZ
from rwa.model.topology import GridKind

Rule = tuple[Callable[[Any], bool], str]  # a test, and what passes it


def _is_whole(value: object) -> bool:
    return type(value) is int or (isinstance(value, Integral) and not isinstance(value, bool))


def _is_size(value: Any) -> bool:
    return (isinstance(value, float) or _is_whole(value)) and 0 <= value < 1e300


def _optional(rule: Rule) -> Rule:
    test, wanted = rule
    return lambda value: value is None or test(value), wanted


_TEXT: Rule = (lambda value: isinstance(value, str), "text")
_WHOLE: Rule = (_is_whole, "a whole number")
_COUNT: Rule = (lambda value: _is_whole(value) and value >= 0, "a whole number from 0 up")
_POSITIVE: Rule = (lambda value: _is_whole(value) and value > 0, "a whole number from 1 up")
_LENGTH: Rule = _optional((_is_size, "a length"))
_NAMES: Rule = (
    lambda value: type(value) is tuple and all(isinstance(name, str) for name in value),
    "a tuple of ids",
)

_LIGHTPATH = {
    "demand": _TEXT,
    "unit": _WHOLE,
    "role": _TEXT,
    "wavelength": _WHOLE,
    "path": _NAMES,
    "links": _NAMES,
    "km": _LENGTH,
    "segment": _POSITIVE,
    "mode": _optional(_TEXT),
    "carries": _POSITIVE,
    "slots": _optional(
        (lambda value: _is_whole(value) and 0 < value <= limits.WAVELENGTHS, "a width")
    ),
    "margin_db": _optional(
        (lambda value: isinstance(value, Real) and math.isfinite(value), "a number")
    ),
    "fibres": (
        lambda value: type(value) is tuple and all(map(_is_whole, value)),
        "a tuple of numbers",
    ),
}
_BLOCKED = {"demand": _TEXT, "count": _WHOLE, "reason": _TEXT}
_WEIGHT = {"link": _TEXT, "weight": _COUNT, "tail": _optional(_TEXT)}
_SUMMARY = {
    "total_km": _LENGTH,
    "lower_bound": _optional(_WHOLE),
    "blocked_bound": _optional(_WHOLE),
    "lower_bound_at_cost": _optional(_WHOLE),
    "cost": _optional((_is_size, "a cost")),
    "cost_bound": _optional((_is_size, "a cost")),
    **dict.fromkeys(("requested", "accommodated", "blocked", "wavelengths", "total_hops"), _WHOLE),
}
_PRIORITY = {"priority": _WHOLE, "blocked_bound": _optional(_WHOLE)}
_CUT = {"nodes": _NAMES, "weight": _COUNT}
_SETTINGS = {
    "capacity": _optional(_COUNT),
    "direction": _optional((lambda value: value in get_args(Direction), "duplex or simplex")),
    "max_km": _LENGTH,
    "line_rate_gbps": _optional((lambda value: _is_size(value) and value > 0, "a rate above 0")),
    "grid": _optional((lambda value: value in get_args(GridKind), "fixed or flexible")),
    "spacing_ghz": _optional((lambda value: _is_size(value) and value > 0, "a spacing above 0")),
    "first_thz": _optional(
        (lambda value: _is_size(value) and LOWEST_THZ <= value <= HIGHEST_THZ, "a frequency in THz")
    ),
}


def shape_faults(plan: Plan) -> Iterator[str]:
    yield from _faults("summary", [plan.summary], _SUMMARY)
    yield from _faults("settings", [plan.settings], _SETTINGS)
    yield from _faults("lightpaths[{}]", plan.lightpaths, _LIGHTPATH)
    yield from _faults("unlisted[{}]", plan.unlisted, _LIGHTPATH)
    yield from _faults("blocked[{}]", plan.blocked, _BLOCKED)
    yield from _faults("summary.priorities[{}]", plan.summary.priorities, _PRIORITY)
    keys = chain(("weights", "blocking_weights", "weights_at_cost"), repeat("held.weights"))
    for key, own in zip(
        keys, weight_sets(plan.certificate) if plan.certificate else (), strict=False
    ):
        yield from _faults(f"certificate.{key}[{{}}]", own.weights, _WEIGHT)
        yield from _faults(f"certificate.{key.replace('weights', 'cuts')}[{{}}]", own.cuts, _CUT)


def _faults(place: str, records: Iterable[object], rules: Mapping[str, Rule]) -> Iterator[str]:
    for name, (test, wanted) in rules.items():
        for index, record in enumerate(records):
            if not test(value := getattr(record, name, None)):
                yield f"{place.format(index)}.{name} is {value!r}, not {wanted}"

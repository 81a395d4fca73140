"""The types of a plan's fields, checked first so that every other check can rely on them."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from numbers import Integral
from typing import Any, get_args

from rwa.model import Direction, Plan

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
}
_BLOCKED = {"demand": _TEXT, "count": _WHOLE, "reason": _TEXT}
_WEIGHT = {"link": _TEXT, "weight": _COUNT, "tail": _optional(_TEXT)}
_SUMMARY = {
    "total_km": _LENGTH,
    "lower_bound": _optional(_WHOLE),
    "blocked_bound": _optional(_WHOLE),
}
_SETTINGS = {
    "capacity": _optional(_COUNT),
    "direction": _optional((lambda value: value in get_args(Direction), "duplex or simplex")),
    "max_km": _LENGTH,
    "line_rate_gbps": _optional((lambda value: _is_size(value) and value > 0, "a rate above 0")),
}


def shape_faults(plan: Plan) -> Iterator[str]:
    yield from _faults("summary", [plan.summary], _SUMMARY)
    yield from _faults("settings", [plan.settings], _SETTINGS)
    yield from _faults("lightpaths[{}]", plan.lightpaths, _LIGHTPATH)
    yield from _faults("unlisted[{}]", plan.unlisted, _LIGHTPATH)
    yield from _faults("blocked[{}]", plan.blocked, _BLOCKED)
    if certificate := plan.certificate:
        yield from _faults("certificate.weights[{}]", certificate.weights, _WEIGHT)
        yield from _faults(
            "certificate.blocking_weights[{}]", certificate.blocking_weights, _WEIGHT
        )


def _faults(place: str, records: Iterable[object], rules: Mapping[str, Rule]) -> Iterator[str]:
    for name, (test, wanted) in rules.items():
        for index, record in enumerate(records):
            if not test(value := getattr(record, name, None)):
                yield f"{place.format(index)}.{name} is {value!r}, not {wanted}"

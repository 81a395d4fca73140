"""The types of a plan's fields, checked first so that every other check can rely on them."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from itertools import chain, repeat
from numbers import Integral, Real
from typing import Any, get_args

from rwa import limits
from rwa.checking.weights import weight_sets
from rwa.model import Certificate, Direction, Plan, Protection
from rwa.model.frequencies import HIGHEST_THZ, LOWEST_THZ
from rwa.model.plan import BoundKind, FailureKind
from rwa.model.topology import GridKind

Rule = tuple[Callable[[Any], bool], str]  # a test, and what passes it


def _is_whole(value: object) -> bool:
    return type(value) is int or (isinstance(value, Integral) and not isinstance(value, bool))


def _is_size(value: Any) -> bool:
    return (isinstance(value, float) or _is_whole(value)) and 0 <= value < 1e300


def _is_above_zero(value: Any) -> bool:
    return _is_size(value) and value > 0


def _is_width(value: Any) -> bool:
    return _is_whole(value) and 0 < value <= limits.WAVELENGTHS


def _is_finite(value: Any) -> bool:
    return isinstance(value, Real) and math.isfinite(value)


def _is_frequency(value: Any) -> bool:
    return _is_size(value) and LOWEST_THZ <= value <= HIGHEST_THZ


def _are_names(value: Any) -> bool:
    return type(value) is tuple and all(isinstance(name, str) for name in value)


def _are_whole(value: Any) -> bool:
    return type(value) is tuple and all(map(_is_whole, value))


def _are_prices(value: Any) -> bool:
    def is_price(pair: Any) -> bool:
        is_pair = type(pair) is tuple and len(pair) == 2
        return is_pair and isinstance(pair[0], str) and _is_whole(pair[1])

    return type(value) is tuple and all(map(is_price, value))


def _optional(rule: Rule) -> Rule:
    test, wanted = rule
    return lambda value: value is None or test(value), wanted


def _one_of(kind: Any) -> Rule:
    *others, last = get_args(kind)
    return lambda value: value in get_args(kind), f"{', '.join(others)} or {last}"


_TEXT: Rule = (lambda value: isinstance(value, str), "text")
_WHOLE: Rule = (_is_whole, "a whole number")
_COUNT: Rule = (lambda value: _is_whole(value) and value >= 0, "a whole number from 0 up")
_POSITIVE: Rule = (lambda value: _is_whole(value) and value > 0, "a whole number from 1 up")
_FLAG: Rule = (lambda value: isinstance(value, bool), "true or false")
_LENGTH: Rule = _optional((_is_size, "a length"))
_NAMES: Rule = (_are_names, "a tuple of ids")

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
    "slots": _optional((_is_width, "a width in slots")),
    "margin_db": _optional((_is_finite, "a number")),
    "fibres": (_are_whole, "a tuple of numbers"),
    "trunk": _optional(_TEXT),
    "pinned": _FLAG,
}
_MOVE = {"demand": _TEXT, "unit": _WHOLE, "role": _TEXT, "segment": _POSITIVE}
_POSITION = {name: _LIGHTPATH[name] for name in ("wavelength", "path", "links", "fibres")}
_SERVICE = {
    "demand": _TEXT,
    "count": _POSITIVE,
    "trunks": _NAMES,
    "client": _optional(_TEXT),
    "gbps": _optional((_is_above_zero, "a rate above 0")),
    "source": _optional(_TEXT),
}
_SITE_PRICES = {
    "demands": _NAMES,
    "source": _TEXT,
    "prices": (_are_prices, "a tuple of sites, each with a whole number"),
}
_RESTORATION = {"kind": _one_of(FailureKind), "id": _TEXT, "unrestorable": _NAMES}
_FAILURE_WEIGHTS = {"kind": _one_of(FailureKind), "id": _TEXT, "proves": _one_of(BoundKind)}
_BLOCKED = {"demand": _TEXT, "count": _WHOLE, "reason": _TEXT}
_WEIGHT = {"link": _TEXT, "weight": _COUNT, "tail": _optional(_TEXT)}
_SUMMARY = {
    "total_km": _LENGTH,
    "lower_bound": _optional(_WHOLE),
    "blocked_bound": _optional(_WHOLE),
    "lower_bound_at_cost": _optional(_WHOLE),
    "cost": _optional((_is_size, "a cost")),
    "cost_bound": _optional((_is_size, "a cost")),
    "trunks": _optional(_WHOLE),
    "spare_transceivers": _optional(_WHOLE),
    "switched_gbps": _optional((_is_size, "a rate")),
    "switching_cost": _optional((_is_size, "a cost")),
    **dict.fromkeys(("requested", "accommodated", "blocked", "wavelengths", "total_hops"), _WHOLE),
}
_PRIORITY = {"priority": _WHOLE, "blocked_bound": _optional(_WHOLE)}
_CUT = {"nodes": _NAMES, "weight": _COUNT}
_SETTINGS = {
    "capacity": _optional(_COUNT),
    "direction": _optional(_one_of(Direction)),
    "max_km": _LENGTH,
    "line_rate_gbps": _optional((_is_above_zero, "a rate above 0")),
    "grid": _optional(_one_of(GridKind)),
    "spacing_ghz": _optional((_is_above_zero, "a spacing above 0")),
    "first_thz": _optional((_is_frequency, "a frequency in THz")),
    "grooming": _optional(_FLAG),
    "switch": _NAMES,
    "restoration": _optional(_one_of(Protection)),
    "protection": _optional(_one_of(Protection)),
    "max_moves": _optional(_COUNT),
    "defragment": _FLAG,
}


def shape_faults(plan: Plan) -> Iterator[str]:
    """Fields of a plan that have the wrong type, or are out of range."""
    yield from _faults("summary", [plan.summary], _SUMMARY)
    yield from _faults("settings", [plan.settings], _SETTINGS)
    yield from _faults("lightpaths[{}]", plan.lightpaths, _LIGHTPATH)
    yield from _faults("unlisted[{}]", plan.unlisted, _LIGHTPATH)
    yield from _faults("services[{}]", plan.services, _SERVICE)
    yield from _faults("unlisted_services[{}]", plan.unlisted_services, _SERVICE)
    yield from _faults("blocked[{}]", plan.blocked, _BLOCKED)
    yield from _faults("summary.priorities[{}]", plan.summary.priorities, _PRIORITY)
    yield from _faults("restoration[{}]", plan.restoration, _RESTORATION)
    for index, entry in enumerate(plan.restoration):
        yield from _faults(f"restoration[{index}].lightpaths[{{}}]", entry.lightpaths, _LIGHTPATH)
    yield from _faults("moves[{}]", plan.moves, _MOVE)
    for index, move in enumerate(plan.moves):
        yield from _faults(f"moves[{index}].to", [move.to], _POSITION)
        if move.old is not None:
            yield from _faults(f"moves[{index}].from", [move.old], _POSITION)
    survival = plan.settings.restoration, plan.settings.protection
    if all(kind not in (None, "none") for kind in survival):
        yield "settings has both restoration and protection, but a demand takes only one"
    if plan.certificate:
        yield from _certificate_faults(plan.certificate)


def _certificate_faults(certificate: Certificate) -> Iterator[str]:
    keys = chain(("weights", "blocking_weights", "weights_at_cost"), repeat("held.weights"))
    for key, weight_set in zip(keys, weight_sets(certificate), strict=False):
        cuts_key = key.replace("weights", "cuts")
        yield from _faults(f"certificate.{key}[{{}}]", weight_set.weights, _WEIGHT)
        yield from _faults(f"certificate.{cuts_key}[{{}}]", weight_set.cuts, _CUT)
    yield from _faults("certificate", [certificate], {"price_unit": (_is_size, "a cost")})
    yield from _faults("certificate.site_prices[{}]", certificate.site_prices, _SITE_PRICES)
    yield from _faults("certificate.failures[{}]", certificate.failures, _FAILURE_WEIGHTS)
    for index, entry in enumerate(certificate.failures):
        yield from _faults(f"certificate.failures[{index}].weights[{{}}]", entry.weights, _WEIGHT)
        yield from _faults(f"certificate.failures[{index}].cuts[{{}}]", entry.cuts, _CUT)


def _faults(place: str, records: Iterable[object], rules: Mapping[str, Rule]) -> Iterator[str]:
    """`place` names the records in a fault, with {} for the index of each."""
    for name, (test, wanted) in rules.items():
        for index, record in enumerate(records):
            value = getattr(record, name, None)
            if not test(value):
                yield f"{place.format(index)}.{name} is {value!r}, not {wanted}"

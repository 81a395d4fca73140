"""Spectrum as planners write it: numbers, frequency ranges, a centre with a width, or N and M."""

import re
from collections.abc import Callable, Mapping
from typing import Any

from rwa.formats import fields, values
from rwa.model.frequencies import HIGHEST_THZ, LOWEST_THZ, NM_THZ, Band, itu_band
from rwa.model.names import shown

Span = tuple[int, int]
_WANTED = (
    'must list wavelengths or ranges like "5-8", or spectrum like "192.1-192.3 THz", '
    '"193.1 THz/75 GHz" or "N=-8 M=6"'
)
_MINUS = str.maketrans("\u2212\u2013\u2014\u00a0", "--- ")
_TO = r"\s*(?:-|\.\.|to)\s*"
_FIGURE = r"(\d{3,6}(?:[.,]\d{1,12})?)"
_BARE = r"(\d{3}(?:\.\d{1,12})?)"
_UNIT = r"\s*(thz|ghz|nm)"
_WIDTH = r"\s*(?:[/@x(]|width)\s*(\d{1,6}(?:[.,]\d{1,12})?)\s*ghz\)?"
_GAP = re.compile(r"""[\s;,|"'\[\]]*""")
_END = r"""(?=$|[;,|"'\]]|\s+[\dn])"""
_COMMA_RANGE = re.compile(r"(1[89]\d),(\d{1,3}) ?- ?1[89]\d,\d{1,3}(?![\d\s]*[tT])")
_KEYS = fields.Fields(
    **{key: fields.SLOTS.synonyms[key] for key in ("n", "m", "width_ghz", "start_thz", "end_thz")},
    frequency_thz=fields.LIGHTPATH.synonyms["frequency_thz"],
)
_AS_TEXT = {
    frozenset(("n", "m")): "N={n} M={m}",
    frozenset(("frequency_thz", "width_ghz")): "{frequency_thz} THz/{width_ghz} GHz",
    frozenset(("start_thz", "end_thz")): "{start_thz}-{end_thz} THz",
}


def _ghz(figure: str, unit: str | None) -> float:
    amount = float(figure.replace(",", "."))
    thz = NM_THZ / (amount or 1) if unit == "nm" else amount * values.THZ[unit or "thz"]
    if not LOWEST_THZ <= thz <= HIGHEST_THZ:
        raise ValueError("is not a frequency of light in fibre, such as 193.1 THz")
    return thz * 1000


def _range(first: str, first_unit: str | None, last: str, unit: str | None = None) -> Band:
    ends = _ghz(first, first_unit or unit), _ghz(last, unit)
    if ends[0] > ends[1] and unit != "nm":
        raise ValueError("runs backwards; put the lower frequency first")
    return Band(min(ends), max(ends))


def _centred(figure: str, unit: str | None, width: str = "0") -> Band:
    return Band.around(_ghz(figure, unit), float(width.replace(",", ".")))


def _itu(n: str, m: str) -> Band:
    if not int(m):
        raise ValueError("has no width: M must be at least 1")
    return itu_band(int(n), int(m))


def _numbers(first: str, last: str | None) -> Span:
    return int(first), int(last or first)


# Each way to write a part of the spectrum, and the function that takes the pattern's groups.
_FORMS: list[tuple[re.Pattern[str], Callable[..., Band | Span]]] = [
    (re.compile(pattern + _END), meaning)
    for pattern, meaning in (
        (r"n\s*[=:]?\s*([+-]?\d{1,6})[\s,;/]*m\s*[=:]?\s*(\d{1,6})", _itu),
        (f"{_FIGURE}(?:{_UNIT})?{_TO}{_FIGURE}{_UNIT}", _range),
        (f"{_FIGURE}(?:{_UNIT})?{_WIDTH}", _centred),
        (f"{_FIGURE}{_UNIT}", _centred),
        (rf"(\d{{1,18}})(?:\.0+)?(?:{_TO}(\d{{1,18}}))?", _numbers),
        (f"{_BARE}(){_TO}{_BARE}", _range),
        (f"{_BARE}()", _centred),
    )
]


def spectrum(value: Any) -> tuple[Band | Span, ...]:
    """Return the parts of a list such as `[1, "5-8", 192.1-192.3 THz]` or `1; 5-8`.

    Frequencies become a `Band`, and whole numbers a `Span` of wavelengths or slots.
    """
    items = value if isinstance(value, (list, tuple)) else [value]
    texts = [text for item in items for text in _texts(item)]
    text = "; ".join(texts).translate(_MINUS)
    doubtful = _COMMA_RANGE.search(text)
    if doubtful and int(doubtful[2]) < int(doubtful[1]):
        raise ValueError(f"{shown(doubtful[0])} is ambiguous; if these are frequencies, add THz")
    lowered = text.lower()
    found = []
    position = _after_separators(lowered, 0)
    while position < len(lowered):
        part, end = _part(text, lowered, position)
        found.append(part)
        position = _after_separators(lowered, end)
    return tuple(found)


def _after_separators(text: str, position: int) -> int:
    gap = _GAP.match(text, position)
    return gap.end() if gap else position


def _part(text: str, lowered: str, start: int) -> tuple[Band | Span, int]:
    """Return the part that starts at this position, and where it ends."""
    for pattern, meaning in _FORMS:
        match = pattern.match(lowered, start)
        if match:
            try:
                return meaning(*match.groups()), match.end()
            except ValueError as error:
                raise ValueError(f"{shown(text[start : match.end()])} {error}") from None
    raise ValueError(f"{_WANTED}, not {shown(re.split('[;|]', text[start:])[0])}")


def _texts(item: Any) -> tuple[str, ...]:
    if isinstance(item, (list, tuple)):
        raise ValueError(f"{_WANTED}, not a list within a list")
    if not isinstance(item, Mapping):
        return values.names(item)
    given = {_KEYS.find(str(key)) or str(key): values.name(item[key]) for key in item}
    if len(given) < len(item) or frozenset(given) not in _AS_TEXT:
        choices = "n and m, thz and ghz, or start_thz and end_thz"
        raise ValueError(f"takes the keys {choices}, not {shown(', '.join(map(str, item)))}")
    return (_AS_TEXT[frozenset(given)].format_map(given),)

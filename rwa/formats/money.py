"""Prices as people write them: `4500`, `$4,500`, `EUR 4.5k` or `4.5 k€`."""

import re
from fractions import Fraction
from typing import Any

from rwa.formats import values
from rwa.model.names import shown, trim

_SYMBOLS = {"\u20ac": "eur", "$": "usd", "\u00a3": "gbp", "\u00a5": "jpy", "\u20b9": "inr"}
_NAMES = {"euro": "eur", "euros": "eur", "dollar": "usd", "dollars": "usd", "us$": "usd"}
_CODES = "eur usd gbp jpy cny rmb chf cad aud nzd sek nok dkk pln czk inr brl zar krw sgd"
_CURRENCIES = {**_NAMES, **_SYMBOLS, **{code: code for code in _CODES.split()}}
_CURRENCY = re.compile("|".join(map(re.escape, sorted(_CURRENCIES, key=len, reverse=True))))
_SCALES = {
    "": "",
    **dict.fromkeys(("k", "thousand", "thousands", "000", "000s", "1000", "1000s", "x1000"), "k"),
    **dict.fromkeys(("m", "mio", "million", "millions"), "m"),
}
_FACTORS = {"": 1.0, "k": 1e3, "m": 1e6}
UNITS = {
    **{scale + code: factor for scale, factor in _FACTORS.items() for code in _CODES.split()},
    "k": _FACTORS["k"],
}
_PRICE = re.compile(r"([^\d.+-]*)(.*\d)(\D*)", re.DOTALL)


def unit_named(text: str) -> str:
    """Return the key in `UNITS` for a spelling such as `k€` or `EUR thousands`, or else ""."""
    text = re.sub(r"[\s',\u2019]", "", text.lower())
    currency = _CURRENCY.search(text)
    scale = _SCALES.get(_CURRENCY.sub("", text, count=1))
    if scale is None:
        return ""
    unit = scale + (_CURRENCIES[currency[0]] if currency else "")
    return unit if unit in UNITS else ""


def currencies(value: Any) -> set[str]:
    """Return the codes of the currencies that a price names."""
    return {_CURRENCIES[name] for name in _CURRENCY.findall(str(value).lower())}


def price(value: Any, marks: values.Marks) -> float | None:
    """Return the amount in whole units of its currency, so that `4.5k` is 4500."""
    parts = _PRICE.fullmatch(trim(value)) if isinstance(value, str) else None
    if not parts:
        return values.number(value, marks)
    before, figure, after = parts.groups()
    if len(currencies(value)) > 1:
        raise ValueError(f"must be in one currency, not {shown(value)}")
    scale = _SCALES.get(_CURRENCY.sub("", (before + after).lower()).strip())
    if scale is None:
        raise ValueError(f"must be a number, not {shown(value)}")
    return float(Fraction(str(values.number(figure, marks))) * Fraction(_FACTORS[scale]))

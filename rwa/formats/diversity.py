"""The demands that a `diverse_from` names, and the words for what they may not share."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from rwa.formats import protection, values
from rwa.formats.draft import Draft, Names, Row
from rwa.formats.tables.name_lists import split_names
from rwa.model import Demand
from rwa.model.names import fold, shown, some
from rwa.model.validate import diversity_faults

_KINDS = {
    **dict.fromkeys(("link", "links", "fibre", "fiber", "span"), "link"),
    **dict.fromkeys(("node", "nodes", "site", "sites"), "node"),
    **dict.fromkeys(("srlg", "srlgs", "srg", "risk"), "srlg"),
}
_FILLERS = {"diverse", "diversity", "disjoint", "shared", "group", "groups", "and"}
_YES = {"yes", "y", "true", "diverse", "disjoint"}
_NO = {"no", "n", "false"}
_WORD = re.compile(r"[^\W_]+")
_ANY_SEPARATOR = re.compile(r"[,;|&+\n]|\sand\s", re.IGNORECASE)


def parse(value: Any) -> str | None:
    """Return `link`, `node` or `srlg`, or None for a mere yes or no.

    Any other word is left for the model to refuse.
    """
    text = values.word(value, {})
    if text is None or text in _YES or text in _NO:
        return None
    kinds = {_KINDS.get(word, "") for word in _WORD.findall(text) if word not in _FILLERS}
    if len(kinds) > 1:
        kinds.discard("link")  # each of the others keeps links apart too
    return kinds.pop() if len(kinds) == 1 and "" not in kinds else text


def is_unspecific(text: str) -> bool:
    """Whether this asks for diversity, but does not say of which kind."""
    return fold(text) in _YES


def is_refusal(value: Any) -> bool:
    """Whether this asks for no diversity, where a dash or `n/a` merely says nothing."""
    return value is not None and fold(str(value)) in {*_NO, "none"}


def may_name_a_demand(cell: str) -> bool:
    """Whether a cell says more than yes, no, or a kind of diversity or protection."""
    is_kind = parse(cell) in (None, *protection.KINDS)
    return not is_kind and protection.parse(cell) not in ("none", *protection.KINDS)


def with_partners(
    draft: Draft, rows: Sequence[Row], demands: Sequence[Demand], named: Sequence[str]
) -> list[Demand]:
    """Return each row's demand with its `diverse_from`, now that all the ids are known.

    `named` also has the ids of rows that became no demand. Naming one of those is no fault.
    """
    _announce_idle(draft, rows, demands)
    if not any("diverse_from" in row.fields for row in rows):
        return list(demands)
    ids = dict.fromkeys(demand.id for demand in demands)
    meanings: dict[str, Sequence[str]] = dict.fromkeys(named, ())
    meanings |= draft.renamed_demands
    meanings |= {name: (name,) for name in ids}
    known = Names(meanings, draft.tabular)
    completed = []
    for row, demand in zip(rows, demands, strict=True):
        partners = _partners(draft, row, known, meanings)
        completed.append(replace(demand, diverse_from=partners))
        draft.report(row, diversity_faults(completed[-1], ids))
    known.announce(draft.source)
    return completed


def _partners(
    draft: Draft, row: Row, known: Names, meanings: Mapping[str, Sequence[str]]
) -> tuple[str, ...]:
    parsers = {"diverse_from": lambda value: _listed(value, known)}
    names = map(known.resolve, draft.parse(row, parsers).get("diverse_from", ()))
    partners = tuple(dict.fromkeys(one for name in names for one in meanings.get(name, [name])))
    typed = row.fields.get("diversity")
    if partners and is_refusal(typed):
        cause = f"diversity {shown(typed)} disagrees with diverse_from; clear one of the two"
        draft.report(row, [("diversity", cause)])
    return partners


def _listed(value: Any, known: Names) -> Sequence[str]:
    """Return the ids in a list, or in a text such as `S1, S2 and S3`."""
    if not isinstance(value, str):
        return values.names(value)
    text = value.strip()
    if text in known.known:
        return [text]
    parts = [part.strip() for part in _ANY_SEPARATOR.split(text) if part.strip()]
    if known.known.issuperset(parts):  # first, since `1,0` could also be the number 1
        return parts
    if fold(text) in _NO and not known.matches(text):
        return []
    names = split_names(text, known)
    if all(map(known.matches, names)):
        return names
    # The error should name the wrong id, which may be the whole text.
    return values.names(parts if any(map(known.matches, parts)) else text)


def _announce_idle(draft: Draft, rows: Sequence[Row], demands: Sequence[Demand]) -> None:
    idle = [
        demand.id
        for row, demand in zip(rows, demands, strict=True)
        if demand.diversity != Demand.diversity
        and values.is_nothing(row.fields.get("diverse_from") or None)
    ]
    if idle:
        draft.demand_notices.append(
            f"diversity has no effect on a demand with no diverse_from of its own: {some(idle)}"
        )

"""The rows of a table that say where the traffic goes after each failure."""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, get_args

from rwa.formats import money, values
from rwa.formats.draft import Draft, Names, Parsers, Row
from rwa.formats.plans.layouts import FAILURE_COLUMNS, RESTORED, UNRESTORABLE
from rwa.formats.plans.lightpaths import with_restoration
from rwa.formats.plans.other_uses import lightpath_field
from rwa.formats.tables.columns import Columns
from rwa.model import Lightpath, Plan, Restoration, Topology
from rwa.model.failures import outages_of, spare_transceivers
from rwa.model.materials import SWITCHING_COST_DECIMALS
from rwa.model.names import shown
from rwa.model.plan import FailureKind

Lit = list[tuple[Row, dict[str, Any]]]  # rows, each with the fields of its lightpath
_Failure = tuple[FailureKind, str]

_KINDS = get_args(FailureKind)
_FAILURE: Parsers = {
    "failure_kind": partial(
        values.choice, meanings={kind: kind for kind in _KINDS}, wanted="link, srlg or node"
    ),
    "failure": values.name,
}
_NAME: Parsers = {"trunk": values.name, "demand": values.name}
_PRICE: Parsers = {"unit_cost": partial(money.price, marks=values.DECIMAL)}


def is_about_a_failure(columns: Columns, row: Row) -> bool:
    """An inventory that is kept by hand may say `restored` of a lightpath that is lit."""
    if any(key in row.fields for key in FAILURE_COLUMNS):
        return True
    has_failures = columns.written_by_rwa or columns.has("failure")
    return has_failures and _status(row) in (RESTORED, UNRESTORABLE)


def is_unrestorable(columns: Columns, row: Row) -> bool:
    return _status(row) == UNRESTORABLE and is_about_a_failure(columns, row)


def _status(row: Row) -> str:
    return row.fields.get("status", "").lower()


class RestorationReader:
    """Gathers rows by their failure. The failures keep the order in which they first appear."""

    def __init__(self, draft: Draft, topology: Topology, rows: Sequence[Row]) -> None:
        """`rows` are all those that are about a failure."""
        self.draft = draft
        self.ids = {
            kind: Names((outage.id for outage in outages_of(topology, [kind])), numeric=True)
            for kind in (_KINDS if rows else ())
        }
        self.restored: dict[_Failure, Lit] = {}
        self.unrestorable: defaultdict[_Failure, list[str]] = defaultdict(list)
        self.prices: dict[str, float | None] = {}  # of one transceiver, by mode
        for row in rows:
            self._add(row)
        for names in self.ids.values():
            names.announce(draft.source)

    def _failure(self, row: Row) -> _Failure | None:
        parsed = self.draft.parse(row, _FAILURE)
        if not self.draft.require(row, parsed, *FAILURE_COLUMNS):
            return None
        kind = parsed["failure_kind"]
        return kind, self.ids[kind].resolve(parsed["failure"])

    def _add(self, row: Row) -> None:
        failure = self._failure(row)
        names = self.draft.parse(row, _NAME)
        is_named = "trunk" in names or self.draft.require(row, names, "demand")
        if _status(row) not in ("", RESTORED, UNRESTORABLE):
            wanted = f"in the row of a failure, status must be {RESTORED} or {UNRESTORABLE}"
            self.draft.report(row, [("status", f"{wanted}, not {shown(row.fields['status'])}")])
        if failure is None or not is_named:
            return
        self.restored.setdefault(failure, [])
        if _status(row) != UNRESTORABLE:
            return
        self.unrestorable[failure].append(names.get("trunk") or names["demand"])
        key = lightpath_field(row)
        if key:
            cause = f"status {UNRESTORABLE!r} disagrees with {key} {shown(row.fields[key])}"
            self.draft.report(row, [(key, f"{cause}; clear one of the two cells")])

    def add_lightpath(self, row: Row, entry: dict[str, Any]) -> None:
        failure = self._failure(row)
        if failure in self.restored:
            self.restored[failure].append((row, entry))
        price = self.draft.parse(row, _PRICE).get("unit_cost")
        if "mode" in entry and self.prices.setdefault(entry["mode"], price) != price:
            self.prices[entry["mode"]] = None

    def completed(self, plan: Plan, lightpaths_of: Callable[[Lit], tuple[Lightpath, ...]]) -> Plan:
        """Return the plan with its restoration, and with the cost of its spares."""
        if not self.restored:
            return plan
        owners = Names({one.demand for one in plan.lightpaths}, numeric=True)
        restoration = []
        for failure, lit in self.restored.items():
            unrestorable = dict.fromkeys(map(owners.resolve, self.unrestorable[failure]))
            restoration.append(Restoration(*failure, lightpaths_of(lit), tuple(unrestorable)))
        owners.announce(self.draft.source)
        plan = with_restoration(plan, tuple(restoration))
        return replace(plan, summary=replace(plan.summary, cost=self._cost(plan)))

    def _cost(self, plan: Plan) -> float | None:
        """Return the cost with the spares, or None unless each mode among them has one price."""
        if plan.summary.cost is None:
            return None
        costs = [plan.summary.cost]
        for (_, mode), count in spare_transceivers(plan).items():
            price = self.prices.get(mode)
            if price is None:
                return None
            costs.append(count * price)
        return round(math.fsum(costs), SWITCHING_COST_DECIMALS)

"""The columns of a table that describe a route a second time: its links, ends, hops and km."""

from collections.abc import Iterator
from functools import partial
from itertools import pairwise
from typing import Any

from rwa.formats import values
from rwa.formats.draft import Draft, Row
from rwa.formats.plans.lightpaths import Routes
from rwa.formats.tables.columns import Columns
from rwa.model import Direction
from rwa.model.names import counted, fold, shown
from rwa.model.validate import Fault

_ADVICE = "correct one, or remove its column"
_KM_ERROR = 0.01  # as a share of the route's length
_KM_ROUNDING = 0.5


class Agreement:
    """Reports the rows of one table whose columns disagree."""

    def __init__(
        self, draft: Draft, columns: Columns, routes: Routes, direction: Direction
    ) -> None:
        self.draft = draft
        self.columns = columns
        self.routes = routes
        self.direction = direction
        self.parsers = {"hops": partial(values.whole, marks=draft.marks)}

    def check(self, row: Row, entry: dict[str, Any]) -> None:
        if "path" not in entry or "links" not in entry:
            return
        faults = list(self._links(entry))
        if not faults:
            faults += self._ends(row, entry)
            faults += self._hops(row, entry)
            faults += self._km(row, entry)
            faults += self._fibres(entry)
        for key, cause in faults:
            both = f"{self._quoted(row, key)} disagrees with {self._route(row, key)}"
            self.draft.report(row, [(key, f"{both}{cause}; {_ADVICE}")])

    def _quoted(self, row: Row, key: str) -> str:
        """Return a cell with its heading, for a message."""
        cell = row.fields[key]
        text = " > ".join(cell) if isinstance(cell, list) else cell
        return f"{self.columns.heading(key)} {shown(text)}"

    def _route(self, row: Row, beside: str) -> str:
        keys = (key for key in ("path", "links") if key != beside and row.fields.get(key))
        return self._quoted(row, next(keys))

    def _links(self, entry: dict[str, Any]) -> Iterator[Fault]:
        """Yield a fault if the links do not follow the path. The verifier reports unknown links."""
        path = entry["path"]
        links = entry["links"]
        if len(links) != len(path) - 1:
            yield "links", f", which has {counted(len(path) - 1, 'hop')}"
            return
        known = self.routes.topology.link_by_id
        for name, hop in zip(links, pairwise(path), strict=True):
            link = known.get(name)
            if link and hop not in ((link.source, link.target), (link.target, link.source)):
                yield "links", f": {name} joins {link.source} and {link.target}"
                return

    def _ends(self, row: Row, entry: dict[str, Any]) -> Iterator[Fault]:
        """In duplex the ends may be given in either order."""
        ends = {"source": entry["path"][0], "target": entry["path"][-1]}
        wrong = [key for key in ends if not self._is_node(row.fields.get(key), ends[key])]
        if wrong and self.direction == "duplex":
            turned = zip(ends, reversed(ends.values()), strict=True)
            if all(self._is_node(row.fields.get(key), node) for key, node in turned):
                return
        for key in wrong:
            verb = "starts" if key == "source" else "ends"
            yield key, f", which {verb} at {ends[key]}"

    def _is_node(self, cell: str | None, node: str) -> bool:
        if cell is None or cell == node:
            return True
        nodes = self.routes.nodes
        return nodes.resolve(cell) == node if nodes.known else fold(cell) == fold(node)

    def _hops(self, row: Row, entry: dict[str, Any]) -> Iterator[Fault]:
        hops = len(entry["links"])
        if row.fields.get("hops", str(hops)) == str(hops):
            return
        if self.draft.parse(row, self.parsers).get("hops", hops) != hops:
            yield "hops", f", which has {counted(hops, 'hop')}"

    def _fibres(self, entry: dict[str, Any]) -> Iterator[Fault]:
        if "fibres" in entry and len(entry["fibres"]) != len(entry["links"]):
            yield "fibres", f", which has {counted(len(entry['links']), 'link')}"

    def _km(self, row: Row, entry: dict[str, Any]) -> Iterator[Fault]:
        """Plans that rwa wrote are not checked, so they stay readable after a length changes."""
        if "km" not in entry or self.columns.written_by_rwa:
            return
        km = self.routes.km(entry["links"])
        if km is None:
            return
        if abs(entry["km"] - km) > max(_KM_ROUNDING, _KM_ERROR * km):
            yield "km", f", which is {km:,.10g} km long in the topology"
        entry["km"] = km

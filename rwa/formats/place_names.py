"""The names in `via` and `avoid`, which stand for nodes or links."""

from typing import Any

from rwa.formats import values
from rwa.formats.draft import Names
from rwa.formats.source import Source
from rwa.model import Topology
from rwa.model.names import fold, shown, some
from rwa.model.places import LINK_PREFIX, NODE_PREFIX

_SHARED_ID_MEANS = {"via": "the node", "avoid": "both"}


def place_list(value: Any) -> tuple[str, ...]:
    """Return a list of names. YAML reads `link: 7` as a mapping, which is taken as `link:7`."""

    def joined(item: Any) -> Any:
        if isinstance(item, dict) and len(item) == 1:
            ((kind, name),) = item.items()
            if f"{fold(str(kind))}:" in (NODE_PREFIX, LINK_PREFIX):
                return f"{kind}:{values.name(name) or ''}"
        return item

    return values.names(list(map(joined, value)) if isinstance(value, list) else joined(value))


class PlaceNames:
    """Matches names to a topology's spelling, and notes those that a node and a link share."""

    def __init__(self, topology: Topology | None, numeric: bool) -> None:
        self.nodes = Names(topology.node_by_id if topology else (), numeric)
        self.links = Names(topology.link_by_id if topology else (), numeric)
        self.either = Names(self.nodes.known | self.links.known, numeric)
        self.shared: dict[str, dict[str, None]] = {key: {} for key in _SHARED_ID_MEANS}

    def resolve(self, key: str, typed: str) -> str:
        """Return the name that `typed` stands for in the field `key`."""
        name = self.either.resolve(typed)
        if name in self.nodes.known and name in self.links.known:
            self.shared[key][name] = None
        if name in self.either.known:
            return name
        kind, _, rest = name.partition(":")
        for prefix, names in (NODE_PREFIX, self.nodes), (LINK_PREFIX, self.links):
            if rest and f"{fold(kind)}:" == prefix:
                return prefix + names.resolve(rest.strip())
        return self.nodes.resolve(name) if key == "via" else name

    def announce(self, source: Source) -> None:
        self.nodes.respelt.update(self.either.respelt | self.links.respelt)
        self.nodes.announce(source)
        for key, names in self.shared.items():
            if names:
                first = next(iter(names))
                source.notice(
                    f"in {key}, a node and a link share the id {some(map(shown, names))}; took "
                    f"{_SHARED_ID_MEANS[key]}; write {NODE_PREFIX}{first} or {LINK_PREFIX}{first} "
                    "to pick one"
                )

"""GNPy's groups of disjoint requests, to and from the diversity of demands.

GNPy keeps the requests of a group off each other's links, in both directions. It does so whatever
the group's `disjointness` and `relaxable` say, and its own tools write `node link` for every group.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import combinations, product
from math import comb
from typing import Any, NamedTuple

from rwa import limits
from rwa.errors import InputError
from rwa.formats.draft import Draft, Names, Row
from rwa.model import Demands, Plan
from rwa.model.demands import Diversity
from rwa.model.names import shown, some, unknown

USUAL_DISJOINTNESS = "node link"
_DISJOINTNESS = {"link": "link", "node": "node", "srlg": "link srlg"}  # as each is written


class DisjointGroup(NamedTuple):
    """Requests, each of which is to be kept apart from all the others."""

    row: Row  # where the file lists them, as the field `disjoint`
    names: list[str]
    disjointness: str


class DisjointPair(NamedTuple):
    """Two lightpaths that diversity keeps apart, by their positions in `Plan.lightpaths`."""

    first: int
    second: int
    diversity: Diversity


def diversity_fields(
    draft: Draft, groups: Sequence[DisjointGroup], ids: Sequence[str]
) -> dict[str, dict[str, Any]]:
    """Return `diverse_from` and `diversity` by request. In each pair, one names the other."""
    if sum(comb(len(group.names), 2) for group in groups) > limits.LIGHTPATHS:
        cause = limits.exceeded("the file", limits.LIGHTPATHS, "pairs of disjoint requests")
        raise draft.source.fatal(cause, groups[0].row.line)
    fields: dict[str, dict[str, Any]] = {}
    changed = []
    for first, second, diversity in _pairs(draft, groups, Names(ids, draft.tabular)):
        if not _is_open_to(fields.get(first), diversity):
            first, second = second, first
        own = fields.setdefault(first, {"diverse_from": [], "diversity": diversity})
        own["diverse_from"].append(second)
        if own["diversity"] != diversity:
            changed.append(f"{own['diversity']} for {first} and {second}")
    if changed:
        draft.demand_notices.append(f"a demand has one kind of diversity, so took {some(changed)}")
    _announce_shared_nodes(draft, groups)
    return fields


def _is_open_to(fields: dict[str, Any] | None, diversity: Diversity) -> bool:
    return fields is None or fields["diversity"] == diversity


def _pairs(
    draft: Draft, groups: Sequence[DisjointGroup], ids: Names
) -> Iterator[tuple[str, str, Diversity]]:
    """Yield each pair once. Those that ask only for links come last, since any kind gives that."""
    seen: defaultdict[frozenset[str], set[Diversity]] = defaultdict(set)
    for group in sorted(groups, key=lambda group: _diversity(group) == "link"):
        diversity = _diversity(group)
        for first, second in combinations(_members(draft, group, ids), 2):
            kinds = seen[frozenset((first, second))]
            is_covered = diversity in kinds or (kinds and diversity == "link")
            if not is_covered:
                kinds.add(diversity)
                yield first, second, diversity
    ids.announce(draft.source)


def _members(draft: Draft, group: DisjointGroup, ids: Names) -> list[str]:
    members: dict[str, None] = {}
    for name in map(ids.resolve, group.names):
        if name not in ids.known:
            cause = f"in a disjoint group, {unknown('request', name, ids.known)}"
            draft.report(group.row, [("disjoint", cause)])
        elif name in members:
            cause = f"request {shown(name)} cannot be disjoint from itself"
            draft.report(group.row, [("disjoint", cause)])
        else:
            members[name] = None
    return list(members)


def _diversity(group: DisjointGroup) -> Diversity:
    words = set(group.disjointness.lower().split())
    if "srlg" in words:
        return "srlg"
    return "node" if words == {"node"} else "link"


def _announce_shared_nodes(draft: Draft, groups: Sequence[DisjointGroup]) -> None:
    sharing = [
        " and ".join(group.names)
        for group in groups
        if "node" in group.disjointness.lower() and _diversity(group) != "node"
    ]
    if sharing:
        draft.demand_notices.append(
            f"as in GNPy, disjoint requests share no link but may share nodes: {some(sharing)}"
        )


def disjoint_pairs(plan: Plan, demands: Demands | None) -> list[DisjointPair]:
    """Return the pairs of working lightpaths whose demands are diverse from each other."""
    if demands is None or not demands.diverse_pairs:
        return []
    working = _working_lightpaths(plan)
    sides = [(working[a.id], working[b.id], kind) for a, b, kind in demands.diverse_pairs]
    if sum(len(ours) * len(theirs) for ours, theirs, _ in sides) > limits.LIGHTPATHS:
        raise InputError(
            limits.exceeded("the export", limits.LIGHTPATHS, "pairs of disjoint requests")
        )
    pairs: dict[frozenset[int], DisjointPair] = {}
    for ours, theirs, diversity in sides:
        for first, second in product(ours, theirs):
            key = frozenset((first, second))
            if key not in pairs or pairs[key].diversity == "link":
                pairs[key] = DisjointPair(first, second, diversity)
    return list(pairs.values())


def _working_lightpaths(plan: Plan) -> defaultdict[str, list[int]]:
    """Return their positions by demand. Those of a groomed demand are its trunks'."""
    by_demand = defaultdict(list)
    by_trunk = defaultdict(list)
    for position, one in enumerate(plan.lightpaths):
        if one.role == "working" and one.trunk is None:
            by_demand[one.demand].append(position)
        elif one.role == "working":
            by_trunk[one.trunk].append(position)
    rides = dict.fromkeys((one.demand, trunk) for one in plan.services for trunk in one.trunks)
    for demand, trunk in rides:
        by_demand[demand] += by_trunk[trunk]
    return by_demand


def synchronization(pairs: Sequence[DisjointPair], names: Sequence[str]) -> Iterator[Any]:
    """Yield GNPy's entry for each pair. `names` has the request id of each lightpath."""
    for number, pair in enumerate(pairs, 1):
        yield {
            "synchronization-id": str(number),
            "svec": {
                "relaxable": False,
                "disjointness": _DISJOINTNESS[pair.diversity],
                "request-id-number": [names[pair.first], names[pair.second]],
            },
        }

"""Whether any route or pair keeps to some rules, on the empty network."""

from contextlib import suppress
from functools import cached_property, lru_cache

from rwa.checking.graph import Graph
from rwa.checking.modes import ModeRules
from rwa.checking.rules import DemandRules
from rwa.checking.search import RouteSearch, options_of
from rwa.checking.walks import GaveUp


class RouteExistence:
    def __init__(self, graph: Graph, mode_rules: ModeRules | None, shared: bool = True) -> None:
        """`shared` is that of `RouteSearch`."""
        self._graph = graph
        self._mode_rules = mode_rules
        self._shared = shared
        self.exists = lru_cache(None)(self._search_for)

    @cached_property
    def _optimistic_search(self) -> RouteSearch:
        options = options_of(self._mode_rules) if self._mode_rules else []
        return RouteSearch(self._graph, [0] * len(self._graph.tails), options, self._shared)

    @cached_property
    def _conservative_search(self) -> RouteSearch:
        """It misses chains that only just work, but spends no time on any that only just fail."""
        assert self._mode_rules
        options = options_of(self._mode_rules, conservative=True)
        return RouteSearch(self._graph, [0] * len(self._graph.tails), options, self._shared)

    def _search_for(self, rules: DemandRules) -> bool | None:
        """Whether a route or pair keeps to the rules; None if the searches gave up."""
        with suppress(GaveUp):
            return self._optimistic_search.exists(rules)
        with suppress(GaveUp):
            if rules.load and self._conservative_search.exists(rules):
                return True
        return None

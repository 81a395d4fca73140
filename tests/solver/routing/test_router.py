"""The exact route searches against enumeration."""

import exact
import pytest
from contexts import translated
from random_problems import random_problem

from rwa.solver.routing.integer_route import integer_route
from rwa.solver.routing.router import RouteQuery, Router


@pytest.mark.parametrize("seed", range(25))
def test_both_exact_routers_agree_with_enumeration(seed):
    topology, demands, _ = random_problem(seed, nodes=7, demands=12)
    translation = translated(topology, demands)
    router = Router.of(translation.instance)
    for number, group in enumerate(translation.groups):
        lengths = [
            sum(exact.length(topology, links) for _, links in option)
            for option in exact.options(topology, group.demand)
        ]
        found = router.search(RouteQuery(number, router.network.length), branches=10_000)
        routes, certain = integer_route(router, number, nodes=2000)
        assert certain
        assert bool(routes) == bool(found) == bool(lengths)
        assert sum(path.price for path in found or ()) == min(lengths, default=0)

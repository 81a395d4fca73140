"""Small seeded problems, with every constraint mixed in or with none.

Nodes, links, demands and risk groups are all numbered from 0, so their ids overlap.
"""

import random
from dataclasses import replace

from rwa import Demand, Demands, Link, Node, Topology, plan


def random_problem(seed, nodes=6, demands=6, constraints=True, capacity="any", link_names=True):
    """A topology, its demands, and lit lightpaths. With `link_names`, rules may name links."""
    pick = random.Random(seed)
    names = [str(i) for i in range(pick.randint(3, nodes))]
    pairs = [(name, pick.choice(names[:i])) for i, name in enumerate(names) if i]
    pairs += [tuple(pick.sample(names, 2)) for _ in range(pick.randint(0, len(names)))]
    if capacity == "any":
        capacity = pick.choice([None, None, 1, 2, 3, 5])
    has_km = pick.random() < 0.7

    def maybe(chance, make, otherwise=None):
        return make() if constraints and pick.random() < chance else otherwise

    links = tuple(
        Link(
            str(i),
            *pair,
            km=float(pick.choice([0, 1, 2, 3, 5, 8])) if has_km else None,
            capacity=maybe(0.15, lambda: pick.choice([None, 1, 2, 4]), capacity),
            fibres=maybe(0.2, lambda: pick.randint(2, 3), 1),
            srlg=maybe(0.4, lambda: tuple(pick.sample("012", pick.randint(1, 2))), ()),
            reserved=maybe(0.15, lambda: (tuple(sorted(pick.choices((1, 2, 3), k=2))),), ()),
        )
        for i, pair in enumerate(pairs)
        if maybe(0.03, lambda: False, True)
    )

    def demand(number):
        source, target, *others = pick.sample(names, len(names))
        via = maybe(0.15, lambda: tuple(others[: pick.randint(1, 2)]), ())
        named = [f"link:{link.id}" for link in links if link_names]
        via = maybe(0.08 * bool(named), lambda: (pick.choice(named), *via[:1]), via)
        avoidable = [*others[len(via) :], *(f"node:{name}" for name in others if named), *named]
        return Demand(
            str(number),
            source,
            target,
            count=pick.choice([1, 1, 2, 3]),
            priority=maybe(0.25, lambda: pick.randint(-1, 2), 0),
            protection=maybe(0.3, lambda: pick.choice(["link", "node", "srlg"]), "none"),
            max_km=maybe(0.2 * has_km, lambda: float(pick.randint(3, 14))),
            max_hops=maybe(0.15, lambda: pick.randint(1, 4)),
            via=via,
            avoid=maybe(0.15 * bool(avoidable), lambda: (pick.choice(avoidable),), ()),
        )

    sites = tuple(Node(name, transit=maybe(0.04, lambda: False, True)) for name in names)
    topology = Topology(sites, links)
    listed = tuple(map(demand, range(pick.randint(1, demands))))
    traffic = Demands(listed, pick.choice(["duplex", "simplex"]))
    return topology, traffic, maybe(0.3, lambda: _lit(topology, traffic, demand(99), pick), ())


def _lit(topology, traffic, dropped, pick):
    """Whole units of an earlier plan, which also served a demand that has since been dropped."""
    earlier = replace(traffic, demands=(dropped, *traffic.demands))
    lightpaths = plan(topology, earlier, method="first-fit").lightpaths
    kept = {
        unit for unit in sorted({(p.demand, p.unit) for p in lightpaths}) if pick.random() < 0.4
    }
    return tuple(p for p in lightpaths if (p.demand, p.unit) in kept)

"""Independent truth for tiny problems: every route listed, and an integer program over them."""

import itertools
from collections import Counter, defaultdict
from dataclasses import replace

import highspy


def simple_paths(topology, source, target):
    """Each simple path, as its nodes and its links."""
    stack = [((source,), ())]
    while stack:
        nodes, links = stack.pop()
        if nodes[-1] == target:
            yield nodes, links
            continue
        for link in topology.links:
            for here, there in (link.source, link.target), (link.target, link.source):
                if here == nodes[-1] and there not in nodes:
                    stack.append(((*nodes, there), (*links, link)))


def length(topology, links):
    return sum(link.km for link in links) if topology.has_km else len(links)


def places(topology, name):
    """What a name in `via` or `avoid` stands for, the node first."""
    kind, _, rest = name.rpartition(":")
    known = {"node": topology.node_by_id, "link": topology.link_by_id}
    return [(k, rest) for k in known if rest in known[k] and kind in ("", k)]


def allowed_paths(topology, demand, role):
    via = [places(topology, name)[0] for name in demand.via]
    avoid = {place for name in demand.avoid for place in places(topology, name)}
    for nodes, links in simple_paths(topology, demand.source, demand.target):
        along = [("node", nodes[0])]
        for link, node in zip(links, nodes[1:], strict=True):
            along += [("link", link.id), ("node", node)]
        if (
            (role == "backup" or [place for place in along if place in via] == via)
            and avoid.isdisjoint(along)
            and all(topology.node_by_id[node].transit for node in nodes[1:-1])
            and len(links) <= (demand.max_hops or len(links))
            and (demand.max_km is None or sum(link.km for link in links) <= demand.max_km)
        ):
            yield nodes, links


def risks(demand, nodes, links):
    found = {("link", link.id) for link in links}
    if demand.protection == "node":
        found |= {("node", node) for node in nodes[1:-1]}
    if demand.protection == "srlg":
        found |= {("group", group) for link in links for group in link.srlg}
    return found


def true_reason(topology, demand):
    """The first reason for blocking that applies."""
    unprotected = replace(demand, protection="none")
    any_length = replace(unprotected, max_km=None, max_hops=None)
    steps = {
        "no-path": replace(any_length, via=(), avoid=()),
        "route-constraint": any_length,
        "reach": unprotected,
        "no-disjoint-path": demand,
    }
    return next((why for why, own in steps.items() if not options(topology, own)), "capacity")


def options(topology, demand):
    """The ways to route one unit: a path, or a pair of paths."""
    working = list(allowed_paths(topology, demand, "working"))
    if demand.protection == "none":
        return [(path,) for path in working]
    pairs = itertools.product(working, allowed_paths(topology, demand, "backup"))
    return [(a, b) for a, b in pairs if not risks(demand, *a) & risks(demand, *b)]


def slots(direction, nodes, links, wavelength):
    tails = nodes if direction == "simplex" else itertools.repeat(None)
    return [(link, tail, wavelength) for link, tail in zip(links, tails, strict=False)]


def load_of(topology, direction, lightpaths):
    return Counter(
        slot
        for p in lightpaths
        for slot in slots(direction, p.path, map(topology.link_by_id.get, p.links), p.wavelength)
    )


def optimum(topology, demands, lit, wavelengths):
    """On wavelengths 1 to `wavelengths`: the units blocked at each priority from the highest,
    then the wavelengths used, then the length of the new lightpaths."""
    highs = highspy.Highs()
    highs.silent()
    taken, uses, waves = (
        load_of(topology, demands.direction, lit),
        defaultdict(list),
        range(1, wavelengths + 1),
    )
    already = {p.wavelength for p in lit if p.demand in demands.by_id}
    used = {w: highs.addIntegral(int(w in already), 1) for w in waves}
    blocked, total = defaultdict(list), [0 * used[1]]
    for demand in demands.demands:
        left = demand.count - len({p.unit for p in lit if p.demand == demand.id})
        blocked[-demand.priority].append(highs.addIntegral(0, left))
        units, on_path = [blocked[-demand.priority][-1]], defaultdict(list)
        for option in options(topology, demand):
            units.append(highs.addIntegral(0, left))
            for path in option:
                on_path[path].append(units[-1])
        highs.addConstr(highs.qsum(units) == left)
        for (nodes, links), chosen in on_path.items():
            coloured = [-1 * unit for unit in chosen]
            for w in (w for w in waves if all(link.offers(w) for link in links)):
                coloured.append(highs.addIntegral(0, left))
                total.append(length(topology, links) * coloured[-1])
                for slot in slots(demands.direction, nodes, links, w):
                    uses[slot].append(coloured[-1])
            highs.addConstr(highs.qsum(coloured) == 0)
    for slot, paths in uses.items():
        highs.addConstr(highs.qsum(paths) <= (slot[0].fibres - taken[slot]) * used[slot[2]])
    best = []
    for aim in [*(blocked[level] for level in sorted(blocked)), list(used.values()), total]:
        highs.minimize(highs.qsum(aim))
        best.append(round(highs.getObjectiveValue()))
        highs.addConstr(highs.qsum(aim) <= best[-1])
    return tuple(best)


def achieved(topology, demands, plan):
    """A plan's figures, in the form of `optimum`."""
    blocked = Counter({-demand.priority: 0 for demand in demands.demands})
    for entry in plan.blocked:
        blocked[-demands.by_id[entry.demand].priority] += entry.count
    links = [
        topology.link_by_id[name] for p in plan.lightpaths if not p.existing for name in p.links
    ]
    levels = (blocked[level] for level in sorted(blocked))
    return (*levels, plan.summary.wavelengths, round(length(topology, links)))


def wavelengths_to_try(topology, plan):
    """Enough wavelengths to hold an optimal plan, given any valid one."""
    limits = [link.capacity or 0 for link in topology.links]
    limits += [last for link in topology.links for _, last in link.reserved]
    limits += [p.wavelength for p in (*plan.lightpaths, *plan.unlisted)]
    endless = any(link.capacity is None for link in topology.links)
    short = sum(entry.count for entry in plan.blocked if entry.reason == "capacity")
    return max([1, *limits]) + endless * (plan.summary.wavelengths + 2 * short)


def least_congestion(topology, demands):
    """The least load on the fullest link, or arc in simplex, with divisible lightpaths."""
    highs = highspy.Highs()
    highs.silent()
    top, uses = highs.addVariable(), defaultdict(list)
    for demand in demands.demands:
        flows = {option: highs.addVariable() for option in options(topology, demand)}
        highs.addConstr(highs.qsum(flows.values()) == demand.count)
        for option, flow in flows.items():
            for place in (s for path in option for s in slots(demands.direction, *path, 1)):
                uses[place].append(flow)
    for place, flows in uses.items():
        highs.addConstr(highs.qsum(flows) <= place[0].fibres * top)
    highs.minimize(top)
    return highs.getObjectiveValue()

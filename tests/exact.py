"""Independent truth for tiny problems: every route listed, and an integer program over them."""

import itertools
import math
from collections import Counter, defaultdict
from dataclasses import replace
from functools import cache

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


def true_reason(topology, demand, equipment=None):
    """The first reason for blocking that applies."""
    unprotected = replace(demand, protection="none")
    any_length = replace(unprotected, max_km=None, max_hops=None)
    steps = {
        "no-path": options(topology, replace(any_length, via=(), avoid=())),
        "route-constraint": options(topology, any_length),
        "reach": units(topology, unprotected, equipment, 1),
        "no-disjoint-path": units(topology, demand, equipment, 1),
    }
    return next((why for why, ways in steps.items() if not ways), "capacity")


def options(topology, demand):
    """The ways to route one unit: a path, or a pair of paths."""
    working = list(allowed_paths(topology, demand, "working"))
    if demand.protection == "none":
        return [(path,) for path in working]
    pairs = itertools.product(working, allowed_paths(topology, demand, "backup"))
    return [(a, b) for a, b in pairs if not risks(demand, *a) & risks(demand, *b)]


def holds(mode):
    return int(mode.gbps // 100)


def width(topology, demand, mode):
    return 1 if topology.grid == "fixed" else math.ceil(mode.ghz / 12.5) if mode else demand.slots


def chains(topology, path, equipment, load):
    """Each way to light a path, as the nodes, links and mode of its lightpaths."""
    nodes, links = path
    if not equipment:
        return [((nodes, links, None),)]
    found = []
    for end in range(1, len(nodes)):
        head, last = links[:end], end == len(links)
        modes = [
            m for m in equipment.modes if holds(m) >= load and works(topology, m, head, equipment)
        ]
        if last or topology.node_by_id[nodes[end]].regenerate:
            rest = [()] if last else chains(topology, (nodes[end:], links[end:]), equipment, load)
            found += [((nodes[: end + 1], head, mode), *more) for mode in modes for more in rest]
    return found


def works(topology, mode, links, equipment):
    if topology.grid == "fixed" and mode.ghz > 50:
        return False
    if mode.max_km is not None and sum(link.km for link in links) > mode.max_km:
        return False
    if mode.min_gsnr_db is None:
        return True
    gsnr_db = -10 * math.log10(sum(10 ** (-link.gsnr_db / 10) for link in links))
    return gsnr_db >= mode.min_gsnr_db + equipment.margin_db - 1e-10


def units(topology, demand, equipment, load):
    """The routes of a unit of this load that can be lit."""
    lit = cache(lambda path: bool(chains(topology, path, equipment, load)))
    return [option for option in options(topology, demand) if all(map(lit, option))]


def slots(direction, nodes, links, wavelength):
    tails = nodes if direction == "simplex" else itertools.repeat(None)
    return [(link, tail, wavelength) for link, tail in zip(links, tails, strict=False)]


def load_of(topology, direction, lightpaths):
    return Counter(
        slot
        for p in lightpaths
        for w in p.spectrum
        for slot in slots(direction, p.path, map(topology.link_by_id.get, p.links), w)
    )


def optimum(topology, demands, lit, wavelengths, equipment=None, aims=slice(None)):
    """On wavelengths or slots 1 to `wavelengths`: the requests blocked at each priority from the
    highest; with equipment the cost; the spectrum; and the length. New lightpaths alone count
    toward the cost and the length."""
    highs = highspy.Highs()
    highs.silent()
    highs.setOptionValue("mip_rel_gap", 0)
    waves, taken = range(1, wavelengths + 1), load_of(topology, demands.direction, lit)
    already = {w for p in lit if p.demand in demands.by_id for w in p.spectrum}
    used = {w: highs.addIntegral(int(w in already), 1) for w in waves}
    for w in waves[1:] if topology.grid == "flexible" else ():
        highs.addConstr(used[w] <= used[w - 1])
    blocked, lit_on = defaultdict(list), defaultdict(list)
    for demand in demands.demands:
        blocked[-demand.priority].append(_serve(highs, topology, demand, lit, equipment, lit_on))
    uses, cost, total = defaultdict(list), [0 * used[1]], [0 * used[1]]
    for (nodes, links, mode, size), chosen in lit_on.items():
        coloured = [-1 * one for one in chosen]
        for span in (range(w, w + size) for w in waves[: max(len(waves) - size + 1, 0)]):
            if all(link.offers(w) for link in links for w in span):
                coloured.append(highs.addIntegral(0, demands.units))
                total.append(length(topology, links) * coloured[-1])
                cost.append((2 * mode.cost if mode else 0) * coloured[-1])
                for slot in (s for w in span for s in slots(demands.direction, nodes, links, w)):
                    uses[slot].append(coloured[-1])
        highs.addConstr(highs.qsum(coloured) == 0)
    for slot, paths in uses.items():
        highs.addConstr(highs.qsum(paths) <= (slot[0].fibres - taken[slot]) * used[slot[2]])
    best, levels = [], [blocked[level] for level in sorted(blocked)]
    for aim in [*levels, *[cost] * bool(equipment), list(used.values()), total][aims]:
        highs.minimize(highs.qsum(aim))
        best.append(round(highs.getObjectiveValue()))
        highs.addConstr(highs.qsum(aim) <= best[-1])
    return tuple(best)


def _serve(highs, topology, demand, lit, equipment, lit_on):
    """Add a demand's units, and their lightpaths to `lit_on`. Return its blocked requests."""
    rooms = defaultdict(list)
    for p in (p for p in lit if p.demand == demand.id):
        rooms[p.unit].append(holds(equipment.by_id[p.mode]) if equipment else 1)
    left = max(demand.count - sum(map(min, rooms.values())), 0)
    served = [blocked := highs.addIntegral(0, left)]
    for load in sorted({holds(mode) for mode in equipment.modes}) if equipment else [1]:
        on_path = defaultdict(list)
        for option in options(topology, demand):
            count = highs.addIntegral(0, left)
            served.append(load * count)
            for path in option:
                on_path[path].append(count)
        for path, chosen in on_path.items():
            ways = {
                way: highs.addIntegral(0, left) for way in chains(topology, path, equipment, load)
            }
            highs.addConstr(highs.qsum([*ways.values(), *(-1 * count for count in chosen)]) == 0)
            for way, count in ways.items():
                for nodes, links, mode in way:
                    lit_on[nodes, links, mode, width(topology, demand, mode)].append(count)
    highs.addConstr(highs.qsum(served) >= left)
    return blocked


def achieved(topology, demands, plan):
    """A plan's figures, in the form of `optimum`."""
    blocked = Counter({-demand.priority: 0 for demand in demands.demands})
    for entry in plan.blocked:
        blocked[-demands.by_id[entry.demand].priority] += entry.count
    new, costs = [p for p in plan.lightpaths if not p.existing], {m.id: m.cost for m in plan.modes}
    links = [topology.link_by_id[name] for p in new for name in p.links]
    levels = (blocked[level] for level in sorted(blocked))
    cost = [round(2 * sum(costs[p.mode] for p in new))] if costs else []
    return (*levels, *cost, plan.summary.spectrum, round(length(topology, links)))


def wavelengths_to_try(topology, plan, widest=1):
    """Enough wavelengths to hold an optimal plan, given any valid one."""
    limits = [link.capacity or 0 for link in topology.links]
    limits += [last for link in topology.links for _, last in link.reserved]
    limits += [p.spectrum[-1] for p in (*plan.lightpaths, *plan.unlisted)]
    endless = any(link.capacity is None for link in topology.links)
    short = sum(entry.count for entry in plan.blocked if entry.reason == "capacity")
    return max([1, *limits]) + endless * (plan.summary.spectrum + 2 * short * widest)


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

"""Moves by brute force: a replay of a plan's steps, and every sequence of them on a tiny problem.

None of this is the verifier's or the solver's code.
"""

from collections import Counter
from dataclasses import replace
from functools import cache
from itertools import chain, product

import exact_routes as routing
from client_features import trunk_paths
from exact_failures import broken_pairs
from exact_program import Undecided
from exact_rides import Rider, routes_between

MOST_STATES = 300_000  # before a search gives up


class MoveRules:
    """What may move where. `services` are the listed clients that are lit."""

    def __init__(self, problem, services=()):
        problem = problem.equipped
        self.topology = problem.topology
        self.demands = problem.demands
        self.equipment = problem.equipment
        self.services = services
        self.routes = cache(lambda *ends: routes_between(self.topology, *ends))

    def is_listed(self, one):
        if one.trunk:
            return any(one.trunk in service.trunks for service in self.services)
        return one.demand in self.demands.by_id

    def cells(self, one):
        """What a lightpath takes: a share of each link, and all of each fibre that it names."""
        taken = []
        for w in one.spectrum:
            slots = routing.slots(self.demands.direction, one.path, one.links, w)
            taken += ((*slot, None) for slot in slots)
            taken += ((*slot, fibre) for slot, fibre in zip(slots, one.fibres, strict=False))
        return taken

    def room(self, cell):
        name, _, w, fibre = cell
        link = self.topology.link_by_id[name]
        if w < 1 or not link.offers(w):
            return 0
        return link.fibres if fibre is None else int(1 <= fibre <= link.fibres)

    def fit(self, lightpaths):
        load = Counter(cell for one in lightpaths for cell in self.cells(one))
        return all(count <= self.room(cell) for cell, count in load.items())

    def positions(self, one):
        """The lightpath everywhere between its ends. The links must have capacities."""
        for nodes, links in self.routes(one.path[0], one.path[-1]):
            names = tuple(link.id for link in links)
            starts = range(1, min(link.capacity for link in links) + 1)
            choices = [range(1, link.fibres + 1) for link in links] if one.fibres else []
            for first, fibres in product(starts, product(*choices)):
                moved = replace(one, wavelength=first, path=nodes, links=names, fibres=fibres)
                if self.fit([moved]):
                    yield moved

    def broken_rule(self, listed, moved):
        """The rule that the route of `moved` breaks, among the listed lightpaths; or None."""
        route = self._route([moved])
        if route not in self.routes(moved.path[0], moved.path[-1]):
            return "the route"
        mode = self.equipment and self.equipment.by_id[moved.mode]
        if mode and not routing.works(self.topology, mode, route[1], self.equipment):
            return "the mode"
        if not (self._trunk_holds if moved.trunk else self._unit_holds)(listed, moved):
            return "the rules of its demand"
        carried = {one.demand for one in self._riders(moved)} if moved.trunk else {moved.demand}
        for pair in broken_pairs(self.topology, self.demands, listed, self.services):
            if moved.role == "working" and carried & {demand.id for demand in pair}:
                return "diversity"
        return None

    def _unit_holds(self, listed, moved):
        demand = self.demands.by_id[moved.demand]
        unit = [one for one in listed if (one.demand, one.unit) == (moved.demand, moved.unit)]
        path = self._route([one for one in unit if one.role == moved.role])
        if path not in routing.allowed_paths(self.topology, demand, moved.role):
            return False
        partner = [one for one in unit if one.role != moved.role]
        others = routing.risks(demand, *self._route(partner)) if partner else set()
        return others.isdisjoint(routing.risks(demand, *path))

    def _trunk_holds(self, listed, moved):
        paths = trunk_paths(self.topology, listed)
        own = paths[moved.trunk]
        links = [link for _, of_path in own for link in of_path]
        if len(set(links)) < len(links) or any(len(set(nodes)) < len(nodes) for nodes, _ in own):
            return False
        for service in self._riders(moved):
            demand = self.demands.by_id[service.demand]
            ridden = [paths[name] for name in service.trunks]
            for pair in (pair for pair in ridden if len(pair) > 1):
                first, second = (routing.risks(demand, *path) for path in pair)
                if first & second:
                    return False
            if not any(one.role == "working" and one.trunk == moved.trunk for one in listed):
                demand = replace(demand, via=())  # only its backup is lit
            rules = replace(demand, protection="none", restoration="none")
            if not Rider(self.topology, self.demands, rules).arrives(ridden):
                return False
        return True

    def _riders(self, one):
        return [service for service in self.services if one.trunk in service.trunks]

    def _route(self, lightpaths):
        lightpaths = sorted(lightpaths, key=lambda one: one.segment)
        nodes = lightpaths[0].path[:1] + tuple(node for one in lightpaths for node in one.path[1:])
        return nodes, tuple(self.topology.link_by_id[k] for one in lightpaths for k in one.links)


def name_of(one):
    """Of a lightpath or a move."""
    return one.demand, one.unit, one.role, one.segment


def _at(one, position):
    """The lightpath at a position, or where another lightpath is."""
    route = {"path": position.path, "links": position.links, "fibres": position.fibres}
    return replace(one, wavelength=position.wavelength, **route, km=None, margin_db=None)


def places_of(lightpaths):
    """Where lightpaths are, and which are pinned, whatever their names and their directions."""
    return Counter((p.role, p.spectrum, frozenset(p.links), p.pinned) for p in lightpaths)


def _named_fibres(topology, lightpaths):
    """On the links that have a choice."""
    hops = ((p.spectrum, *hop) for p in lightpaths for hop in zip(p.links, p.fibres, strict=False))
    return Counter(hop for hop in hops if topology.link_by_id[hop[1]].fibres > 1)


def replay_faults(problem, plan):
    """The first fault of a plan's moves, each of which must give its old position."""
    rules = MoveRules(problem, [service for service in plan.services if service.existing])
    final = {name_of(one): _at(one, one) for one in plan.lightpaths if one.existing}
    present = dict(final)
    for move in reversed(plan.moves):
        if name_of(move) not in present:
            return ["a move is of no listed lit lightpath"]
        present[name_of(move)] = _at(present[name_of(move)], move.old)
    start = [*present.values(), *plan.unlisted]
    changes_fibres = _named_fibres(rules.topology, problem.lit) - _named_fibres(
        rules.topology, start
    )
    if places_of(start) != places_of(problem.lit) or changes_fibres:
        return ["the moves do not start from the inventory"]
    for number, move in enumerate(plan.moves, 1):
        before = present[name_of(move)]
        after = _at(before, move.to)
        if before.pinned or not rules.is_listed(before):
            return [f"move {number} is of a lightpath that must stay"]
        if _at(before, move.old) != before:
            return [f"move {number} starts elsewhere"]
        if (after.path[0], after.path[-1]) != (before.path[0], before.path[-1]):
            return [f"move {number} changes an end"]
        if not rules.fit([*present.values(), *plan.unlisted, after]):
            return [f"move {number} has no room"]
        present[name_of(move)] = after
        rule = rules.broken_rule(list(present.values()), after)
        if rule:
            return [f"move {number} breaks {rule}"]
    if present != final:
        return ["the moves do not end at the plan"]
    limit = plan.settings.max_moves
    return ["there are too many moves"] if limit is not None and len(plan.moves) > limit else []


class MoveSearch:
    """The states of a tiny problem without trunks, whose lit units all serve or are of no demand.

    A *state* gives each listed lightpath's position by its index.
    """

    def __init__(self, problem):
        self._rules = rules = MoveRules(problem)
        listed = [one for one in problem.lit if rules.is_listed(one)]
        self._unlisted = tuple(one for one in problem.lit if not rules.is_listed(one))
        self._positions = [
            list(dict.fromkeys([one, *(() if one.pinned else rules.positions(one))]))
            for one in listed
        ]
        numbers = {}  # of the cells

        def numbered(one):
            return [numbers.setdefault(cell, len(numbers)) for cell in rules.cells(one)]

        self._cells = [list(map(numbered, own)) for own in self._positions]
        self._always_taken = [cell for one in self._unlisted for cell in numbered(one)]
        self._room = list(map(rules.room, numbers))
        self._allowed = {}  # by the lightpath that has moved, and the routes of all

    def lightpaths(self, state):
        return (*self._listed(state), *self._unlisted)

    def highest(self, state):
        return max(one.spectrum[-1] for one in self._listed(state))

    def states(self, max_moves=None):
        """Every state that can be reached, with its fewest moves. The nearest come first."""
        start = (0,) * len(self._positions)
        moves_to = {start: 0}
        queue = [start]
        yield start, 0
        for state in queue:
            if moves_to[state] == max_moves:
                return
            for following in self._after_one_move(state, moves_to):
                moves_to[following] = moves_to[state] + 1
                queue.append(following)
                yield following, moves_to[following]
            if len(queue) > MOST_STATES:
                raise Undecided

    def can_end_at(self, highest, state=()):
        """Whether the lightpaths fit up to this wavelength at all, however they get there."""
        if len(state) == len(self._positions):
            return all(self._keeps_rules(state, index) for index in range(len(state)))
        return any(
            self.can_end_at(highest, (*state, choice))
            for choice in self._free_positions(self._full_cells(state), len(state))
            if self._positions[len(state)][choice].spectrum[-1] <= highest
        )

    def _after_one_move(self, state, known):
        full = self._full_cells(state)
        for index in range(len(state)):
            for choice in self._free_positions(full, index):
                following = (*state[:index], choice, *state[index + 1 :])
                if following not in known and self._keeps_rules(following, index):
                    yield following

    def _full_cells(self, state):
        taken = (cells[choice] for cells, choice in zip(self._cells, state, strict=False))
        load = Counter(chain(self._always_taken, *taken))
        return {cell for cell, count in load.items() if count >= self._room[cell]}

    def _free_positions(self, full, index):
        return [choice for choice, cells in enumerate(self._cells[index]) if full.isdisjoint(cells)]

    def _keeps_rules(self, state, index):
        listed = self._listed(state)
        key = index, *(one.links for one in listed)
        if key not in self._allowed:
            self._allowed[key] = not self._rules.broken_rule(listed, listed[index])
        return self._allowed[key]

    def _listed(self, state):
        return [own[choice] for own, choice in zip(self._positions, state, strict=True)]

"""The least and the most that each line and each end can add to any lightpath.

A *turn* is the passage through a ROADM from one line to the next. It is *level* if the ROADM gets
enough power to set every channel to its target. After a turn that is not, a line's figures depend
on the lines before it.
"""

import logging
from collections import defaultdict
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rwa.physics.blueprint import Way
from rwa.physics.figures import ADDED_NOISE, LINE_NOISE, Array, Comb, LineFigures, Load
from rwa.physics.survey import Route, Survey

_NOISES = [LINE_NOISE, ADDED_NOISE]
_MOST_UNLEVEL_ROUTES = 500  # of three links or more with no level turn, that are propagated


class Extreme(NamedTuple):
    """The least, or the most, that a lightpath can have: the sum of its `lines`, plus `fixed`."""

    lines: Array  # by way, row and channel, with the turn into each line
    fixed: Array  # by row and channel


class ImpairmentRange(NamedTuple):
    """The range under one load. It is NaN off the load's channels, and on lines that cut it."""

    least: Extreme
    most: Extreme
    received_dbm: Array  # by way and channel
    receiver_margin_db: Array  # by way
    is_level: bool  # no line's figures depend on the lines before it

    def on(self, channels: NDArray[np.bool_]) -> "ImpairmentRange":
        """The same range with just these channels."""

        def narrowed(side: Extreme) -> Extreme:
            return Extreme(side.lines[..., channels], side.fixed[..., channels])

        return self._replace(
            least=narrowed(self.least),
            most=narrowed(self.most),
            received_dbm=self.received_dbm[:, channels],
        )


def spread_of(
    survey: Survey, comb: Comb, load: Load, passing: list[Way], note: str
) -> ImpairmentRange:
    """`passing` are the lines that pass the whole load. The result has a row for every line."""
    lines = survey.lines(comb, load, passing, f"links for {note}")
    turns_into, is_level = _turns_into_lines(survey, comb, load, passing, f"ROADMs for {note}")
    row_of = {way: row for row, way in enumerate(survey.blueprint.lines)}

    def by_way(values: Array) -> Array:
        whole = np.full((len(row_of), *values.shape[1:]), np.nan)
        whole[[row_of[way] for way in passing]] = values
        return whole

    least = _extreme(np.fmin.reduce, passing, lines, turns_into)
    most = _extreme(np.fmax.reduce, passing, lines, turns_into)
    return ImpairmentRange(
        least._replace(lines=by_way(least.lines)),
        most._replace(lines=by_way(most.lines)),
        by_way(np.array([figures.received_dbm for figures in lines])),
        by_way(np.array([figures.receiver_margin_db[0] for figures in lines])),
        is_level,
    )


def _extreme(
    pick: Callable[[Array], Array],
    ways: list[Way],
    lines: list[LineFigures],
    turns_into: dict[Way, list[Array]],
) -> Extreme:
    """One side of the range. `pick` takes the least, or the most, along the first axis.

    Every line is charged for a turn into it. The first line of a lightpath has none, so `fixed`
    gives one turn back.
    """
    add = np.array([figures.add for figures in lines])
    line = np.array([figures.line for figures in lines])
    drop = np.array([figures.drop for figures in lines])
    turn_by_way = {way: pick(np.array(turns)) for way, turns in turns_into.items()}
    # A line that no turn leads into is charged like the others, which keeps the range narrow.
    any_turn = pick(np.array(list(turn_by_way.values()) or [np.zeros_like(add[0])]))
    charged = np.nan_to_num([turn_by_way.get(way, any_turn) for way in ways], posinf=np.inf)
    # Noise is not given back. Instead its range takes in zero, as for the first line.
    given_back = charged.copy()
    given_back[:, _NOISES] = 0
    charged[:, _NOISES] = pick(np.array([charged[:, _NOISES], given_back[:, _NOISES]]))
    return Extreme(line + charged, pick(add - given_back) + pick(drop))


def _turns_into_lines(
    survey: Survey, comb: Comb, load: Load, passing: list[Way], note: str
) -> tuple[dict[Way, list[Array]], bool]:
    """For each line, what coming from another can add to its own impairments.

    Second comes whether every turn is level.
    """
    pairs = _consecutive_pairs(survey, passing)
    turns_into = defaultdict(list)
    unlevel = defaultdict(list)  # by line: those that follow it after a turn that is not level
    for (before, after), turn in zip(pairs, survey.turns(comb, load, pairs, note), strict=True):
        if turn.is_level:
            turns_into[after].append(turn.impairments)
        else:
            unlevel[before].append(after)
    routes, is_complete = _unlevel_routes(survey, unlevel)
    totals = dict(zip(routes, survey.impairments(comb, load, routes, note), strict=True))
    for route, total in totals.items():
        previous, last = survey.lines(comb, load, route[-2:])
        if route[:-1] in totals:
            before_turn = totals[route[:-1]] - previous.drop
        else:
            before_turn = previous.add + previous.line
        turns_into[route[-1]].append(total - before_turn - last.line - last.drop)
    if not is_complete:  # all that is then certain is that these lines take no noise away
        for way in {way for following in unlevel.values() for way in following}:
            (figures,) = survey.lines(comb, load, [way])
            noiseless = turns_into[way][-1].copy()
            noiseless[LINE_NOISE] = -figures.line[LINE_NOISE]
            turns_into[way].append(noiseless)
    return turns_into, not unlevel


def _consecutive_pairs(survey: Survey, ways: list[Way]) -> list[Route]:
    """Each two of these lines that a lightpath can take one after the other."""
    heads = survey.blueprint.heads
    leaving = defaultdict(list)
    for link, tail in ways:
        leaving[tail].append((link, tail))
    pairs: list[Route] = []
    for way in ways:
        _, tail = way
        if heads[way] not in survey.ends_only:
            pairs += [(way, after) for after in leaving[heads[way]] if heads[after] != tail]
    return pairs


def _unlevel_routes(survey: Survey, unlevel: dict[Way, list[Way]]) -> tuple[list[Route], bool]:
    """Routes with no level turn, on which a line depends on all that came before it.

    Second comes whether the list is complete.
    """
    heads = survey.blueprint.heads
    routes: list[Route] = []
    for way, following in unlevel.items():
        routes += [(way, after) for after in following]
    most = len(routes) + _MOST_UNLEVEL_ROUTES
    for route in routes:  # the list grows by each route that is one line longer
        visited = {tail for _, tail in route}
        routes += [(*route, way) for way in unlevel.get(route[-1], ()) if heads[way] not in visited]
        if len(routes) > most:
            logging.getLogger("rwa").warning(
                "many ROADMs in a row get too little power to equalise the channels, so the search "
                "is slower and the cost bound may be low; the margins are still GNPy's"
            )
            return routes[:most], False
    return routes, True

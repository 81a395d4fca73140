"""The least and the most that each line and each end can add to any lightpath."""

import logging
from collections import defaultdict
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from rwa.physics.blueprint import Way
from rwa.physics.figures import ADDED_NOISE, LINE_NOISE, Array, Comb, LineFigures
from rwa.physics.survey import Route, Survey

_NOISES = [LINE_NOISE, ADDED_NOISE]
_MOST_RUNS = 500  # of three links or more with no level turn, that are propagated


class Extreme(NamedTuple):
    """One side of the range. A lightpath has its lines' impairments and `fixed`, or is within."""

    lines: Array  # by way, row and channel, with the turn into each line
    fixed: Array  # by row and channel


class ImpairmentRange(NamedTuple):
    ways: list[Way]  # the two directions of each link, side by side
    figures: list[LineFigures]
    least: Extreme
    most: Extreme


def spread_of(survey: Survey, comb: Comb, note: str) -> ImpairmentRange:
    ways = list(survey.blueprint.lines)
    figures = survey.lines(comb, ways, f"links for {note}")
    entries = _entries(survey, comb, f"ROADMs for {note}")
    least, most = (_extreme(pick.reduce, ways, figures, entries) for pick in (np.fmin, np.fmax))
    return ImpairmentRange(ways, figures, least, most)


def _extreme(
    pick: Callable[[Array], Array],
    ways: list[Way],
    figures: list[LineFigures],
    entries: dict[Way, list[Array]],
) -> Extreme:
    """Every line is charged for a turn into it, and the first one's is taken off in `fixed`."""
    add, line, drop = (np.array([own[part] for own in figures]) for part in range(3))
    turns = {way: pick(np.array(found)) for way, found in entries.items()}
    usual = pick(np.array(list(turns.values()) or [np.zeros_like(add[0])]))
    entry = np.nan_to_num([turns.get(way, usual) for way in ways], posinf=np.inf)
    refund = entry.copy()
    refund[:, _NOISES] = 0  # since the noise of a turn ranges from none, as at the start
    entry[:, _NOISES] = pick(np.array([entry[:, _NOISES], refund[:, _NOISES]]))
    return Extreme(line + entry, pick(add - refund) + pick(drop))


def _entries(survey: Survey, comb: Comb, note: str) -> dict[Way, list[Array]]:
    """For each line, what coming from another can add to its own impairments."""
    pairs = _pairs(survey)
    entries, uneven = defaultdict(list), defaultdict(list)
    for (before, after), turn in zip(pairs, survey.turns(comb, pairs, note), strict=True):
        if turn.is_level:
            entries[after].append(turn.impairments)
        else:
            uneven[before].append(after)
    runs = _uneven_runs(survey, uneven)
    totals = dict(zip(runs, survey.impairments(comb, runs, note), strict=True))
    for run, total in totals.items():
        prior, last = survey.lines(comb, run[-2:])
        start = totals[run[:-1]] - prior.drop if run[:-1] in totals else prior.add + prior.line
        entries[run[-1]].append(total - start - last.line - last.drop)
    return entries


def _pairs(survey: Survey) -> list[Route]:
    heads, leaving = survey.blueprint.heads, defaultdict(list)
    for way in heads:
        leaving[way[1]].append(way)
    return [
        (way, after)
        for way, node in heads.items()
        if node not in survey.ends_only
        for after in leaving[node]
        if heads[after] != way[1]
    ]


def _uneven_runs(survey: Survey, uneven: dict[Way, list[Way]]) -> list[Route]:
    """The routes with no level turn, on which a line depends on all that came before it."""
    heads = survey.blueprint.heads
    runs: list[Route] = [(way, after) for way, afters in uneven.items() for after in afters]
    most = len(runs) + _MOST_RUNS
    for run in runs:
        visited = {tail for _, tail in run}
        runs += [(*run, way) for way in uneven.get(run[-1], ()) if heads[way] not in visited]
        if len(runs) > most:
            logging.getLogger("rwa").warning(
                "many ROADMs in a row get too little power to level the channels, so reach and "
                "the cost bound are estimates; the margins are still GNPy's"
            )
            return runs[:most]
    return runs

"""The least and the most that each line and each end can add to any lightpath."""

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
_MOST_RUNS = 500  # of three links or more with no level turn, that are propagated


class Extreme(NamedTuple):
    """One side of the range. A lightpath has its lines' impairments and `fixed`, or is within."""

    lines: Array  # by way, row and channel, with the turn into each line
    fixed: Array  # by row and channel


class ImpairmentRange(NamedTuple):
    """Under one load. Figures are NaN for a line that does not pass it, and off its channels."""

    least: Extreme
    most: Extreme
    received_dbm: Array  # by way and channel
    own_margin_db: Array  # by way
    is_level: bool  # no line's figures depend on the lines before it

    def on(self, channels: NDArray[np.bool_]) -> "ImpairmentRange":
        """With just these channels."""
        least, most = (Extreme(*(part[..., channels] for part in side)) for side in self[:2])
        return self._replace(least=least, most=most, received_dbm=self.received_dbm[:, channels])


def spread_of(
    survey: Survey, comb: Comb, load: Load, passing: list[Way], note: str
) -> ImpairmentRange:
    """`passing` are the lines that pass the whole load. The result has a row for every line."""
    figures = survey.lines(comb, load, passing, f"links for {note}")
    entries, is_level = _entries(survey, comb, load, passing, f"ROADMs for {note}")
    row_of = {way: row for row, way in enumerate(survey.blueprint.lines)}

    def by_way(values: Array) -> Array:
        whole = np.full((len(row_of), *values.shape[1:]), np.nan)
        whole[[row_of[way] for way in passing]] = values
        return whole

    least, most = (_extreme(pick.reduce, passing, figures, entries) for pick in (np.fmin, np.fmax))
    return ImpairmentRange(
        least._replace(lines=by_way(least.lines)),
        most._replace(lines=by_way(most.lines)),
        by_way(np.array([own.received_dbm for own in figures])),
        by_way(np.array([own.own_margin_db[0] for own in figures])),
        is_level,
    )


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


def _entries(
    survey: Survey, comb: Comb, load: Load, passing: list[Way], note: str
) -> tuple[dict[Way, list[Array]], bool]:
    """For each line, what coming from another can add to its own impairments.

    Second comes whether every turn is level.
    """
    pairs = _pairs(survey, passing)
    entries, uneven = defaultdict(list), defaultdict(list)
    for (before, after), turn in zip(pairs, survey.turns(comb, load, pairs, note), strict=True):
        if turn.is_level:
            entries[after].append(turn.impairments)
        else:
            uneven[before].append(after)
    runs, are_all = _uneven_runs(survey, uneven)
    totals = dict(zip(runs, survey.impairments(comb, load, runs, note), strict=True))
    for run, total in totals.items():
        prior, last = survey.lines(comb, load, run[-2:])
        start = totals[run[:-1]] - prior.drop if run[:-1] in totals else prior.add + prior.line
        entries[run[-1]].append(total - start - last.line - last.drop)
    unmeasured = set() if are_all else {way for afters in uneven.values() for way in afters}
    for way in unmeasured:  # all that is certain is that the line takes no noise away
        (own,) = survey.lines(comb, load, [way])
        noiseless = entries[way][-1].copy()
        noiseless[LINE_NOISE] = -own.line[LINE_NOISE]
        entries[way].append(noiseless)
    return entries, not uneven


def _pairs(survey: Survey, ways: list[Way]) -> list[Route]:
    heads, leaving = survey.blueprint.heads, defaultdict(list)
    for way in ways:
        leaving[way[1]].append(way)
    return [
        (way, after)
        for way in ways
        if heads[way] not in survey.ends_only
        for after in leaving[heads[way]]
        if heads[after] != way[1]
    ]


def _uneven_runs(survey: Survey, uneven: dict[Way, list[Way]]) -> tuple[list[Route], bool]:
    """Routes with no level turn, on which a line depends on all that came before it.

    Second comes whether they are all such routes.
    """
    heads = survey.blueprint.heads
    runs: list[Route] = [(way, after) for way, afters in uneven.items() for after in afters]
    most = len(runs) + _MOST_RUNS
    for run in runs:
        visited = {tail for _, tail in run}
        runs += [(*run, way) for way in uneven.get(run[-1], ()) if heads[way] not in visited]
        if len(runs) > most:
            logging.getLogger("rwa").warning(
                "many ROADMs in a row get too little power to level the channels, so the search "
                "is slower and the cost bound may be low; the margins are still GNPy's"
            )
            return runs[:most], False
    return runs, True

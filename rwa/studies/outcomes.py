"""The results of a batch: one outcome for each run, and their statistics over seeds."""

import statistics
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any

from rwa.model import Summary
from rwa.studies.study import KEYS, Run

_FIGURES = tuple(field.name for field in fields(Summary) if field.name != "priorities")
_RENAMED = {"regenerators": "regenerators_allowed"}  # a key that has the name of a figure
# The columns on equipment and the grid come late, then those on grooming, on restoration and on
# moves, so that the others keep their places.
_FIRST_EQUIPMENT_KEY = KEYS.index("equipment")
_FIRST_EQUIPMENT_FIGURE = _FIGURES.index("transceivers")
_FIRST_GROOMING_KEY = KEYS.index("grooming")
_FIRST_GROOMING_FIGURE = _FIGURES.index("trunks")
_FIRST_RESTORATION_KEY = KEYS.index("restoration")
_FIRST_RESTORATION_FIGURE = _FIGURES.index("spare_transceivers")
_FIRST_MOVE_KEY = KEYS.index("max_moves")
GROOMING_FIGURES = _FIGURES[_FIRST_GROOMING_FIGURE:_FIRST_RESTORATION_FIGURE]
_COLUMNS = (
    *KEYS[:_FIRST_EQUIPMENT_KEY],
    "status",
    *_FIGURES[:_FIRST_EQUIPMENT_FIGURE],
    "blocking",
    "plan",
    "error",
    *(_RENAMED.get(key, key) for key in KEYS[_FIRST_EQUIPMENT_KEY:_FIRST_GROOMING_KEY]),
    *_FIGURES[_FIRST_EQUIPMENT_FIGURE:_FIRST_GROOMING_FIGURE],
    *KEYS[_FIRST_GROOMING_KEY:_FIRST_RESTORATION_KEY],
    *GROOMING_FIGURES,
    *KEYS[_FIRST_RESTORATION_KEY:_FIRST_MOVE_KEY],
    *_FIGURES[_FIRST_RESTORATION_FIGURE:],
    *KEYS[_FIRST_MOVE_KEY:],
    "moves",
)


@dataclass(frozen=True)
class Outcome:
    """A finished run. It has either a summary and a plan file, or an error."""

    run: Run
    summary: Summary | None = None
    plan: str | None = None  # relative to the output folder
    error: str | None = None
    moves: int | None = None  # those that the plan makes, if the run has `max_moves`

    def record(self) -> dict[str, Any]:
        """A row of `results.csv`."""
        settings = {_RENAMED.get(key, key): value for key, value in self.run.settings().items()}
        row = dict.fromkeys(_COLUMNS) | settings
        if self.summary is None:
            return row | {"status": "failed", "error": self.error}
        row |= {name: getattr(self.summary, name) for name in _FIGURES}
        blocking = round(_blocking_ratio(self.summary), 6)
        return row | {"status": "ok", "blocking": blocking, "plan": self.plan, "moves": self.moves}


@dataclass(frozen=True)
class Statistic:
    """A figure over seeds. `sd` is the sample standard deviation, and 0 for one seed."""

    mean: float
    sd: float
    min: float
    max: float


@dataclass(frozen=True)
class Comparison:
    """The successful runs that differ only in their seed."""

    settings: dict[str, Any]
    runs: int
    optimal: int  # how many are proved optimal
    requested: Statistic
    wavelengths: Statistic
    lower_bound: Statistic
    blocked: Statistic
    blocking: Statistic
    total_hops: Statistic
    # None where the runs have no equipment, or are on the fixed grid:
    cost: Statistic | None = None
    transceivers: Statistic | None = None
    regenerators: Statistic | None = None
    highest_slot: Statistic | None = None
    # None where the runs are not groomed:
    trunks: Statistic | None = None
    switched_gbps: Statistic | None = None
    # None unless the runs have both restoration and equipment:
    spare_transceivers: Statistic | None = None
    # None where the runs have no `max_moves`:
    moves: Statistic | None = None


@dataclass(frozen=True)
class BatchStudy:
    """`outcomes` is in the order of the study, and falls short of `runs` after an interruption."""

    name: str
    outcomes: tuple[Outcome, ...]
    runs: int
    reused: int  # outcomes that an earlier command had already produced

    @property
    def failed(self) -> list[Outcome]:
        return [outcome for outcome in self.outcomes if outcome.summary is None]

    @cached_property
    def comparison(self) -> list[Comparison]:
        groups: dict[Run, list[Outcome]] = defaultdict(list)
        for outcome in self.outcomes:
            if outcome.summary is not None:
                groups[replace(outcome.run, seed=0)].append(outcome)
        return [_compare(run, outcomes) for run, outcomes in groups.items()]


def outcome_rows(outcomes: Iterable[Outcome]) -> Iterator[Sequence[Any]]:
    """The heading and rows of `results.csv`."""
    yield _COLUMNS
    for outcome in outcomes:
        yield [_cell(value) for value in outcome.record().values()]


def _cell(value: Any) -> Any:
    return str(value).lower() if isinstance(value, bool) else value


def _blocking_ratio(summary: Summary) -> float:
    return summary.blocked / summary.requested if summary.requested else 0.0


def _compare(run: Run, outcomes: list[Outcome]) -> Comparison:
    summaries = [outcome.summary for outcome in outcomes if outcome.summary]
    return Comparison(
        settings={key: value for key, value in run.settings().items() if key != "seed"},
        runs=len(summaries),
        optimal=sum(summary.optimal for summary in summaries),
        requested=_statistic([summary.requested for summary in summaries]),
        wavelengths=_statistic([summary.wavelengths for summary in summaries]),
        lower_bound=_statistic([summary.lower_bound or 0 for summary in summaries]),
        blocked=_statistic([summary.blocked for summary in summaries]),
        blocking=_statistic([_blocking_ratio(summary) for summary in summaries]),
        total_hops=_statistic([summary.total_hops for summary in summaries]),
        cost=_where_known([summary.cost for summary in summaries]),
        transceivers=_where_known([summary.transceivers for summary in summaries]),
        regenerators=_where_known([summary.regenerators for summary in summaries]),
        highest_slot=_where_known([summary.highest_slot for summary in summaries]),
        trunks=_where_known([summary.trunks for summary in summaries]),
        switched_gbps=_where_known([summary.switched_gbps for summary in summaries]),
        spare_transceivers=_where_known([summary.spare_transceivers for summary in summaries]),
        moves=_where_known([outcome.moves for outcome in outcomes]),
    )


def _where_known(values: Sequence[float | None]) -> Statistic | None:
    known = [value for value in values if value is not None]
    return _statistic(known) if known else None


def _statistic(values: Sequence[float]) -> Statistic:
    deviation = statistics.stdev(values) if len(values) > 1 else 0.0
    return Statistic(
        mean=round(statistics.fmean(values), 6),
        sd=round(deviation, 6),
        min=round(min(values), 6),
        max=round(max(values), 6),
    )

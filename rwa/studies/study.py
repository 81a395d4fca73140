"""A study, and the runs that it multiplies out to."""

import itertools
import math
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any

from rwa.model import Direction, Link, Method, Protection
from rwa.model.topology import GridKind
from rwa.studies import generate

MAX_RUNS = 100_000
RECOVERY_KEYS = ("restoration", "protection")  # a run has at most one of them
EACH_LINK = ("*",)  # as `failed_links`, stands for one run for each link
USUAL_CAPACITY = -1  # on an added link, stands for the commonest capacity in the topology


@dataclass(frozen=True)
class Traffic:
    """Demands that are generated from each run's seed."""

    kind: generate.Traffic
    count: int | None = None

    def __str__(self) -> str:
        return self.kind if self.count is None else f"{self.kind} {self.count}"


@dataclass(frozen=True)
class Scenario:
    """A named change to the topology."""

    name: str
    add: tuple[Link, ...] = ()
    remove: tuple[str, ...] = ()

    def __str__(self) -> str:
        return self.name


@dataclass(frozen=True)
class Run:
    """One value for each key of a study. Files are named as the study names them."""

    topology: str
    requests: str | None = None
    traffic: Traffic | None = None
    existing: str | None = None
    scenario: Scenario | None = None
    failed_links: tuple[str, ...] = ()
    direction: Direction | None = None
    line_rate: float | None = None
    max_km: float | None = None
    capacity: int | None = None
    scale: float = 1
    method: Method = "mp"
    refine: bool = True
    effort: float = 1
    time_limit: float | None = None
    seed: int = 0
    equipment: str | None = None
    transceiver: str | None = None
    regenerators: bool = True
    grid: GridKind | None = None
    spacing: float | None = None
    first_frequency: float | None = None
    grooming: bool | None = None
    switch: tuple[str, ...] = ()
    restoration: Protection | None = None
    protection: Protection | None = None
    max_moves: int | None = None

    def settings(self) -> dict[str, Any]:
        """Each key's value as a number, a truth value, text or None, for tables."""
        return {key: _plain(getattr(self, key)) for key in KEYS}


KEYS = tuple(key.name for key in fields(Run))


def _plain(value: Any) -> Any:
    if isinstance(value, tuple):
        return " + ".join(value) or None
    if isinstance(value, float) and value.is_integer():
        return int(value)
    return str(value) if isinstance(value, Traffic | Scenario) else value


@dataclass(frozen=True)
class Study:
    """The values to try for each key of `Run`. Keys that are left out keep their defaults."""

    values: dict[str, tuple[Any, ...]]
    name: str = ""
    folder: Path = field(default_factory=Path)  # where its file names start from
    columns: dict[str, str] = field(default_factory=dict)  # fields by heading, for all its tables

    def _choices(self) -> list[list[dict[str, Any]]]:
        """The options along each axis. Demand files and generated traffic share an axis."""
        axes: dict[str, list[dict[str, Any]]] = {}
        for key in KEYS:
            axis = "requests" if key == "traffic" else key
            options = [{key: value} for value in self.values.get(key, ())]
            axes.setdefault(axis, []).extend(options)
        for key in RECOVERY_KEYS:
            del axes[key]
        seeds = axes.pop("seed")
        return [options for options in (*axes.values(), self._recoveries(), seeds) if options]

    def _recoveries(self) -> list[dict[str, Any]]:
        """Restoration and protection are alternatives, so they share an axis.

        The run with neither comes first, if either key lists `none` beside another value.
        """
        options: list[dict[str, Any]] = []
        has_neither = False
        for key in RECOVERY_KEYS:
            kinds = self.values.get(key, ())
            options += [{key: kind} for kind in kinds if kind]
            has_neither |= None in kinds and len(kinds) > 1
        return [{}, *options] if has_neither else options

    @property
    def size(self) -> int:
        return math.prod(map(len, self._choices()))

    def runs(self) -> list[Run]:
        """Return every combination, with the seed changing fastest."""
        runs = []
        for combination in itertools.product(*self._choices()):
            settings: dict[str, Any] = {}
            for option in combination:
                settings |= option
            runs.append(Run(**settings))
        return runs

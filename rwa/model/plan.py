"""A plan: the lightpaths, what was blocked, the proof, and how it was made."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple, SupportsInt

from rwa.errors import Problem
from rwa.model.demands import Direction

Method = Literal["mp", "greedy", "first-fit"]
Role = Literal["working", "backup"]
Reason = Literal["no-path", "capacity", "reach", "route-constraint", "no-disjoint-path"]


class Origin(NamedTuple):
    """The place in a file that something was read from."""

    file: str | None = None
    line: SupportsInt | None = None  # some formats find it only when a message needs it
    part: str = ""

    def problem(self, cause: str) -> Problem:
        line = None if self.line is None else int(self.line)
        return Problem(f"{self.part}: {cause}" if self.part else cause, self.file, line)


@dataclass(frozen=True)
class Lightpath:
    """One route on one wavelength. `path` holds node ids and `links` the link ids between them."""

    demand: str
    unit: int
    role: Role
    wavelength: int
    path: tuple[str, ...]
    links: tuple[str, ...]
    km: float | None = None
    existing: bool = False  # it was lit before this plan, and was not moved
    origin: Origin = field(default=Origin(), compare=False, repr=False)


@dataclass(frozen=True)
class Blocked:
    """Units of one demand that the plan does not carry."""

    demand: str
    count: int
    reason: Reason
    detail: str = ""


@dataclass(frozen=True)
class Summary:
    """The headline figures. They cover `Plan.lightpaths`, and leave out `Plan.unlisted`."""

    requested: int
    accommodated: int
    blocked: int
    wavelengths: int
    total_hops: int
    total_km: float | None
    lower_bound: int | None = None  # carrying every routable unit takes this many wavelengths
    optimal: bool = False  # proved: no plan serves more, or as many on fewer wavelengths
    blocked_bound: int | None = None  # every plan blocks at least this many units


@dataclass(frozen=True)
class Layer:
    """One wavelength as it was first built, before refinement."""

    wavelength: int
    by_messages: int  # lightpaths placed by message passing
    by_fill: int  # lightpaths placed on shortest free routes
    sweeps: int = 0
    converged: bool = False


@dataclass(frozen=True)
class Stage:
    """The state of the plan after one stage: `layers`, `refinement` or `shortening`."""

    name: str
    accommodated: int
    wavelengths: int
    total_hops: int
    total_km: float | None = None


@dataclass(frozen=True)
class Weight:
    """A link's positive weight in a proof. In simplex it holds for the direction from `tail`."""

    link: str
    weight: int
    tail: str | None = None


@dataclass(frozen=True)
class Certificate:
    """Link weights from which the bounds follow by shortest paths. Absent links weigh nothing."""

    weights: tuple[Weight, ...] = ()  # proves `Summary.lower_bound`
    blocking_weights: tuple[Weight, ...] = ()  # proves `Summary.blocked_bound`


@dataclass(frozen=True)
class Settings:
    """The options that a plan was made with. None means that the option was not given."""

    capacity: int | None = None
    direction: Direction | None = None
    max_km: float | None = None
    line_rate_gbps: float | None = None  # the rate in force, unless it is an unused default
    refine: bool = True
    effort: float = 1.0
    time_limit: float | None = None
    single_layer: bool = False  # only wavelength 1 was on offer (`rwa edp`)
    reinforcement: float | None = None
    cumulative: bool | None = None  # the rule that `reinforcement` is the rate of
    bounded: bool | None = None  # single-layer greedy: bounded-length or plain


@dataclass(frozen=True)
class Plan:
    """Routes and wavelengths for a set of demands."""

    direction: Direction
    summary: Summary
    lightpaths: tuple[Lightpath, ...]
    blocked: tuple[Blocked, ...] = ()
    unlisted: tuple[Lightpath, ...] = ()  # still lit, but serving no listed unit of demand
    certificate: Certificate | None = None
    layers: tuple[Layer, ...] = ()
    stages: tuple[Stage, ...] = ()
    method: str = ""
    seed: int | None = None
    settings: Settings = field(default_factory=Settings)
    version: str = ""
    interrupted: bool = False


def lit_lightpaths(existing: Plan | Iterable[Lightpath]) -> tuple[Lightpath, ...]:
    """Every lightpath that takes up a slot, whether or not its demand is listed."""
    if isinstance(existing, Plan):
        return existing.lightpaths + existing.unlisted
    return tuple(existing)


def sum_km(lengths: Sequence[float | None]) -> float | None:
    """The total as a plan states it, or None if any length is unknown."""
    return None if None in lengths else round(math.fsum(filter(None, lengths)), 6)

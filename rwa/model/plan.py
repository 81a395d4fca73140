"""A plan: the lightpaths, what was blocked, the proof, and how it was made."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple, SupportsInt

from rwa.errors import Problem
from rwa.model.demands import Direction, Protection
from rwa.model.equipment import Mode
from rwa.model.topology import GridKind

Method = Literal["mp", "greedy", "first-fit"]
Role = Literal["working", "backup"]
Reason = Literal["no-path", "capacity", "reach", "route-constraint", "no-disjoint-path"]
FailureKind = Literal["link", "srlg", "node"]
BoundKind = Literal["spectrum", "blocking", "cost"]

_NEGLIGIBLE = 10  # a weight this many times below the heaviest is only noise from the search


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
    wavelength: int  # on the flexible grid, its first slot
    path: tuple[str, ...]
    links: tuple[str, ...]
    km: float | None = None
    existing: bool = False  # it was lit before this plan, though `Plan.moves` may move it
    segment: int = 1  # its place in its path's chain; regenerators join the segments
    mode: str | None = None
    carries: int = 1  # the requests of its unit
    slots: int | None = None  # its width on the flexible grid; None on the fixed one
    margin_db: float | None = None  # what is left over its mode's limit and the margin
    fibres: tuple[int, ...] = ()  # on the flexible grid, its fibre on each link, counted from 1
    origin: Origin = field(default=Origin(), compare=False, repr=False)
    # In a groomed plan, the id of its trunk. `demand` then repeats that id, and `unit` and
    # `carries` are 1.
    trunk: str | None = None
    pinned: bool = False  # the inventory forbids moving it

    @property
    def first_slot(self) -> int | None:
        return None if self.slots is None else self.wavelength

    @property
    def spectrum(self) -> range:
        """The wavelength, or the slots, that it takes on each of its links."""
        return range(self.wavelength, self.wavelength + (self.slots or 1))


@dataclass(frozen=True)
class Service:
    """Clients of one demand that ride the same trunks.

    The demand's own source and rate are repeated here, so that a plan can be read without it.
    """

    demand: str
    count: int
    trunks: tuple[str, ...]  # from the demand's source to its target
    client: str | None = None  # the name of the signal, such as 10GE
    gbps: float | None = None  # the room that each client takes
    source: str | None = None
    existing: bool = False  # it rode these trunks before this plan
    origin: Origin = field(default=Origin(), compare=False, repr=False)


@dataclass(frozen=True)
class Restoration:
    """Where the restorable units go after one failure that cuts some of them."""

    kind: FailureKind
    id: str  # of the link, the risk group or the node
    lightpaths: tuple[Lightpath, ...] = ()  # each has the demand and the unit that it restores
    unrestorable: tuple[str, ...] = ()  # the demands, or trunks, that are left with no route


@dataclass(frozen=True)
class Position:
    """Where a lightpath is lit. The fields are those of a `Lightpath`."""

    wavelength: int  # on the flexible grid, its first slot
    path: tuple[str, ...]
    links: tuple[str, ...]
    fibres: tuple[int, ...] = ()


@dataclass(frozen=True)
class Move:
    """One lit lightpath is lit in a new position, and is then put out in its old one.

    The first four fields name it as `Plan.lightpaths` does. It keeps its ends, mode and width.
    """

    demand: str  # in a groomed plan, the trunk
    unit: int
    role: Role
    segment: int
    to: Position
    old: Position | None = None  # a plan from another tool may leave this out
    origin: Origin = field(default=Origin(), compare=False, repr=False)


@dataclass(frozen=True)
class Blocked:
    """Units of one demand that the plan does not carry."""

    demand: str
    count: int
    reason: Reason
    detail: str = ""


@dataclass(frozen=True)
class PriorityResult:
    """The requests of one priority."""

    priority: int
    requested: int
    accommodated: int
    blocked: int
    blocked_bound: int | None = None  # for every plan that serves as many of each higher priority


@dataclass(frozen=True)
class Summary:
    """The headline figures. They cover `Plan.lightpaths`, and leave out `Plan.unlisted`.

    The spectrum, the cost and their bounds also cover `Plan.restoration`.
    """

    requested: int
    accommodated: int
    blocked: int
    wavelengths: int  # distinct ones; on the flexible grid, distinct slots
    total_hops: int
    total_km: float | None
    lower_bound: int | None = None  # every routable request needs this many wavelengths, or slots
    optimal: bool = False  # proved: no plan serves more, or as many cheaper or in less spectrum
    blocked_bound: int | None = None  # every plan blocks at least this many requests
    # With equipment:
    transceivers: int | None = None
    regenerators: int | None = None
    cost: float | None = None
    cost_bound: float | None = None  # no plan that carries every routable request costs less
    lower_bound_at_cost: int | None = None  # as `lower_bound`, for plans that cost `cost_bound`
    # On the flexible grid:
    highest_slot: int | None = None
    # Where there are several priorities and some request is blocked, from the highest:
    priorities: tuple[PriorityResult, ...] = ()
    # With grooming:
    trunks: int | None = None
    switched_gbps: float | None = None  # each client of `Plan.services`, once for each change
    switching_cost: float | None = None  # this is part of `cost`
    # With restoration and equipment. They are part of `cost`, and not of `transceivers`.
    spare_transceivers: int | None = None

    @property
    def spectrum(self) -> int:
        """The figure that `lower_bound` is for: the highest slot, or else the wavelengths."""
        return self.wavelengths if self.highest_slot is None else self.highest_slot


@dataclass(frozen=True)
class Layer:
    """One wavelength, or start slot, as it was first built, before refinement."""

    wavelength: int
    by_messages: int  # lightpaths placed by message passing
    by_fill: int  # lightpaths placed on shortest free routes
    sweeps: int = 0
    converged: bool = False


@dataclass(frozen=True)
class Stage:
    """The state of the plan after one stage: `layers`, `refinement` or `shortening`.

    With grooming, `direct grooming` and perhaps `switched grooming` come first, and take no
    spectrum yet. `accommodated` then counts trunks in every stage. Restoration and diversity add
    their stages at the end: `diversity`, `restoration`, `shared spares` and `joint refinement`.
    A plan with moves may start with `no moves`, which counts requests even with grooming.
    """

    name: str
    accommodated: int
    wavelengths: int
    total_hops: int
    total_km: float | None = None
    cost: float | None = None
    highest_slot: int | None = None


@dataclass(frozen=True)
class Weight:
    """A link's positive weight in a proof. In simplex it holds for the direction from `tail`."""

    link: str
    weight: int
    tail: str | None = None


@dataclass(frozen=True)
class OddCut:
    """A set of nodes whose boundary cannot use an odd fibre, with its weight in a proof."""

    nodes: tuple[str, ...]
    weight: int


@dataclass(frozen=True)
class HeldWeights:
    """Weights for one aim, given that the plan's requests of every aim before it are served."""

    priority: int | None = None  # whose blocking they bound; None for the spectrum
    weights: tuple[Weight, ...] = ()
    cuts: tuple[OddCut, ...] = ()


@dataclass(frozen=True)
class FailureWeights:
    """Weights for the network less one failure, which must still carry the surviving requests."""

    kind: FailureKind
    id: str
    proves: BoundKind  # for the cost, the failure alone is the proof
    weights: tuple[Weight, ...] = ()
    cuts: tuple[OddCut, ...] = ()


@dataclass(frozen=True)
class SitePrices:
    """What bringing 1 Gb/s of some demands from `source` to other sites is worth, in a proof.

    The demands have the same ends. The price at `source` is 0, and at a site that is left out
    it is the same as at their other end.
    """

    demands: tuple[str, ...]
    source: str
    prices: tuple[tuple[str, int], ...]  # each a site, and its price in `Certificate.price_unit`


@dataclass(frozen=True)
class Certificate:
    """Link weights from which the bounds follow by shortest paths. Absent links weigh nothing."""

    weights: tuple[Weight, ...] = ()  # proves `Summary.lower_bound`
    blocking_weights: tuple[Weight, ...] = ()  # proves `Summary.blocked_bound`
    weights_at_cost: tuple[Weight, ...] = ()  # proves `Summary.lower_bound_at_cost`
    cuts: tuple[OddCut, ...] = ()  # with `weights`
    blocking_cuts: tuple[OddCut, ...] = ()  # with `blocking_weights`
    held: tuple[HeldWeights, ...] = ()  # proves `Summary.priorities` and `Summary.optimal`
    site_prices: tuple[SitePrices, ...] = ()  # proves `Summary.cost_bound`, with switching
    price_unit: float = 0.0  # the cost that a site price of 1 stands for
    failures: tuple[FailureWeights, ...] = ()  # with restoration: each may prove a higher bound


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
    grid: GridKind | None = None
    spacing_ghz: float | None = None  # in force, where modes had to fit it or a grid was converted
    regenerators: bool = True
    transceiver: str | None = None  # the type in a GNPy library
    # Of wavelength 1, where it is known. `spacing_ghz` is then the usual one, unless it is set.
    # It is not compared, so that a plan equals the one that is read back from its own table.
    first_thz: float | None = field(default=None, compare=False)
    grooming: bool | None = None  # True for every groomed plan; False if it was turned off
    switch: tuple[str, ...] = ()  # the sites that were given switches, or "all"
    # For each demand that asks for neither:
    restoration: Protection | None = None
    protection: Protection | None = None
    max_moves: int | None = None  # of lit lightpaths
    defragment: bool = False  # it was made by `rwa defragment`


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
    modes: tuple[Mode, ...] = ()  # those that were on offer; empty with no equipment
    grid: GridKind = "fixed"
    services: tuple[Service, ...] = ()  # with grooming: which trunks the served clients ride
    unlisted_services: tuple[Service, ...] = ()  # still on their trunks, but in no listed demand
    switch_cost: float = 0.0  # that of the equipment, with grooming
    restoration: tuple[Restoration, ...] = ()  # for each failure that cuts a restorable unit
    moves: tuple[Move, ...] = ()  # in order; new lightpaths are lit after the last

    @property
    def may_move(self) -> bool:
        """Whether lit lightpaths were free to move. Its claims are then those of a fresh plan."""
        return bool(self.moves or self.settings.max_moves or self.settings.defragment)

    @property
    def restores(self) -> bool:
        """Whether it was made with restoration."""
        has_failure_weights = self.certificate is not None and self.certificate.failures
        has_spares = self.summary.spare_transceivers is not None
        asked_for = self.settings.restoration not in (None, "none")
        return bool(self.restoration or has_failure_weights or has_spares or asked_for)

    @property
    def groomed(self) -> bool:
        """Whether its lightpaths are trunks, which `services` shares out among the demands."""
        if self.settings.grooming or self.services:
            return True
        return any(lightpath.trunk is not None for lightpath in self.lightpaths)


def lit_lightpaths(existing: Plan | Iterable[Lightpath]) -> tuple[Lightpath, ...]:
    """Every lightpath that takes up a slot, whether or not its demand is listed."""
    if isinstance(existing, Plan):
        return existing.lightpaths + existing.unlisted
    return tuple(existing)


def is_heavy(weight: int, heaviest: int) -> bool:
    """Whether a proof rests on this weight."""
    return _NEGLIGIBLE * weight >= heaviest


def sum_km(lengths: Sequence[float | None]) -> float | None:
    """The total as a plan states it, or None if any length is unknown."""
    return None if None in lengths else round(math.fsum(filter(None, lengths)), 6)

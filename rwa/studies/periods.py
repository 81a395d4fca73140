"""The results of a rollout: what each period adds, retires, buys and blocks."""

from dataclasses import dataclass
from functools import cached_property

from rwa.model import Demands, Lightpath, Plan, Summary, Topology
from rwa.model.materials import SWITCHING_COST_DECIMALS
from rwa.studies.bottlenecks import Bottleneck
from rwa.studies.retiring import Circuits, added_by
from rwa.studies.stock import Purchase, SwitchingPurchase, cost_of


@dataclass(frozen=True)
class FreshPlan:
    """What a period's demands would need if nothing that can be moved were lit."""

    lower_bound: int | None  # on the wavelengths, or the highest slot
    blocked: int  # for capacity, by the fresh plan that was found
    blocked_bound: int  # every fresh plan blocks at least this many of the routable requests


@dataclass(frozen=True)
class Period:
    """One period: first retire, then move, then add."""

    number: int
    demands: Demands
    lit: Plan | tuple[Lightpath, ...]  # after retiring, and before any move
    plan: Plan
    retired: Circuits
    bottlenecks: tuple[Bottleneck, ...] = ()  # if it blocks for capacity
    # With equipment or clients:
    purchases: tuple[Purchase, ...] = ()
    switching: tuple[SwitchingPurchase, ...] = ()
    idle: int | None = None  # transceivers that are owned and not needed
    fresh: FreshPlan | None = None  # None if the study was stopped before it was made

    @property
    def summary(self) -> Summary:
        return self.plan.summary

    @cached_property
    def added(self) -> Circuits:
        return added_by(self.plan)

    @property
    def blocked_for_capacity(self) -> int:
        return sum(entry.count for entry in self.plan.blocked if entry.reason == "capacity")

    @property
    def bought(self) -> int:
        return sum(purchase.bought for purchase in self.purchases)

    @property
    def reused(self) -> int:
        return sum(purchase.reused for purchase in self.purchases)

    @property
    def transceiver_cost(self) -> float:
        return cost_of(self.purchases)

    @property
    def switching_cost(self) -> float:
        return cost_of(self.switching)

    @property
    def cost(self) -> float | None:
        """That of the transceivers and the switching that are bought; None with no equipment."""
        return cost_of((*self.purchases, *self.switching)) if self.plan.modes else None


@dataclass(frozen=True)
class RolloutStudy:
    """`periods` is in order, and falls short of `length` after an interruption."""

    topology: Topology
    growth: float
    periods: tuple[Period, ...]
    length: int

    @property
    def first_blocking(self) -> Period | None:
        """The first period that blocks a request for lack of capacity."""
        return next((period for period in self.periods if period.blocked_for_capacity), None)

    @property
    def transceiver_cost(self) -> float:
        return cost_of(purchase for period in self.periods for purchase in period.purchases)

    @property
    def switching_cost(self) -> float:
        return cost_of(purchase for period in self.periods for purchase in period.switching)

    @property
    def cost(self) -> float | None:
        """That of all that is bought; None with no equipment."""
        if all(period.cost is None for period in self.periods):
            return None
        return round(self.transceiver_cost + self.switching_cost, SWITCHING_COST_DECIMALS)

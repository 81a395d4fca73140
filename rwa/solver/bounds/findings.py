"""What the weights that were found prove about a finished solution."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from rwa.solver.bounds.weighting import Aim, Weighting
from rwa.solver.core.instance import Instance
from rwa.solver.relaxation.program import BLOCKED, SPECTRUM


@dataclass
class ProvedBounds:
    """The figures leave impossible requests out."""

    for_all: Weighting
    spectrum: int  # that serving every request takes
    optimal: bool = False
    blocking: Weighting | None = None
    blocked: int = 0
    by_priority: dict[int, int] = field(default_factory=dict)  # blocked, with the higher ones held
    held: dict[int | None, Weighting] = field(default_factory=dict)  # by priority, or for spectrum
    at_cost: Weighting | None = None
    cost: int | None = None  # in steps
    spectrum_at_cost: int | None = None

    def add_blocking(
        self, instance: Instance, served: Sequence[int], used: int, best: Callable[[Aim], Weighting]
    ) -> None:
        """Take in the bounds for a solution that serves only so many at each level."""
        self.blocking = best(Aim(BLOCKED))
        self.blocked, self.optimal = self.blocking.bound(Aim(BLOCKED)), True
        for aim, reached in aims_in_order(instance, served, used):
            if aim.tally == SPECTRUM and not self.optimal:
                break
            priority = None if aim.tally == SPECTRUM else instance.priorities[max(aim.tally, 0)]
            bound = self.blocking.bound(aim)
            if bound < reached and (own := best(aim)).bound(aim) > bound:
                self.held[priority], bound = own, own.bound(aim)
            if priority is not None:
                self.by_priority[priority] = bound
            self.optimal &= bound >= reached


def aims_in_order(instance: Instance, served: Sequence[int], used: int) -> list[tuple[Aim, int]]:
    """Each aim with the ones before it held, and the figure that a solution has for it."""
    blocked = [
        total - own for total, own in zip(instance.by_level(instance.count), served, strict=True)
    ]
    aims = (
        [Aim(level, tuple(served[:level])) for level in range(len(served))]
        if len(served) > 1
        else [Aim(BLOCKED)]
    )
    return [
        *(pair for pair in zip(aims, blocked, strict=False) if pair[1]),
        (Aim(SPECTRUM, tuple(served)), used),
    ]

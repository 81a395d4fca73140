"""The one record of what has been proved about an instance, with or without equipment.

An *aim* is a figure to be bounded from below, given the requests that each priority must keep.
The aim called `everything` is the spectrum that it takes to serve every request.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from rwa.solver.bounds.weighting import Aim, Weighting, no_weights
from rwa.solver.core.instance import Instance
from rwa.solver.core.objective import Objective
from rwa.solver.relaxation.program import BLOCKED, SPECTRUM


@dataclass
class ProvedBounds:
    """The claims of one plan and the weights that prove them. They omit impossible requests."""

    spectrum: int  # that serving every request takes
    spectrum_weights: Weighting
    optimal: bool
    blocked: int = 0
    blocking_weights: Weighting | None = None
    # The requests that a priority must lose, if the higher ones are served as in this plan:
    by_priority: dict[int, int] = field(default_factory=dict)
    # Weights that prove more than `blocking_weights`: for a priority, or under None for spectrum.
    weights_by_aim: dict[int | None, Weighting] = field(default_factory=dict)
    cost: int | None = None  # in steps, with equipment
    spectrum_at_cost: int | None = None  # that a plan of that cost takes
    cost_weights: Weighting | None = None


class BoundLedger:
    """Takes in the weights that any search finds, and knows the best bound for each aim.

    `floor` is the spectrum that serving every request is already known to take.
    """

    def __init__(self, instance: Instance, floor: int = 0) -> None:
        self.instance = instance
        self.everything = Aim(SPECTRUM, instance.by_level(instance.count))
        self.cost = 0  # in steps, of serving every request
        self.cost_weights = no_weights(instance)
        self._spectrum_at_cost = 0
        self._floor = floor
        self._floor_weights: Weighting | None = None
        self._by_aim = {self.everything: no_weights(instance)}
        self._others: list[Weighting] = []

    def offer(self, aim: Aim, weighting: Weighting) -> bool:
        """Keep a weighting if it is the best yet found for its aim, and return whether it is."""
        before = self._by_aim.get(aim) or no_weights(self.instance)
        is_better = weighting.bound(aim) > before.bound(aim)
        if is_better:
            self._by_aim[aim] = weighting
        return is_better

    def keep(self, weighting: Weighting) -> None:
        """Keep a weighting whose aim is not known until there is a plan."""
        self._others.append(weighting)

    def raise_spectrum(self, spectrum: int, weighting: Weighting) -> None:
        """Take in a bound that needs a finer argument from its weights than `Weighting.bound`."""
        if spectrum > self.spectrum:
            self._floor = spectrum
            self._floor_weights = weighting

    def raise_cost(self, cost: int, spectrum: int, weighting: Weighting) -> None:
        """Take in a bound on the cost, and on the spectrum of the plans that cost no more."""
        if (cost, spectrum) > (self.cost, self.spectrum_at_cost):
            self.cost = cost
            self._spectrum_at_cost = spectrum
            self.cost_weights = weighting

    @property
    def weightings(self) -> list[Weighting]:
        return [*list(self._by_aim.values()), *self._others]

    def strongest(self, aim: Aim) -> Weighting:
        """Any weighting bounds any aim. Among equals, the one that was found for this aim wins."""
        own = [self._by_aim[aim]] if aim in self._by_aim else []
        return max([*own, *self.weightings], key=lambda weighting: weighting.bound(aim))

    def value(self, aim: Aim) -> int:
        return self.strongest(aim).bound(aim)

    @property
    def spectrum(self) -> int:
        """The least that serving every request takes."""
        return max(self.value(self.everything), self._floor)

    @property
    def spectrum_at_cost(self) -> int:
        """The same, for the plans whose cost is at its bound."""
        return max(self._spectrum_at_cost, self.spectrum)

    def proved(
        self, reached: Objective, weights_for: Callable[[Aim], Weighting] | None = None
    ) -> ProvedBounds:
        """The claims of a solution. `weights_for` may give simpler weights than `strongest`."""
        weights_for = weights_for or self.strongest
        floor_is_best = self._floor >= self.value(self.everything)
        if self._floor_weights and floor_is_best:
            spectrum_weights = self._floor_weights
        else:
            spectrum_weights = weights_for(self.everything)
        optimal = reached.cost <= self.cost and reached.spectrum <= self.spectrum_at_cost
        proved = ProvedBounds(self.spectrum, spectrum_weights, optimal)
        if self.instance.mode_widths:
            proved.cost = self.cost
            proved.spectrum_at_cost = self.spectrum_at_cost
            proved.cost_weights = self.cost_weights
        if any(reached.blocked):
            self._add_blocking(proved, reached, weights_for)
        return proved

    def _add_blocking(
        self, proved: ProvedBounds, reached: Objective, weights_for: Callable[[Aim], Weighting]
    ) -> None:
        """Add the bounds for a solution that blocks requests, and judge it by those."""
        general = weights_for(Aim(BLOCKED))
        proved.blocking_weights = general
        proved.blocked = general.bound(Aim(BLOCKED))
        all_met = True
        for aim, figure in aims_in_order(self.instance, reached.blocked, reached.spectrum):
            if aim.tally == SPECTRUM and not all_met:
                break
            priority = self._priority_of(aim)
            bound = general.bound(aim)
            if bound < figure:
                special = weights_for(aim)
                if special.bound(aim) > bound:
                    proved.weights_by_aim[priority] = special
                    bound = special.bound(aim)
            if priority is not None:
                proved.by_priority[priority] = bound
            all_met = all_met and bound >= figure
        # No weights bound the cost of serving only some of the requests.
        proved.optimal = all_met and reached.cost == 0

    def _priority_of(self, aim: Aim) -> int | None:
        if aim.tally == SPECTRUM:
            return None
        level = 0 if aim.tally == BLOCKED else aim.tally
        return self.instance.priorities[level]


def aims_in_order(
    instance: Instance, blocked: Sequence[int], spectrum: int
) -> list[tuple[Aim, int]]:
    """Each aim that a solution could do better on, with the figure that it has for it.

    These are the priorities that lose requests, and last the spectrum. Each aim holds the
    requests of the higher priorities to what the solution serves.
    """
    totals = instance.by_level(instance.count)
    served = tuple(total - lost for total, lost in zip(totals, blocked, strict=True))
    aims = []
    for level, lost in enumerate(blocked):
        if lost:
            aim = Aim(level, served[:level]) if len(blocked) > 1 else Aim(BLOCKED)
            aims.append((aim, lost))
    return [*aims, (Aim(SPECTRUM, served), spectrum)]

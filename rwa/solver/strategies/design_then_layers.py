"""`rwa plan` with equipment: design the units, and then plan their lightpaths as any others."""

from collections.abc import Sequence
from dataclasses import replace

from rwa.model import Method
from rwa.solver.bounds.bounds import Bounds
from rwa.solver.bounds.ledger import ProvedBounds
from rwa.solver.construct.construction import with_added_fill
from rwa.solver.core.instance import Context, Instance
from rwa.solver.core.objective import Objective
from rwa.solver.design.choosing import Designer
from rwa.solver.design.lightpath_instance import instance_of, placed_units
from rwa.solver.design.modes import ModeTable
from rwa.solver.design.redesign import Redesign
from rwa.solver.design.units import UnitDesign, objective_of
from rwa.solver.strategies.candidate import Candidate, Subproblem
from rwa.solver.strategies.layer_by_layer import LayerByLayer


class DesignThenLayers:
    """The `Strategy` with equipment.

    The instance of its context has the requests. That of each candidate has the lightpaths of one
    design, which `LayerByLayer` places.
    """

    def __init__(self, context: Context, modes: ModeTable) -> None:
        self.context = context
        self.modes = modes
        self.designer = Designer(context, modes)
        self.chosen = self.designer.choose()  # the search for these also gives the bounds
        self.designer.bound_any_cost()
        self.ledger = self.designer.ledger

    def construct(self, method: Method) -> Candidate:
        units = self.chosen if method == "mp" else self.designer.shortest
        instance, _ = instance_of(self.context.instance, self.modes, units)
        layering = self._layering(instance, units)
        layered = layering.construct(method)
        first = layered
        if method != "first-fit" and any(layered.instance.objective(layered.solution).blocked):
            first = self.top_up(layered)
            records = with_added_fill(first.instance, first.solution, layered.layers).layers
            first = replace(first, layers=records)
        return replace(first, parts=(Subproblem(layered, layering.bounds),))

    def top_up(self, candidate: Candidate) -> Candidate:
        """Here a request may take a dearer chain than its cheapest, if only that one has room."""
        requests = self._requests(candidate)
        units = self._redesign(requests, self._placed(candidate)).top_up()
        return Candidate(*instance_of(requests, self.modes, units), units=tuple(units))

    def refine(self, candidate: Candidate) -> Candidate:
        """Refine the lightpaths. If that leaves requests or cost to gain, design units again."""
        time_share = self.context.params.time.stage_share
        refined = self._refine_lightpaths(candidate, time_share if candidate.units else 1.0)
        units = self._placed(refined)
        reached = self._objective(units)
        if not any(reached.blocked) and reached.cost <= self.ledger.cost:
            return refined

        requests = self._requests(candidate)
        start: Sequence[UnitDesign] = self._redesign(requests, units).top_up()
        if candidate.units:  # the earlier top-up may have done better than this one
            start = min(start, candidate.units, key=self._objective)
        better = self._redesign(requests, start, time_share).search()
        if self._objective(better) >= reached:
            return refined
        return self._refine_lightpaths(Candidate(*instance_of(requests, self.modes, better)), 1.0)

    def proved(self, candidate: Candidate) -> ProvedBounds:
        return self.ledger.proved(candidate.instance.objective(candidate.solution))

    def _refine_lightpaths(self, candidate: Candidate, time_share: float) -> Candidate:
        """Refine a candidate within its design.

        One that was built from layers goes on from those, as they were before any top-up, since
        the auction may yet place their blocked units on the cheapest chains.
        """
        if candidate.parts:
            layered, bounds, _ = candidate.parts[0]
            return LayerByLayer(self.context, bounds).refine(layered, time_share)
        layering = self._layering(candidate.instance, self._placed(candidate))
        return layering.refine(candidate, time_share)

    def _layering(self, instance: Instance, units: Sequence[UnitDesign]) -> LayerByLayer:
        """The strategy for the lightpaths of a design. It knows the spectrum that any needs."""
        design = self._objective(units)
        if any(design.blocked):
            floor = 0
        elif design.cost <= self.ledger.cost:
            floor = self.ledger.spectrum_at_cost
        else:
            floor = self.ledger.spectrum
        context = self.context.of(instance)
        return LayerByLayer(context, Bounds(context, floor))

    def _requests(self, candidate: Candidate) -> Instance:
        """The instance of the requests, with its layers in the same order as a candidate's."""
        return replace(self.context.instance, layer_weights=candidate.instance.layer_weights)

    def _redesign(
        self, requests: Instance, units: Sequence[UnitDesign], time_share: float = 1.0
    ) -> Redesign:
        budget = self.context.budget.at_most(time_share)
        context = self.context._replace(instance=requests, budget=budget)
        return Redesign(context, self.modes, units, self.designer.cheapest)

    def _placed(self, candidate: Candidate) -> list[UnitDesign]:
        return placed_units(candidate.instance, self.modes, candidate.solution)

    def _objective(self, units: Sequence[UnitDesign]) -> Objective:
        return objective_of(self.context.instance, units)

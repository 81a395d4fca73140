"""`rwa plan`: build the wavelengths one layer after another, and then refine them in rounds."""

from dataclasses import replace

from rwa.model import Method
from rwa.solver.bounds.bounds import Bounds
from rwa.solver.bounds.ledger import ProvedBounds
from rwa.solver.construct.construction import Construction
from rwa.solver.construct.first_fit import first_fit
from rwa.solver.construct.greedy import greedy
from rwa.solver.construct.top_up import top_up
from rwa.solver.core.instance import Context, Instance
from rwa.solver.strategies.candidate import Candidate, Subproblem
from rwa.solver.strategies.multistart import MultiStart
from rwa.solver.strategies.refinement import Refinement, fresh_layers
from rwa.solver.strategies.repeated_layers import fractions_to_repeat, stacked

# The measured work of a construction:
_WORK_PER_ARC_SWEEP = 200  # its messages
_WORK_PER_ARC_PRICED = 60  # its searches, for each layer and each group that is routed whole
_WORK_PER_LAYER = 300_000  # all the rest


class LayerByLayer:
    """The `Strategy` for lightpaths whose widths and ends are settled."""

    def __init__(self, context: Context, bounds: Bounds) -> None:
        self.context = context
        self.bounds = bounds

    def construct(self, method: Method) -> Candidate:
        if method == "mp":
            return self._repeated_layers() or self._best_layers()
        baseline = greedy if method == "greedy" else first_fit
        return Candidate(self.context.instance, *baseline(self.context))

    def top_up(self, candidate: Candidate) -> Candidate:
        context = self.context.of(candidate.instance)
        return Candidate(candidate.instance, top_up(context, candidate.solution))

    def refine(self, candidate: Candidate, time_share: float = 1.0) -> Candidate:
        """Under a time limit, this takes at most `time_share` of the time that is left."""
        refined_parts = self._stack_of_refined_parts(candidate)
        context = self.context.of(candidate.instance)
        context = context._replace(budget=context.budget.at_most(time_share))
        search = MultiStart(context, self.bounds, candidate.solution)
        if refined_parts:
            search.offer(refined_parts.solution)
        Refinement(search, candidate.construction_work).play_all()
        return Candidate(candidate.instance, search.best)

    def proved(self, candidate: Candidate) -> ProvedBounds:
        return self.bounds.proved(candidate.instance.objective(candidate.solution))

    def _best_layers(self) -> Candidate:
        """The best of a few constructions by message passing, each at other prices.

        They use the roomiest wavelengths first. The baselines keep to the natural order, as their
        users would.
        """
        instance = replace(self.context.instance, layer_weights=self.bounds.layer_weights)
        context = self.context.of(instance)
        params = context.params.multi_start
        best = fresh_layers(context, self.bounds, 0, self.bounds.short)
        search = MultiStart(context, self.bounds, best.solution)
        work = self._work_of(instance, best)
        affordable = int(context.budget.effort * params.construction_work / work)
        for variant in range(1, min(params.constructions, affordable + 1)):
            if search.finished or not context.budget.running():
                break
            other = fresh_layers(context, self.bounds, variant, short=not search.best.complete)
            if search.offer(other.solution):
                best = other
        return Candidate(instance, best.solution, best.layers, work)

    def _work_of(self, instance: Instance, construction: Construction) -> int:
        """An estimate of the work that a construction took."""
        arcs = instance.network.arcs
        sweeps = sum(layer.sweeps for layer in construction.layers)
        messages = _WORK_PER_ARC_SWEEP * sweeps * arcs
        pricing = _WORK_PER_ARC_PRICED * arcs * int(instance.rules.routed_whole.sum())
        return messages + (_WORK_PER_LAYER + pricing) * (len(construction.layers) + 1)

    def _repeated_layers(self) -> Candidate | None:
        """None unless the layers of a fraction of the traffic are worth repeating, and fit."""
        parts = []
        for count, copies in fractions_to_repeat(self.context, self.bounds):
            context = self.context.of(replace(self.context.instance, count=count))
            bounds = Bounds(context)
            parts.append(Subproblem(LayerByLayer(context, bounds)._best_layers(), bounds, copies))
        return stacked(self.context.instance, parts) if parts else None

    def _stack_of_refined_parts(self, candidate: Candidate) -> Candidate | None:
        """For repeated layers: the same stack, once each fraction has been refined alone."""
        time_share = self.context.params.time.stage_share
        parts = []
        for part in candidate.parts:
            refined = LayerByLayer(self.context, part.bounds).refine(part.candidate, time_share)
            parts.append(part._replace(candidate=refined))
        return stacked(candidate.instance, parts) if parts else None

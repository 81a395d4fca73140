"""The stages that follow the layers where there is restoration or diversity, one for each aim."""

from dataclasses import replace

import numpy as np

from rwa.model import Certificate, Plan, Stage, Summary
from rwa.model.problem import SearchOptions
from rwa.solver.budget import Budget
from rwa.solver.core.objective import Objective
from rwa.solver.kernels.jit import Array
from rwa.solver.params import SolverParams
from rwa.solver.survival.admission import Admission
from rwa.solver.survival.assembly import assemble, with_totals
from rwa.solver.survival.compacting import Compaction, shorten
from rwa.solver.survival.failure_bounds import FailureBounds
from rwa.solver.survival.needs import SurvivalNeeds, needs_of
from rwa.solver.survival.network import SurvivingNetwork
from rwa.solver.survival.problem import SurvivalProblem
from rwa.solver.survival.roster import Roster
from rwa.solver.survival.serving import Swapping
from rwa.solver.survival.spares import resize_units, shrink_pools
from rwa.solver.survival.waiting import waiting_groups
from rwa.solver.translate.assembly import stage_from
from rwa.solver.translate.certificate import with_generous_claims
from rwa.solver.translate.translation import PreparedProblem


def survive(
    prepared: PreparedProblem,
    first: Plan,
    options: SearchOptions,
    params: SolverParams,
    budget: Budget,
    needs: SurvivalNeeds | None = None,
    trust_sums: bool = True,
) -> Plan:
    """The plan that `first` becomes. Its claims are generous, and the verifier must lower them.

    The `needs` are those that the demands state, unless the demands stand for trunks.
    """
    needs = needs or needs_of(prepared.demands)
    problem = SurvivalProblem(prepared, first, needs, params, trust_sums)
    roster = Roster(problem, budget)
    if not len(roster.group) or not len(problem.instance.layers):
        plan = with_totals(first, prepared.optics, has_restoration=bool(problem.outages))
        return with_generous_claims(plan, prepared.demands)
    network = SurvivingNetwork(roster, params.survival, np.random.default_rng(options.seed))
    stages = _Stages(network, params, budget)
    stages.restore()
    if options.method == "mp" and options.refine:
        stages.refine()
    elif problem.outages:
        stages.bounds.seek(stages.peak_loads(), len(network.used_layers()))
    plan = assemble(network)
    certificate = replace(first.certificate or Certificate(), failures=stages.bounds.certificate())
    lower_bound = max(first.summary.lower_bound or 0, stages.bounds.spectrum)
    plan = replace(
        plan,
        summary=replace(plan.summary, lower_bound=lower_bound),
        certificate=certificate,
        stages=(*first.stages, *stages.records),
    )
    return with_generous_claims(plan, prepared.demands)


class _Stages:
    def __init__(self, network: SurvivingNetwork, params: SolverParams, budget: Budget) -> None:
        self._network = network
        self._problem = network.problem
        self._params = params
        paths = self._path_count()
        self._budget = budget.reserving(paths, self._problem.instance.size, params.time)
        work = np.clip(params.survival.work_per_path * paths, *params.survival.work_range)
        if not self._problem.outages:
            work *= params.survival.diversity_effort
        longest = params.survival.longest_search if budget.timed else 1
        self._work = budget.effort * float(work) * longest
        self._admission = Admission(network, self._budget, budget.effort * float(work))
        self.bounds = FailureBounds(network, params, self._budget)
        self.records: list[Stage] = []

    def restore(self) -> None:
        self._admission.restore_first_plan()
        self._record("restoration" if self._problem.outages else "diversity")

    def refine(self) -> None:
        network = self._network
        first_work = network.work
        if self._problem.outages:
            self.bounds.seek(self.peak_loads(), len(network.used_layers()))
        if self._problem.outages and any(network.blocked):
            self._serve_by_need()
        self._serve_more(self._work)
        if self._may_cost_less():
            self._cut_cost(self._work)
            if self._problem.outages:
                self._record("shared spares")
        is_full = any(network.blocked) and self._uses_all_layers()
        share = self._params.survival.full_share if is_full else 1
        compaction = Compaction(network, self._budget, share * self._work)
        used = compaction.down_to(self._least_spectrum())
        if self._problem.outages and used > self._least_spectrum():
            self.bounds.seek(compaction.strain, used)
        self._restart(round_work=network.work - first_work)
        shorten(network, self._budget.in_reserve())
        self._record("joint refinement")

    def _restart(self, round_work: int) -> None:
        """Where the aims took little work, take them again from other starts, and keep the best."""
        network = self._network
        params = self._params.survival
        allowed = params.restart_work * self._budget.effort
        most_work = network.work + allowed - round_work
        work = min(self._work, allowed / params.restarts)
        best = self._objective()
        saved = None
        for _ in range(params.restarts):
            if network.work > most_work or not self._budget.running() or self._is_at_bounds():
                break
            saved = saved or network.copy_solution()
            lifted_share = network.rng.choice(params.lifted_shares)
            order = network.rng.random(len(network.roster.hops))
            Admission(network, self._budget, work).start_again(lifted_share, order, True)
            self._serve_more(work)
            if network.blocked <= best.blocked and self._may_cost_less():
                self._cut_cost(work)
            if network.objective() <= best._replace(spectrum=0):
                Compaction(network, self._budget, work).down_to(self._least_spectrum())
            if self._objective() <= best:
                best = self._objective()
                saved = None
            else:
                network.go_back_to(saved)

    def _uses_all_layers(self) -> bool:
        return len(self._network.used_layers()) == len(self._problem.instance.layers)

    def _objective(self) -> Objective:
        return self._network.objective()._replace(spectrum=len(self._network.used_layers()))

    def _is_at_bounds(self) -> bool:
        network = self._network
        if any(network.blocked) or self._may_cost_less():
            return False
        return len(network.used_layers()) <= self._least_spectrum()

    def _serve_by_need(self) -> None:
        """Where much is blocked, try serving the requests afresh, from the least needy."""
        network = self._network
        served = self._problem.first.summary.accommodated
        if network.blocked_requests < self._params.survival.much_blocked * served:
            return
        before = network.blocked
        saved = network.copy_solution()
        budget = self._budget.at_most(self._params.time.stage_share)
        Admission(network, budget, self._work).start_again(1.0, self.bounds.needs(), False)
        if network.blocked > before:
            network.go_back_to(saved)

    def _serve_more(self, work: float) -> None:
        """The levels that have waiting requests share the work."""
        network = self._network
        if not any(network.blocked):
            return
        need = self.bounds.needs()
        levels = np.unique(network.roster.level[waiting_groups(network)]).tolist()
        for level in levels:
            is_at_bound = network.blocked_requests <= self._least_blocked()
            if is_at_bound and not any(network.blocked[:-2]):
                return
            budget = self._budget.at_most(self._params.time.stage_share / len(levels))
            swapping = Swapping(network, level, need)
            swapping.serve_more(budget, work / len(levels), self._least_blocked())
            Admission(network, self._budget, work).top_up()

    def peak_loads(self) -> Array:
        """[state] how full its fullest resources are: the mean of the few highest loads."""
        network = self._network
        cells = network.cells
        empty = network.builder.empty(network.layers, 0)
        taken = (empty.room - cells.room)[:, : cells.first_pool]
        by_lane = taken.reshape(len(taken), -1, cells.rows).sum(axis=2)
        by_resource = np.add.reduceat(by_lane, cells.lane_first[:-1], axis=1)
        load = by_resource / self._problem.instance.spectrum.fibres
        return np.sort(load, axis=1)[:, -self._params.survival.peak_resources :].mean(axis=1)

    def _cut_cost(self, work: float) -> None:
        network = self._network
        budget = self._budget.at_most(self._params.time.stage_share)
        resizing = self._params.survival.resizing_share if network.tables.modes.pools > 1 else 0
        network.set_prices(self._params.survival.first_fit)  # so as not to spread over all the rows
        if resizing:
            resize_units(network, budget, resizing * work / 2)
        shrink_pools(network, budget, (1 - resizing) * work)
        if resizing:
            resize_units(network, budget, resizing * work / 2)
        network.set_prices(self._params.survival.pricing)

    def _path_count(self) -> int:
        """About how many paths there are, with the restored ones."""
        network = self._network
        hops = network.hops()
        lit_hops = sum(len(one.links) for one in self._problem.lit[0])
        restored = len(hops.unit) + lit_hops if self._problem.outages else 0
        return len(network.roster.group) + restored

    def _least_blocked(self) -> int:
        first = self._problem.first
        impossible = sum(entry.count for entry in first.blocked if entry.reason != "capacity")
        return max((first.summary.blocked_bound or 0) - impossible, self.bounds.blocked)

    def _may_cost_less(self) -> bool:
        """Not if the plan serves every open request at the cost that the first one has proved."""
        if not self._network.builder.pool_cost.any():
            return False
        if any(self._network.blocked):
            return True
        return (self._summary().cost or 0) > (self._problem.first.summary.cost_bound or 0)

    def _least_spectrum(self) -> int:
        """Where to stop: at a bound; or with diversity alone, where the layers have stopped."""
        first = self._problem.first.summary
        if not self._problem.outages:
            present = self._summary()
            if (present.accommodated, present.cost) == (first.accommodated, first.cost):
                return first.spectrum
        if any(self._network.blocked):
            return 0
        return max(first.lower_bound or 0, self.bounds.spectrum)

    def _summary(self) -> Summary:
        return assemble(self._network, with_margins=False).summary

    def _record(self, name: str) -> None:
        self.records.append(stage_from(name, self._summary()))

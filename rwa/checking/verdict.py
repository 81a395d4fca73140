"""All the checks, in order."""

import logging
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from rwa.checking.diversity import diversity_faults, working_routes
from rwa.checking.evidence import Evidence, TrunkEvidence, UnitEvidence
from rwa.checking.graph import Graph
from rwa.checking.grooming.feasibility import (
    groomed_faults,
    served_clients,
    services_with_lit_clients,
    switched_gbps,
)
from rwa.checking.inventory import keeping_faults
from rwa.checking.lightpaths import existing_faults, length_faults
from rwa.checking.modes import ModeRules
from rwa.checking.moves.listing import listing_faults
from rwa.checking.moves.start import StartOfMoves
from rwa.checking.moves.steps import step_faults
from rwa.checking.one_mode import in_the_one_mode, may_have_one_mode
from rwa.checking.problem import described, overrides
from rwa.checking.proof import claims_of
from rwa.checking.restoration.replay import replay_faults
from rwa.checking.restoration.units import failure_name
from rwa.checking.service import accounting_faults, served_requests, summary_faults, unit_faults
from rwa.checking.shape import shape_faults
from rwa.checking.unchecked import unchecked_limits
from rwa.errors import RwaError
from rwa.model import Demands, Equipment, Lightpath, Plan, Reason, Summary, Topology, lit_lightpaths
from rwa.model.chains import units_of
from rwa.model.grids import lit_on_grid
from rwa.model.names import counted, some
from rwa.model.plan import Service
from rwa.model.problem import as_planned
from rwa.model.topology import SPACING_GHZ
from rwa.model.trunks import lit_services as services_of
from rwa.model.trunks import with_one_mode
from rwa.model.validate import check_equipment
from rwa.monitor import Monitor
from rwa.physics.optics import optics_of

_FAULTS_SHOWN = 10
_FAILURES_SHOWN = 10


@dataclass
class Verdict:
    """What is wrong with a plan and, where nothing is, what was proved and what was assumed."""

    faults: list[str]
    assumed_lit: int = 0  # lightpaths given as already lit, with no existing plan to compare
    undecided: list[str] = field(default_factory=list)  # demands whose search gave up
    overrides: dict[str, Any] = field(default_factory=dict)  # settings that the plan itself chose
    proved: list[str] = field(default_factory=list)  # claims, by their keys in the summary
    assumed: list[str] = field(default_factory=list)  # those that hold only if the above do
    impossible: int = 0  # requests that were shown to have no allowed route
    stranded: int = 0  # requests whose lit half was shown to have no allowed partner
    unchecked: list[str] = field(default_factory=list)  # a sentence for each limit not checked
    failures: int = 0  # those that cut a restorable unit, and were replayed
    # Each failure that leaves some demands or trunks no route: its `kind`, `id` and `unrestorable`.
    unrestorable: list[dict[str, Any]] = field(default_factory=list)
    undecided_unrestorable: list[str] = field(default_factory=list)  # demands whose search gave up
    moves: int = 0  # those that were replayed

    def replay_sentences(self) -> Iterator[str]:
        """What replaying the moves and the failures of a valid plan showed."""
        if self.moves:
            yield (
                f"Replayed {counted(self.moves, 'move')}: each new position is free while the old "
                "one is still lit, and every rule holds after each move"
            )
        if self.moves and self.failures:
            yield "Restoration is checked only for the network after the last move"
        if not self.failures:
            return
        replayed = f"Replayed {counted(self.failures, 'failure')} (no other cuts a restorable path)"
        if not self.unrestorable:
            yield f"{replayed}: all is restored"
            return
        yield f"{replayed}: all is restored but the following"
        for entry in self.unrestorable[:_FAILURES_SHOWN]:
            failure = failure_name(entry["kind"], entry["id"])
            yield f"Unrestorable when {failure} fails: {some(entry['unrestorable'])}"
        more = len(self.unrestorable) - _FAILURES_SHOWN
        if more > 0:
            yield f"and after {counted(more, 'more failure')}; --json lists them all"
        if self.undecided_unrestorable:
            names = some(self.undecided_unrestorable)
            yield f"Assumed: no allowed route is left for {names}; the search to confirm it gave up"


def verify(
    topology: Topology,
    demands: Demands,
    plan: Plan,
    *,
    existing: Plan | Iterable[Lightpath] | None = None,
    equipment: Equipment | None = None,
    first_thz: float | None = None,
) -> list[str]:
    """Everything that is wrong with a plan and its claims; empty when it is valid.

    The overrides in `plan.settings`, such as a capacity, apply. With `existing`, those
    lightpaths must all be kept, and only the plan's moves may change them.
    A plan with modes needs its `equipment`.
    `first_thz` is the frequency of wavelength 1, for a plan that does not record it.
    Overrides, and claims that are only assumed, are named in notices to the `rwa` logger.
    """
    if first_thz is not None:
        plan = replace(plan, settings=replace(plan.settings, first_thz=first_thz))
    verdict = examine(topology, demands, plan, existing=existing, equipment=equipment, fresh=True)
    notice = logging.getLogger("rwa")
    if verdict.overrides:
        notice.warning("applying what the plan records: %s", described(verdict.overrides))
    if verdict.assumed:
        notice.warning("assumed, not proved: %s", ", ".join(verdict.assumed))
    if verdict.undecided_unrestorable:
        notice.warning("assumed to be unrestorable: %s", some(verdict.undecided_unrestorable))
    for sentence in verdict.unchecked:
        notice.warning("%s", sentence)
    return verdict.faults


def examine(
    topology: Topology,
    demands: Demands,
    plan: Plan,
    *,
    existing: Plan | Iterable[Lightpath] | None = None,
    equipment: Equipment | None = None,
    fresh: bool = False,
    monitor: Monitor | None = None,
    known_feasible: bool = False,
) -> Verdict:
    """As `verify`. The claims are examined only once the lightpaths themselves are sound.

    Unless `fresh`, margins that GNPy has given before are not worked out again. A plan that comes
    straight from `rwa.plan` is `known_feasible`, and only its reasons and claims are examined.
    """
    if not known_feasible:
        faults = list(shape_faults(plan))
        if faults:
            return Verdict(faults)
    has_lit_trunks = any(one.existing and one.trunk is not None for one in plan.lightpaths)
    verdict = Verdict([], overrides=overrides(topology, demands, plan.settings, has_lit_trunks))
    topology, demands = as_planned(topology, demands, plan.settings)
    spacing = plan.settings.spacing_ghz or SPACING_GHZ
    lit = None
    lit_services = services_of(existing or ())
    if existing is not None:
        lit = lit_on_grid(existing, topology.grid, spacing, plan.settings.first_thz)
    mode_rules = None
    if equipment:
        check_equipment(topology, equipment)
        equipment = _as_priced(equipment, plan)
        optics = optics_of(topology, demands, equipment, plan.settings, monitor, fresh)
        mode_rules = ModeRules(optics)
        verdict.unchecked = unchecked_limits(
            topology, demands, plan, equipment.modes, by_gnpy=bool(equipment.library)
        )
    elif needs_equipment(plan, demands):
        return Verdict(
            ["the plan was made with equipment; give the same to check it (--equipment)"]
        )
    elif plan.groomed or demands.has_clients:
        topology, stand_in = with_one_mode(topology, demands, spacing)
        plan = in_the_one_mode(plan, stand_in.modes[0])
        mode_rules = ModeRules(optics_of(topology, demands, stand_in, plan.settings))
    if not known_feasible:
        verdict.faults += feasibility_faults(topology, demands, plan, lit, mode_rules, lit_services)
    if not verdict.faults:
        if lit is None:
            verdict.assumed_lit = sum(one.existing for one in plan.lightpaths) + len(plan.unlisted)
        evidence = _evidence(topology, demands, plan, lit, mode_rules, lit_services)
        _examine_claims(plan, evidence, verdict)
    return verdict


def _as_priced(equipment: Equipment, plan: Plan) -> Equipment:
    """Costs are rounded, unless the plan's modes show that it counted all of their decimals."""
    rounded = equipment.with_rounded_costs()
    stated = {(mode.id, mode.cost) for mode in plan.modes}
    for mode in equipment.modes:
        has_long_cost = mode.cost != rounded.by_id[mode.id].cost
        if has_long_cost and (mode.id, mode.cost) in stated:
            return equipment
    return rounded


def feasibility_faults(
    topology: Topology,
    demands: Demands,
    plan: Plan,
    lit: Sequence[Lightpath] | None,
    mode_rules: ModeRules | None,
    lit_services: Sequence[Service] = (),
) -> list[str]:
    """Why a plan cannot be lit, or does not add up. Its reasons and its claims are left aside.

    The topology and the demands are those of `as_planned`. What is lit is given as the inventory
    has it, before any of its lightpaths are moved or made into trunks.
    """
    faults = _faults_of_states(topology, demands, plan, lit, mode_rules, lit_services)
    if demands.diverse_pairs:
        routes = working_routes(plan.lightpaths, plan.services)
        faults += (fault for _, fault in diversity_faults(topology, demands, routes))
    served = served_clients(plan) if plan.groomed else served_requests(units_of(plan.lightpaths))
    faults += accounting_faults(demands, plan, served)
    switched = switched_gbps(demands, plan)
    return faults + list(summary_faults(topology, demands, plan, served, mode_rules, switched))


def _faults_of_states(
    topology: Topology,
    demands: Demands,
    plan: Plan,
    lit: Sequence[Lightpath] | None,
    mode_rules: ModeRules | None,
    lit_services: Sequence[Service],
) -> list[str]:
    """The moves and the failures are replayed once the final working state is sound."""
    start = StartOfMoves(demands, plan, lit, mode_rules)
    if plan.may_move:
        faults = list(listing_faults(plan, has_inventory=lit is not None)) or list(start.faults())
        if faults:
            return faults
    moved = start.inventory_as_moved()
    faults = _working_faults(topology, demands, plan, moved, mode_rules, lit_services)
    if faults:
        return faults
    if plan.moves:
        services = []
        if plan.groomed and mode_rules:
            services = services_with_lit_clients(demands, plan, moved, mode_rules, lit_services)
        faults = step_faults(topology, demands, plan, start.lightpaths(), services, mode_rules)
    return faults + replay_faults(topology, demands, plan, moved, mode_rules)


def _working_faults(
    topology: Topology,
    demands: Demands,
    plan: Plan,
    lit: Sequence[Lightpath] | None,
    mode_rules: ModeRules | None,
    lit_services: Sequence[Service],
) -> list[str]:
    faults = []
    if plan.direction != demands.direction:
        faults.append(
            f"the plan is {plan.direction}, but the demands are {demands.direction} (--direction)"
        )
    faults += existing_faults(topology, demands.direction, lit_lightpaths(plan))
    faults += length_faults(topology, plan.lightpaths)
    if plan.groomed:
        assert mode_rules, "a groomed plan has equipment, or the one mode that stands in for it"
        return faults + groomed_faults(topology, demands, plan, lit, mode_rules, lit_services)
    faults += unit_faults(topology, demands, units_of(plan.lightpaths), mode_rules)
    if lit is not None:
        faults += keeping_faults(plan, lit, demands, mode_rules)
    if plan.unlisted_services or any(one.trunk is not None for one in lit or ()):
        faults.append("trunks are lit, but the plan is not groomed")
    return faults


def refuse_own_plan(faults: Sequence[str]) -> None:
    """Raise if a plan that rwa itself made has any fault."""
    if faults:
        headline = "the plan failed its own check; this is a bug in rwa"
        raise RwaError("\n".join([headline, *faults[:_FAULTS_SHOWN]]))


def needs_equipment(plan: Plan, demands: Demands) -> bool:
    """Whether a plan was made with equipment, and so cannot be checked without it."""
    if may_have_one_mode(plan, demands):
        return False
    chose_modes = any(one.mode and not one.existing for one in plan.lightpaths)
    return bool(plan.modes) or plan.summary.cost is not None or chose_modes


def _examine_claims(plan: Plan, evidence: Evidence, verdict: Verdict) -> None:
    """Add to the verdict what becomes of the plan's reasons and claims.

    The plan is first taken at its word on what is lit, and wherever a search gave up. A claim that
    fails even so is a fault. One that also holds without that trust is proved, and the rest are
    assumed.
    """
    verdict.faults += evidence.faults()
    if verdict.faults:
        return
    reasons = evidence.reasons
    verdict.undecided = sorted(reasons.doubtful | reasons.maybe_apart)
    verdict.moves = len(plan.moves)
    verdict.failures = sum(bool(one.lightpaths or one.unrestorable) for one in plan.restoration)
    verdict.unrestorable = [
        {"kind": one.kind, "id": one.id, "unrestorable": list(one.unrestorable)}
        for one in plan.restoration
        if one.unrestorable
    ]
    verdict.undecided_unrestorable = sorted(evidence.routes.undecided)
    verdict.impossible = reasons.impossible.total()
    verdict.stranded = reasons.stranded.total()
    doubts = evidence.proof().doubts()
    verdict.faults += doubts.values()
    if verdict.faults:
        return
    if verdict.assumed_lit or verdict.undecided:
        doubts = evidence.proof(trusting=False, nothing_lit=verdict.assumed_lit > 0).doubts()
    verdict.assumed = list(doubts)
    verdict.proved = [claim for claim in claims_of(plan) if claim not in doubts]


def _evidence(
    topology: Topology,
    demands: Demands,
    plan: Plan,
    lit: Sequence[Lightpath] | None,
    mode_rules: ModeRules | None,
    lit_services: Sequence[Service],
) -> Evidence:
    lit = StartOfMoves(demands, plan, lit, mode_rules).inventory_as_moved()
    graph = Graph(mode_rules.optics.offered if mode_rules else topology)
    if plan.groomed and mode_rules:
        return TrunkEvidence(graph, demands, plan, lit, mode_rules, lit_services)
    return UnitEvidence(graph, demands, plan, lit, mode_rules)


def confirmed(
    topology: Topology,
    demands: Demands,
    plan: Plan,
    lit: Sequence[Lightpath],
    mode_rules: ModeRules | None,
    lit_services: Sequence[Service] = (),
) -> Summary:
    """A sound plan's summary, claiming no more than the searches here prove within their limits.

    What is lit must be given as `examine` will get it: as the inventory has it, before any of its
    lightpaths are moved or made into trunks.
    """
    return _evidence(topology, demands, plan, lit, mode_rules, lit_services).proof().confirmed()


def true_reasons(
    topology: Topology,
    demands: Demands,
    plan: Plan,
    lit: Sequence[Lightpath] | None,
    mode_rules: ModeRules | None,
    lit_services: Sequence[Service] = (),
) -> dict[str, Reason]:
    """For each demand that a sound plan blocks, a reason that is accepted for all that it blocks.

    The reasons that the plan gives are ignored. The arguments are those of `confirmed`.
    """
    blocked = Counter[str]()
    for entry in plan.blocked:
        blocked[entry.demand] += entry.count
    examiner = _evidence(topology, demands, plan, lit, mode_rules, lit_services).examiner
    return {name: examiner.true_reason(demands.by_id[name], blocked[name]) for name in blocked}

"""The hunt for invalid plans and false claims, on the problems of `mixed_problems`.

To add a check, write a function that yields what is wrong with a `Trial`, and list it in `CHECKS`.
"""

import logging
import random
import traceback
from collections import Counter
from dataclasses import replace
from functools import cached_property

import client_checks
import exact
import exact_routes
import move_checks
import survival_checks
from exact_failures import diverse_pairs
from exact_plans import AllPlans
from exact_program import COST_SLACK, Undecided, aims_of, figures_of, with_true_totals
from exact_trunks import GroomedPlans, has_every_plan
from forgeries import forged, misread_plan
from mixed_problems import FEATURES, Problem, mixed_problem
from survival_features import keeps_apart, without_diversity, without_survival

import rwa
from rwa.model.chains import chains_of, units_of
from rwa.model.problem import PlanningProblem, SearchOptions, as_planned
from rwa.studies.growth import Question

WIDEST = 5  # slots, of any lightpath in these problems
MISREADINGS = 3  # of each inventory
FORGERIES = 6  # of each plan


class Referee:
    """Refutes claims about a tiny problem, by plans that `verify` accepts for the same files."""

    def __init__(self, problem, example):
        """Any valid `example` shows how much spectrum is worth searching."""
        self.problem = problem
        self.plans = _exact_plans(problem.equipped, example)
        self.searches = Counter()  # by how they ended
        self._found = {}

    def false_claims(self, plan):
        """The keys of the summary that are refuted, and `reason` for a wrong reason."""
        refuted = {key for key, limits in self._denials(plan) if self.within(limits)}
        if self._has_wrong_reason(plan):
            refuted.add("reason")
        return refuted

    def within(self, limits):
        """A valid plan whose figures are within these limits, if there is one."""
        key = frozenset(limits.items())
        if key not in self._found:
            self._found[key] = self._search(limits) if min(limits.values()) >= 0 else None
        return self._found[key]

    def _search(self, limits, aim=None):
        problem = self.problem
        try:
            plan = self.plans.find(limits, aim)
        except Undecided:
            self.searches["searches that gave up"] += 1
            return None
        self.searches["exact searches"] += 1
        if plan is None:
            return None
        faults = rwa.verify(problem.topology, problem.demands, plan, **problem.files)
        assert not faults, f"verify refuses a plan of the exact solver: {faults}"
        figures = figures_of(problem.topology, problem.demands, plan)
        return plan if all(figures[name] <= limit for name, limit in limits.items()) else None

    @cached_property
    def least_lies(self):
        """For each bound, the least that is false, as changes to a summary."""
        routable = {"blocked": self.plans.impossible}
        lies = {}
        if plan := self._search({}, "blocked"):
            lies["blocked_bound"] = {"blocked_bound": plan.summary.blocked + 1}
        if plan := self._search(routable, "spectrum"):
            lies["lower_bound"] = {"lower_bound": plan.summary.spectrum + 1}
        if self.plans.equipment and (plan := self._search(routable, "cost")):
            cost = plan.summary.cost
            lies["cost_bound"] = {"cost_bound": cost + COST_SLACK}
            if plan := self._search(routable | {"cost": cost}, "spectrum"):
                too_much = plan.summary.spectrum + 1
                lies["lower_bound_at_cost"] = {"cost_bound": cost, "lower_bound_at_cost": too_much}
        return lies

    def knows_as_good(self, plan):
        """Whether the exact solver can match a valid plan, as it must if it is as free."""
        figures = figures_of(self.problem.topology, self.problem.demands, plan)
        lightpaths = (one for state in (plan, *plan.restoration) for one in state.lightpaths)
        if max((one.spectrum[-1] for one in lightpaths), default=0) > len(self.plans.used):
            return True
        if self.problem.groomed and not has_every_plan(self.problem.demands):
            return True
        aims = aims_of(self.problem.demands, bool(self.plans.equipment))[:-1]
        found = self.within({aim: figures[aim] for aim in aims})
        return bool(found) or self.searches["searches that gave up"] > 0

    def _denials(self, plan):
        """Each claim, with limits that no plan can keep to if it is true."""
        summary = plan.summary
        figures = figures_of(self.problem.topology, self.problem.demands, plan)
        routable = {"blocked": self.plans.impossible}
        if (summary.blocked_bound or 0) > self.plans.impossible:
            yield "blocked_bound", {"blocked": summary.blocked_bound - 1}
        if summary.lower_bound:
            yield "lower_bound", routable | {"spectrum": summary.lower_bound - 1}
        if summary.cost_bound:
            yield "cost_bound", routable | {"cost": summary.cost_bound - COST_SLACK}
        if summary.lower_bound_at_cost and summary.cost_bound is not None:
            at_cost = {"cost": summary.cost_bound, "spectrum": summary.lower_bound_at_cost - 1}
            yield "lower_bound_at_cost", routable | at_cost
        for row in summary.priorities:
            higher = (own for own in summary.priorities if own.priority > row.priority)
            held = {own.priority: own.blocked for own in higher}
            yield "priorities", held | {row.priority: (row.blocked_bound or 0) - 1}
        held = {}
        aims = aims_of(self.problem.demands, bool(self.plans.equipment))[:-1]
        for aim in aims if summary.optimal else ():
            yield "optimal", held | {aim: figures[aim] - (COST_SLACK if aim == "cost" else 1)}
            held[aim] = figures[aim]

    def _has_wrong_reason(self, plan):
        stranded = Counter()
        services = plan.services + plan.unlisted_services
        all_lit = replace(plan, lightpaths=plan.lightpaths + plan.unlisted, services=services)
        for entry in plan.blocked:
            demand = self.plans.demands.by_id[entry.demand]
            truth = self.plans.reason(demand, plan)
            if entry.reason == self.plans.reason(demand, all_lit):  # it may keep off unlisted paths
                continue
            has_routes = {entry.reason, truth} <= {"no-disjoint-path", "capacity"}
            if has_routes and self._may_share(demand):
                continue
            if (entry.reason, truth) == ("no-disjoint-path", "capacity"):
                stranded[entry.demand] += entry.count
            elif entry.reason != truth and not self._is_reason_of_one_trunk(entry):
                return True
        return not stranded <= self.plans.stranded

    def _may_share(self, demand):
        """Whether it is diverse, and a new unit of its own is not its only way to be served."""
        problem = self.problem
        is_diverse = any(demand in pair for pair in diverse_pairs(self.plans.demands))
        if problem.groomed:
            has_switches = any(node.switch for node in problem.topology.nodes)
            return is_diverse and (has_switches or bool(problem.lit))
        return is_diverse and any(one.demand == demand.id for one in problem.lit)

    def _is_reason_of_one_trunk(self, entry):
        """An impossible client gets the reason why no single trunk could join its ends."""
        plans = self.plans
        if not self.problem.groomed or plans.reasons[entry.demand] == "capacity":
            return False
        demand = plans.demands.by_id[entry.demand]
        return entry.reason == exact_routes.true_reason(plans.topology, demand, plans.equipment)


def _exact_plans(problem, example):
    widest = WIDEST if problem.topology.grid == "flexible" else 1
    spectrum = exact.wavelengths_to_try(problem.topology, example, widest)
    lit, services = problem.lit, problem.services
    if not problem.groomed:
        return AllPlans(problem.topology, problem.demands, lit, spectrum, problem.equipment)
    if not problem.has_lit_trunks:  # the example says which trunks an older plan's units become
        lit = [one for one in example.lightpaths if one.existing] + list(example.unlisted)
        services = [one for one in example.services if one.existing]
        services += example.unlisted_services
    given = problem.topology, problem.demands, lit
    return GroomedPlans(*given, spectrum, problem.equipment, services)


class Trial:
    """One problem, and the plan that rwa makes for it."""

    def __init__(self, problem, seed=0):
        self.problem = problem
        self.pick = random.Random(seed)
        self.plan = problem.plan()
        self.tally = Counter()

    @cached_property
    def referee(self):
        referee = Referee(self.problem, self.plan)
        referee.searches = self.tally
        return referee

    def about(self, problem):
        """A trial of another problem, which adds to the same tally."""
        other = Trial(problem)
        other.tally = self.tally
        return other


def validity(trial):
    """The plan verifies, with the inventory and without it."""
    problem = trial.problem
    yield from rwa.verify(problem.topology, problem.demands, trial.plan, **problem.files)
    if problem.lit:
        equipment = problem.equipment
        yield from rwa.verify(problem.topology, problem.demands, trial.plan, equipment=equipment)


def claims(trial):
    if trial.problem.tiny:
        trial.tally["against the exact solver"] += 1
        yield from (f"false {key}" for key in sorted(trial.referee.false_claims(trial.plan)))


def forgeries(trial):
    """No forged plan passes with a false claim, or is better than the exact solver allows."""
    problem = trial.problem
    if not problem.tiny:
        return
    misreadings = MISREADINGS if problem.lit and not problem.groomed else 0
    misread = [misread_plan(trial.pick, problem) for _ in range(misreadings)]
    originals = [trial.plan, *filter(None, misread)]
    edited = [forged(trial.pick.choice(originals), trial.pick, problem) for _ in range(FORGERIES)]
    for plan in (*originals, *edited):
        plan = with_true_totals(plan, problem.demands, problem.equipped.equipment)
        if rwa.verify(problem.topology, problem.demands, plan, **problem.files):
            trial.tally["invalid forgeries"] += 1
        else:
            trial.tally["valid forgeries"] += 1
            yield from _passed_lies(trial, plan)


def _passed_lies(trial, plan):
    problem, referee = trial.problem, trial.referee
    for fault in survival_checks.survival_faults(problem, plan):
        yield f"verify accepts a plan in which {fault}"
    if not referee.knows_as_good(plan):
        yield "verify accepts a plan that beats the exact solver"
    lies = dict(referee.least_lies)
    refuted = referee.false_claims(replace(plan, summary=replace(plan.summary, optimal=True)))
    may_switch = problem.groomed and any(node.switch for node in referee.plans.topology.nodes)
    if "reason" in refuted and not may_switch:  # with switches, verify allows several reasons
        yield "verify accepts a wrong reason"
    if "optimal" in refuted:
        lies["optimal"] = {"optimal": True}
    for key, claims in lies.items():
        trial.tally[f"false claims of {key}"] += 1
        lying = replace(plan, summary=replace(plan.summary, **claims))
        if not rwa.verify(problem.topology, problem.demands, lying, **problem.files):
            yield f"verify accepts a false {key}"


def capacity_verdict(trial):
    """What `rwa capacity` makes of the plan."""
    problem = trial.problem
    studied = PlanningProblem(problem.topology, problem.demands, problem.files["existing"])
    studied = replace(studied, grooming=problem.options.get("grooming"))
    if problem.tiny and problem.topology.links:
        diverse = {demand.id for pair in diverse_pairs(problem.demands) for demand in pair}
        reasons = trial.referee.plans.reasons
        with_no_pair = frozenset(name for name in diverse if reasons[name] == "no-disjoint-path")
        question = Question(studied, SearchOptions(), target=0, giving_way=with_no_pair)
        bound = question.judge(problem.topology, trial.plan, 1).blocked_bound
        if bound and trial.referee.within({"blocked": trial.referee.plans.impossible + bound - 1}):
            yield "false blocked_bound in a capacity study"


def growth(trial):
    """The plan can be the inventory for twice the traffic."""
    grown = replace(trial.problem.once_lit(trial.plan), demands=trial.problem.demands.scaled(2))
    yield from validity(Trial(grown if keeps_apart(grown) else without_diversity(grown)))


def single_layer(trial):
    """`rwa.disjoint_paths` on the same network and demands."""
    problem = without_survival(trial.problem)
    if problem.topology.grid != "fixed" or problem.demands.has_clients:
        return
    method = trial.pick.choice(["mp", "greedy"])
    plan = rwa.disjoint_paths(problem.topology, problem.demands, method=method, jobs=1)
    yield from rwa.verify(problem.topology, problem.demands, plan)
    if problem.tiny:
        referee = Referee(
            Problem(*as_planned(problem.topology, problem.demands, plan.settings)), plan
        )
        yield from (f"false {key}" for key in sorted(referee.false_claims(plan)))


def failures(trial):
    """No restoration after the worst cut loses fewer requests than its `lost_bound`."""
    problem = trial.problem
    if not (problem.tiny and problem.topology.links):
        return
    options = {"kinds": ["link"], "jobs": 1, "equipment": problem.equipment}
    study = rwa.failure_study(problem.topology, problem.demands, trial.plan, **options)
    failure = max(study.failures, key=lambda failure: failure.lost_bound)
    if failure.lost_bound > failure.lost:
        yield f"lost_bound is above lost when {failure.id} fails"
    is_plain = problem == without_survival(problem)
    if failure.lost_bound and is_plain and not (problem.groomed or problem.demands.has_clients):
        trial.tally["restorations"] += 1
        referee = Referee(after_cut(problem, trial.plan, failure.id), trial.plan)
        if referee.within({"blocked": failure.lost_bound - 1}):
            yield f"false lost_bound when {failure.id} fails"


def after_cut(problem, plan, link_id):
    """Restoration as a problem: each surviving path is a lit unit of an unprotected demand."""
    counts, lit, demands = Counter(), [], {}
    for (name, _), unit in (*units_of(plan.lightpaths).items(), *units_of(plan.unlisted).items()):
        paths = chains_of(unit)
        alive = [path for path in paths.values() if all(link_id not in p.links for p in path)]
        carries = unit[0].carries if problem.equipment else 1
        if not alive and "working" in paths:
            counts[name] += carries
        for path in alive:
            counts[name] += carries
            lit += (replace(one, unit=counts[name], role="working") for one in path)
        first = next(iter(paths.values()))
        unknown = rwa.Demand(name, first[0].path[0], first[-1].path[-1], slots=unit[0].slots or 1)
        demands[name] = problem.demands.by_id.get(name, unknown)
    wanted = (replace(d, count=counts[d.id], protection="none", via=()) for d in demands.values())
    links = (replace(k, capacity=0) if k.id == link_id else k for k in problem.topology.links)
    return replace(
        problem,
        topology=replace(problem.topology, links=tuple(links)),
        demands=replace(problem.demands, demands=tuple(wanted)),
        lit=tuple(lit),
        turned=False,
    )


# Each with how often it runs: on one seed in so many.
CHECKS = {
    validity: 1,
    claims: 1,
    capacity_verdict: 1,
    forgeries: 9,
    growth: 11,
    single_layer: 17,
    failures: 7,
    survival_checks.survival: 1,
    client_checks.spare_room: 1,
    client_checks.lit_clients: 1,
    client_checks.round_trips: 3,
    client_checks.replanning: 2,
    move_checks.pins_are_kept: 1,
    move_checks.forged_moves: 3,
    move_checks.forged_fresh_claims: 13,
    move_checks.defragmenting: 10,
    move_checks.admitting: 19,
}


def any_problem(seed):
    """A mixed problem that may have clients, trunks, restoration, diversity and pins."""
    return mixed_problem(seed, FEATURES)


def hunt(seed, checks=CHECKS, problem_of=mixed_problem):
    """What is wrong for one seed, and a tally of what was tried."""
    faults, tally = [], Counter(problems=1)
    logger = logging.getLogger("rwa")
    level = logger.level
    logger.setLevel(logging.ERROR)
    try:
        trial = Trial(problem_of(seed), seed)
        for check, every in checks.items():
            if seed % every == 0:
                faults += (f"{check.__name__}: {fault}" for fault in check(trial))
        tally += trial.tally
        tally["groomed"] += trial.plan.groomed
        tally["proved optimal"] += trial.plan.summary.optimal
    except Exception:  # an index out of bounds, or a plan that fails its own check
        faults.append(traceback.format_exc())
    finally:
        logger.setLevel(level)
    return faults, tally

"""The verifier against the exact solver, on tiny problems with restoration and diversity."""

import random
from dataclasses import replace
from itertools import combinations

import pytest
from exact_failures import every_failure
from hunting import Referee
from restored_problems import best_plan, diverse_problem, restored_groomed_problem, restored_problem
from survival_checks import survival_faults

import rwa
from rwa.checking.modes import ModeRules
from rwa.checking.verdict import confirmed
from rwa.model import Certificate, Weight, lit_lightpaths
from rwa.model.plan import FailureWeights, PriorityResult
from rwa.physics.optics import optics_of

GENEROUS = 999
CUTS_TRIED = 4  # for each failure


def cut_weights(problem, inside):
    """A weight of 1 on each link that leaves these nodes."""
    for link in problem.topology.links:
        tails = inside & {link.source, link.target}
        if len(tails) == 1:
            yield Weight(link.id, 1, min(tails) if problem.demands.direction == "simplex" else None)


def certificate_of_cuts(problem, pick):
    nodes = list(problem.topology.node_by_id)
    sides = [set(side) for size in range(1, len(nodes)) for side in combinations(nodes, size)]
    cuts = [tuple(cut_weights(problem, side)) for side in sides]
    failures = []
    for kind, name, _ in every_failure(problem.topology):
        failures.append(FailureWeights(kind, name, "cost"))
        for weights in pick.sample(cuts, CUTS_TRIED):
            failures += (FailureWeights(kind, name, p, weights) for p in ("spectrum", "blocking"))
    return Certificate(*pick.sample(cuts, 3), failures=tuple(failures))


def with_proved_claims(problem, plan, certificate):
    """The plan with all that the verifier can prove of it."""
    equipped = problem.equipped
    demands = problem.demands
    rows = []
    for priority in {demand.priority for demand in demands.demands}:
        requested = sum(d.count for d in demands.demands if d.priority == priority)
        blocked = sum(b.count for b in plan.blocked if demands.by_id[b.demand].priority == priority)
        rows.append(PriorityResult(priority, requested, requested - blocked, blocked, GENEROUS))
    claims = dict.fromkeys(["lower_bound", "blocked_bound"], GENEROUS)
    mode_rules = None
    if equipped.equipment:
        claims |= dict.fromkeys(["cost_bound", "lower_bound_at_cost"], GENEROUS)
        optics = optics_of(equipped.topology, demands, equipped.equipment, plan.settings)
        mode_rules = ModeRules(optics)
    summary = replace(plan.summary, optimal=True, priorities=tuple(rows), **claims)
    plan = replace(plan, summary=summary, certificate=certificate)
    lit = lit_lightpaths(problem.files["existing"])
    summary = confirmed(equipped.topology, demands, plan, lit, mode_rules, problem.services)
    return replace(plan, summary=summary)


def examined(problem, seed):
    """Whether the failures raise any claim. The plan only blocks the fewest of the top priority."""
    plan = best_plan(problem, slice(1))
    assert not list(survival_faults(problem, plan))
    certificate = certificate_of_cuts(problem, random.Random(seed))
    claiming = with_proved_claims(problem, plan, certificate)
    assert rwa.verify(problem.topology, problem.demands, claiming, **problem.files) == []
    assert not Referee(problem, plan).false_claims(claiming)
    working = with_proved_claims(problem, plan, replace(certificate, failures=()))
    return claiming.summary != working.summary


@pytest.mark.parametrize(
    ("problem_of", "seeds"),
    [
        (restored_problem, range(6)),
        pytest.param(diverse_problem, range(10), marks=pytest.mark.slow),
        pytest.param(restored_groomed_problem, range(10), marks=pytest.mark.slow),
    ],
)
def test_exact_plans_verify_and_no_failure_proves_a_false_bound(problem_of, seeds):
    raised = [seed for seed in seeds if examined(problem_of(seed), seed)]
    assert raised

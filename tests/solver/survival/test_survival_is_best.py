"""Tiny plans with restoration and diversity, against the exact solver.

`benchmarks/tiny.py` compares more.
"""

import pytest
from hunting import Trial
from restored_problems import achieved, best_plan, diverse_problem, restored_problem
from survival_checks import survival_faults

MOST_MISSES = 1


@pytest.mark.parametrize(
    ("problem_of", "seeds"),
    [
        (restored_problem, range(4)),
        pytest.param(diverse_problem, range(10), marks=pytest.mark.slow),
    ],
)
def test_nearly_all_plans_are_the_best_and_none_has_a_false_bound(problem_of, seeds):
    misses = []
    for seed in seeds:
        problem = problem_of(seed)
        trial = Trial(problem)
        assert not list(survival_faults(problem, trial.plan)), seed
        assert not trial.referee.false_claims(trial.plan), seed
        own = achieved(problem, trial.plan)
        best = achieved(problem, best_plan(problem))
        assert own >= best, seed
        if own > best:
            misses.append(seed)
    assert len(misses) <= MOST_MISSES, misses

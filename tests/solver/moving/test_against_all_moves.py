"""Tiny lit networks against a search of all sequences of moves. `benchmarks/tiny.py` runs more."""

import pytest
from exact_moves import replay_faults
from moved_problems import admitted, defragmented

SEEDS = range(5, 13)


@pytest.mark.parametrize(
    "outcome_of", [defragmented, pytest.param(admitted, marks=pytest.mark.slow)]
)
def test_the_moves_are_sound_and_nearly_always_the_best(outcome_of):
    outcomes = list(map(outcome_of, SEEDS))
    for problem, plan, achieved, best in outcomes:
        assert replay_faults(problem, plan) == []
        assert achieved >= best
    assert sum(one.achieved != one.best for one in outcomes) <= 1
    needing_moves = [one for one in outcomes if one.best[-1]]
    assert len(needing_moves) >= len(SEEDS) // 2

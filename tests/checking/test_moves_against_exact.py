"""The verifier's replay of moves against an independent one, and the exact search over moves."""

from collections import Counter

from hunting import any_problem, hunt
from mixed_problems import Problem
from move_checks import forged_moves
from moved_problems import best_blocked_cost_and_moves, best_highest_and_moves
from rings import demand, lightpath, ring, traffic


def test_verify_accepts_just_the_moves_that_the_independent_replay_does():
    total = Counter()
    for seed in range(1, 21):
        faults, tally = hunt(seed, {forged_moves: 1}, any_problem)
        assert faults == [], seed
        total += tally
    assert min(total["valid forged moves"], total["invalid forged moves"]) >= 10


def test_the_exact_search_finds_a_move_that_only_makes_room():
    """Only once `ac` has gone the other way round can `ab` come down."""
    demands = traffic(demand("AB", max_hops=1), demand("AC"))
    problem = Problem(ring(2), demands, lit=(lightpath("ab", "AB", 2), lightpath("ac", "ABC", 1)))
    assert best_highest_and_moves(problem) == (1, 2)
    assert best_highest_and_moves(problem, max_moves=1) == (2, 0)


def test_the_exact_search_makes_before_it_breaks():
    """On the full ring, each of the two lit lightpaths holds the short route of the other."""
    demands = traffic(demand("AB"), demand("CD"), demand("BC"))
    both = lightpath("ab", "ADCB", 1), lightpath("cd", "CBAD", 2)
    full = ring(2, AB={"reserved": ((1, 1),)}, CD={"reserved": ((2, 2),)})
    assert best_blocked_cost_and_moves(Problem(full, demands, lit=both), 3) == (1, 0)
    assert best_blocked_cost_and_moves(Problem(ring(2), demands, lit=both), 3) == (0, 1)

"""How often default plans of tiny constrained problems equal the exact optimum."""

import logging
import sys
from fnmatch import fnmatch
from typing import NamedTuple

from common import ROOT, heading, in_parallel, parser, row

import rwa

sys.path.insert(0, str(ROOT / "tests"))
import exact
import moved_problems
import restored_problems
from exact_moves import replay_faults
from exact_trunks import has_every_plan
from groomed_problems import CLIENTS_AND_COST, best_plan, clients_and_cost, groomed_problem
from hunting import Trial
from mixed_problems import Problem
from move_checks import false_fresh_claims
from random_problems import random_problem, varied_problem

VARIED = {"Equipment": (True, False), "Flexible grid": (False, True), "Both": (True, True)}
SURVIVING = {
    "Restoration": restored_problems.restored_problem,
    "Diversity": restored_problems.diverse_problem,
    "Groomed, with either": restored_problems.restored_groomed_problem,
}
PROBLEMS = {"Rules": 1000, "Equipment": 300, "Flexible grid": 300, "Both": 150, "Groomed": 500}
PROBLEMS |= {"Restoration": 200, "Diversity": 200, "Groomed, with either": 100}
PROBLEMS |= {"Defragmenting": 200, "Admitting with moves": 150}


class Result(NamedTuple):
    achieved: (
        tuple  # the requests blocked at each priority; then the cost, the spectrum or the moves
    )
    best: tuple
    proved: bool
    false_claims: tuple[str, ...] = ()

    @property
    def equal(self) -> bool:
        return self.achieved == self.best

    @property
    def wrongly_proved(self) -> bool:
        has_false_bound = any(claim != "reason" for claim in self.false_claims)
        return has_false_bound or (self.proved and not self.equal)


def compare(kind: str, seed: int) -> Result:
    logging.getLogger("rwa").setLevel(logging.ERROR)
    if kind == "Groomed":
        return compare_groomed(seed)
    if kind in SURVIVING:
        return compare_surviving(kind, seed)
    if kind == "Defragmenting":
        return compare_moves(*moved_problems.defragmented(seed))
    if kind == "Admitting with moves":
        return compare_moves(*moved_problems.admitted(seed))
    if kind in VARIED:
        topology, demands, lit, equipment = varied_problem(seed, *VARIED[kind], nodes=5, demands=4)
    else:
        topology, demands, lit = random_problem(seed, nodes=5, demands=6)
        equipment = None
    plan = rwa.plan(topology, demands, existing=lit, equipment=equipment)
    spectrum = exact.wavelengths_to_try(topology, plan, 5 if topology.grid == "flexible" else 1)
    aims = slice(-2 if equipment else -1)
    best = exact.optimum(topology, demands, lit, spectrum, equipment, aims)
    return Result(exact.achieved(topology, demands, plan)[aims], best, plan.summary.optimal)


def compare_groomed(seed: int) -> Result:
    """Here each of the plan's bounds is tested too."""
    problem = groomed_problem(seed)
    trial = Trial(problem)
    return Result(
        clients_and_cost(problem, trial.plan),
        clients_and_cost(problem, best_plan(problem)),
        trial.plan.summary.optimal,
        tuple(sorted(trial.referee.false_claims(trial.plan))),
    )


def compare_surviving(kind: str, seed: int) -> Result:
    """The bounds are tested here too. With grooming, the spectrum is not compared."""
    problem = SURVIVING[kind](seed)
    aims = CLIENTS_AND_COST if problem.groomed else restored_problems.ALL_BUT_LENGTH
    trial = Trial(problem)
    achieved = restored_problems.achieved(problem, trial.plan, aims)
    best = restored_problems.achieved(problem, restored_problems.best_plan(problem, aims), aims)
    if problem.groomed and not has_every_plan(problem.demands):
        best = min(best, achieved)
    false_claims = tuple(sorted(trial.referee.false_claims(trial.plan)))
    return Result(achieved, best, trial.plan.summary.optimal, false_claims)


def compare_moves(problem: Problem, plan: rwa.Plan, achieved: tuple, best: tuple) -> Result:
    """The steps and the bounds are tested too. No plan claims to have the fewest moves."""
    faults = replay_faults(problem, plan) + sorted(
        false_fresh_claims(Trial(problem), problem, plan)
    )
    return Result(achieved, best, False, tuple(faults))


def main() -> None:
    arguments = parser(__doc__)
    arguments.add_argument("--count", type=int, help="the number of problems of each kind")
    arguments.add_argument("--misses", action="store_true", help="list the seeds that miss")
    options = arguments.parse_args()
    heading("Kind", "Problems", "Equal to the optimum", "Proved optimal", "Wrongly proved")
    misses = {}
    for kind, count in PROBLEMS.items():
        if not any(fnmatch(kind, pattern) for pattern in options.only):
            continue
        cases = [(kind, seed) for seed in range(options.count or count)]
        results = in_parallel(compare, cases, options.jobs)
        verdicts = ((one.equal, one.proved, one.wrongly_proved) for one in results.values())
        row([kind, f"{len(cases):,}", *map(sum, zip(*verdicts, strict=True))])
        misses |= {case: one for case, one in results.items() if one.false_claims or not one.equal}
    if options.misses:
        print()
        heading("Kind", "Seed", "Plan", "Optimum", "False claims")
        for case, one in misses.items():
            row([*case, one.achieved, one.best, ", ".join(one.false_claims)])


if __name__ == "__main__":
    main()

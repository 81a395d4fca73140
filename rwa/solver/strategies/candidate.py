"""What passes from one stage of the pipeline to the next, and what a strategy offers it."""

from dataclasses import dataclass
from math import inf
from typing import NamedTuple, Protocol

from rwa.model import Layer, Method
from rwa.solver.bounds.bounds import Bounds
from rwa.solver.bounds.ledger import ProvedBounds
from rwa.solver.core.instance import Instance
from rwa.solver.core.solution import Solution
from rwa.solver.design.units import UnitDesign


@dataclass(frozen=True)
class Candidate:
    """A solution together with its instance, since with equipment each design has its own.

    The other fields say how a first solution was built. Refinement uses them if they are there.
    """

    instance: Instance
    solution: Solution
    layers: tuple[Layer, ...] = ()
    construction_work: float = inf  # what building the layers once took
    parts: tuple["Subproblem", ...] = ()
    units: tuple[UnitDesign, ...] = ()  # after a top-up of chains, in the order of their placing


class Subproblem(NamedTuple):
    """A smaller problem whose solution went into a candidate, and which can be refined alone."""

    candidate: Candidate
    bounds: Bounds
    copies: int = 1  # how many times its layers were used


class Strategy(Protocol):
    """The stages for one kind of problem.

    A strategy remembers what it has proved about its problem, but it holds no solution.
    """

    def construct(self, method: Method) -> Candidate:
        """A first solution, built from nothing."""

    def top_up(self, candidate: Candidate) -> Candidate:
        """A given solution, with every further request that fits into its gaps."""

    def refine(self, candidate: Candidate) -> Candidate:
        """A solution that is at least as good."""

    def proved(self, candidate: Candidate) -> ProvedBounds:
        """The bounds, and whether they show this solution to be optimal."""

"""What the solver's stages take, for tests that call one stage directly."""

import numpy as np

import rwa
from rwa.model.problem import PlanningProblem, SearchOptions
from rwa.planning.preparation import prepare
from rwa.solver.budget import Budget
from rwa.solver.core.instance import Context
from rwa.solver.params import SolverParams
from rwa.solver.translate.translation import Precautions, translate


def translated(topology, demands, lit=(), equipment=None):
    problem = PlanningProblem(topology, demands, tuple(lit), equipment)
    prepared = prepare(problem, SearchOptions(), rwa.Monitor())
    return translate(prepared, SolverParams(), Budget(rwa.Monitor()), Precautions())


def context_for(translation, **budget):
    budget = Budget(rwa.Monitor(), **budget)
    return Context(translation.instance, SolverParams(), budget, np.random.default_rng(0))


def context_of(topology, demands, lit=(), **budget):
    return context_for(translated(topology, demands, lit), **budget)

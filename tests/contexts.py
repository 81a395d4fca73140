"""What the solver's stages take, for tests that call one stage directly."""

import numpy as np

import rwa
from rwa.solver.budget import Budget
from rwa.solver.core.instance import Context
from rwa.solver.params import SolverParams
from rwa.solver.translate.translation import translate


def translated(topology, demands, lit=()):
    return translate(topology, demands, lit, SolverParams(), Budget(rwa.Monitor()))


def context_of(topology, demands, lit=(), **budget):
    instance = translated(topology, demands, lit).instance
    return Context(
        instance, SolverParams(), Budget(rwa.Monitor(), **budget), np.random.default_rng(0)
    )

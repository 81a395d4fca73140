"""Running each kernel of restoration on a toy, which leaves it in the cache."""

import numpy as np

from rwa.model import Demand, Demands, Lightpath, Link, Node, Plan, Settings, Summary, Topology
from rwa.monitor import Monitor
from rwa.solver.budget import Budget
from rwa.solver.params import SolverParams
from rwa.solver.survival.needs import needs_of
from rwa.solver.survival.network import SurvivingNetwork
from rwa.solver.survival.problem import SurvivalProblem
from rwa.solver.survival.roster import Roster
from rwa.solver.translate.inventory import Inventory
from rwa.solver.translate.translation import PreparedProblem


def warm_up() -> None:
    """Look for conflicts around one lightpath on one link."""
    topology = Topology((Node("A"), Node("B")), (Link("AB", "A", "B"),))
    demands = Demands((Demand("d", "A", "B"),))
    lightpath = Lightpath("d", 1, "working", 1, ("A", "B"), ("AB",))
    first = Plan("duplex", Summary(1, 1, 0, 1, 1, None), (lightpath,))
    prepared = PreparedProblem(topology, demands, Inventory({}, []), None, Settings())
    params = SolverParams()
    problem = SurvivalProblem(prepared, first, needs_of(demands), params, trust_sums=True)
    roster = Roster(problem, Budget(Monitor()))
    network = SurvivingNetwork(roster, params.survival, np.random.default_rng(0))
    network.repair(0)
    network.some_units_in_conflict(0)

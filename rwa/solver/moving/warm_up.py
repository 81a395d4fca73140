"""Running the kernel of ejection trees on a toy, which leaves it in the cache."""

import numpy as np

from rwa.model import Demand, Demands, Lightpath, Link, Node, Plan, Settings, Summary, Topology
from rwa.monitor import Monitor
from rwa.solver.budget import Budget
from rwa.solver.core.instance import Context
from rwa.solver.moving.guide import Guide
from rwa.solver.moving.network import MovingNetwork
from rwa.solver.moving.problem import MovingProblem
from rwa.solver.moving.tree_search import TreeSearch
from rwa.solver.params import SolverParams
from rwa.solver.translate.inventory import Inventory
from rwa.solver.translate.translation import PreparedProblem


def warm_up() -> None:
    """Set up a search around one lightpath on one link."""
    topology = Topology((Node("A"), Node("B")), (Link("AB", "A", "B"),))
    demands = Demands((Demand("d", "A", "B"),))
    lightpath = Lightpath("d", 1, "working", 1, ("A", "B"), ("AB",), existing=True)
    plan = Plan("duplex", Summary(1, 1, 0, 1, 1, None), (lightpath,))
    prepared = PreparedProblem(topology, demands, Inventory({}, []), None, Settings())
    problem = MovingProblem(prepared, plan)
    context = Context(problem.untied, SolverParams(), Budget(Monitor()), np.random.default_rng(0))
    guide = Guide(np.ones(1), problem.untied.first_routes)
    TreeSearch(context, MovingNetwork(problem), layers=1, guide=guide)

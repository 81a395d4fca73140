"""The frozen data that flows between files, solvers and reports. No I/O and no Numba."""

from rwa.model.demands import Demand, Demands, Direction, Protection, lightpaths_for
from rwa.model.equipment import Equipment, Mode
from rwa.model.plan import (
    Blocked,
    Certificate,
    Layer,
    Lightpath,
    Method,
    Move,
    Plan,
    Reason,
    Restoration,
    Role,
    Service,
    Settings,
    Stage,
    Summary,
    Weight,
    lit_lightpaths,
    sum_km,
)
from rwa.model.topology import Link, Node, Topology

__all__ = [
    "Blocked",
    "Certificate",
    "Demand",
    "Demands",
    "Direction",
    "Equipment",
    "Layer",
    "Lightpath",
    "Link",
    "Method",
    "Mode",
    "Move",
    "Node",
    "Plan",
    "Protection",
    "Reason",
    "Restoration",
    "Role",
    "Service",
    "Settings",
    "Stage",
    "Summary",
    "Topology",
    "Weight",
    "lightpaths_for",
    "lit_lightpaths",
    "sum_km",
]

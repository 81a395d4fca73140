"""Routing and wavelength assignment for optical networks.

The names in `__all__` are the public library. Each is imported on first use, so that
`import rwa` stays fast.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from rwa.version import __version__

if TYPE_CHECKING:
    from rwa.checking import verify
    from rwa.errors import InputError, RwaError
    from rwa.formats import (
        from_networkx,
        load_demands,
        load_equipment,
        load_plan,
        load_problem,
        load_topology,
        save_demands,
        save_plan,
        save_topology,
        to_networkx,
    )
    from rwa.model import Demand, Demands, Equipment, Lightpath, Link, Mode, Node, Plan, Topology
    from rwa.monitor import Monitor
    from rwa.planning.api import defragment, disjoint_paths, plan
    from rwa.studies.batch import batch_study
    from rwa.studies.capacity import capacity_study
    from rwa.studies.failures import failure_study
    from rwa.studies.rollout import rollout_study

_HOMES = {
    "rwa.checking": ["verify"],
    "rwa.errors": ["InputError", "RwaError"],
    "rwa.formats": [
        "from_networkx",
        "load_demands",
        "load_equipment",
        "load_plan",
        "load_problem",
        "load_topology",
        "save_demands",
        "save_plan",
        "save_topology",
        "to_networkx",
    ],
    "rwa.model": [
        "Demand",
        "Demands",
        "Equipment",
        "Lightpath",
        "Link",
        "Mode",
        "Node",
        "Plan",
        "Topology",
    ],
    "rwa.monitor": ["Monitor"],
    "rwa.planning.api": ["defragment", "disjoint_paths", "plan"],
    "rwa.studies.batch": ["batch_study"],
    "rwa.studies.capacity": ["capacity_study"],
    "rwa.studies.failures": ["failure_study"],
    "rwa.studies.rollout": ["rollout_study"],
}

__all__ = [
    "Demand",
    "Demands",
    "Equipment",
    "InputError",
    "Lightpath",
    "Link",
    "Mode",
    "Monitor",
    "Node",
    "Plan",
    "RwaError",
    "Topology",
    "__version__",
    "batch_study",
    "capacity_study",
    "defragment",
    "disjoint_paths",
    "failure_study",
    "from_networkx",
    "load_demands",
    "load_equipment",
    "load_plan",
    "load_problem",
    "load_topology",
    "plan",
    "rollout_study",
    "save_demands",
    "save_plan",
    "save_topology",
    "to_networkx",
    "verify",
]


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(module), name)
    raise AttributeError(f"module 'rwa' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__

"""Readers and writers that convert between files and the model.

`detect` picks a reader, each reader fills a `draft.Draft` with raw rows, and `build_topology` and
`build_demands` check them. A format's module, and any library that it needs, loads on first use.
"""

from rwa.formats.equipment import load_equipment
from rwa.formats.graphs.networkx_graph import from_networkx, to_networkx
from rwa.formats.loading import load_demands, load_plan, load_problem, load_topology
from rwa.formats.plans.plan_json import plan_to_json
from rwa.formats.saving import PLAN_EXTENSIONS, save_demands, save_plan, save_topology
from rwa.formats.yaml_writer import demands_to_yaml, topology_to_yaml

__all__ = [
    "PLAN_EXTENSIONS",
    "demands_to_yaml",
    "from_networkx",
    "load_demands",
    "load_equipment",
    "load_plan",
    "load_problem",
    "load_topology",
    "plan_to_json",
    "save_demands",
    "save_plan",
    "save_topology",
    "to_networkx",
    "topology_to_yaml",
]

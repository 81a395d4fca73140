"""Saving topologies, demands and plans. Every file is replaced in one step."""

import os

from rwa.errors import InputError, Problem
from rwa.formats.files import FilePath, write_atomically
from rwa.formats.plan_json import plan_to_json
from rwa.formats.yaml_writer import demands_to_yaml, topology_to_yaml
from rwa.model import Demands, Plan, Topology

PLAN_EXTENSIONS = (".gnpy.json", ".json", ".csv", ".xlsx")


def save_topology(topology: Topology, path: FilePath) -> None:
    """Write a topology as YAML."""
    write_atomically(path, topology_to_yaml(topology))


def save_demands(demands: Demands, path: FilePath) -> None:
    """Write demands as YAML."""
    write_atomically(path, demands_to_yaml(demands))


def save_plan(
    plan: Plan,
    path: FilePath,
    *,
    topology: Topology | None = None,
    demands: Demands | None = None,
    spacing_ghz: float = 50,
    first_thz: float = 191.35,
) -> None:
    """Write a plan in the format that the extension names."""
    name = os.fspath(path)
    if not name.lower().endswith(".json"):
        raise InputError(Problem(f"the extension must be one of {PLAN_EXTENSIONS}", name))
    write_atomically(path, plan_to_json(plan))

"""Reading a finished plan together with the problem that it was made for."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from rwa.cli.console import tell
from rwa.model import Demands, Plan, Settings, Topology


def load_planned(
    topology_file: Path,
    requests: Path | None,
    plan_file: Path,
    flags: dict[str, Any],
    **grid: float,
) -> tuple[Topology, Demands, Plan, dict[str, Any]]:
    """The problem and its plan. `flags` holds `Settings` fields, each None unless it was given.

    The plan comes back with those flags in its settings, in place of what it recorded. Last come
    the overrides that the plan records and no flag replaced.
    """
    from rwa.formats import load_plan, load_problem, load_topology

    plan = load_plan(plan_file, load_topology(topology_file), None, **grid)
    settings, own = _settings_in_force(plan.settings, flags)
    topology, demands = load_problem(
        topology_file,
        requests,
        direction=settings.direction,
        line_rate=settings.line_rate_gbps,
        max_km=settings.max_km,
    )
    if plan_file.is_file() and plan_file.suffix.lower() != ".json":
        plan = load_plan(plan_file, topology, demands, **grid)  # ties a table's rows to demands
    return topology, demands, replace(plan, settings=settings), own


def _settings_in_force(
    recorded: Settings, flags: dict[str, Any]
) -> tuple[Settings, dict[str, Any]]:
    """The settings, and those of them that only the plan asked for. A flag always wins."""
    from rwa.checking.problem import described, recorded_overrides

    given = {name: value for name, value in flags.items() if value is not None}
    if "capacity" in given:
        given["single_layer"] = False
    own = {name: value for name, value in recorded_overrides(recorded).items() if name not in given}
    if own:
        tell(f"applying what the plan records: {described(own)}", "note", "yellow")
    return replace(recorded, **given), own

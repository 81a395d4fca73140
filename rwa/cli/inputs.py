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
) -> tuple[Topology, Demands, Plan]:
    """The problem and its plan. `flags` holds `Settings` fields, each None unless it was given.

    The plan comes back with those flags in its settings, in place of what it recorded.
    """
    from rwa.formats import load_plan, load_problem, load_topology

    plan = load_plan(plan_file, load_topology(topology_file), None, **grid)
    settings = _settings_in_force(plan.settings, flags)
    topology, demands = load_problem(
        topology_file,
        requests,
        direction=settings.direction,
        line_rate=settings.line_rate_gbps,
        max_km=settings.max_km,
    )
    if plan_file.is_file() and plan_file.suffix.lower() != ".json":
        plan = load_plan(plan_file, topology, demands, **grid)  # ties a table's rows to demands
    return topology, demands, replace(plan, settings=settings)


def _settings_in_force(recorded: Settings, flags: dict[str, Any]) -> Settings:
    taken = [
        f"--{name.removesuffix('_gbps').replace('_', '-')} {value}".removesuffix(".0")
        for name, given in flags.items()
        if given is None and (value := getattr(recorded, name)) is not None
    ]
    if recorded.single_layer:
        taken.append("one wavelength only")
    if taken:
        tell(f"applying what the plan records: {', '.join(taken)}", "note", "yellow")
    return replace(recorded, **{name: given for name, given in flags.items() if given is not None})

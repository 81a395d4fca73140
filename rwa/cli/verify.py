"""`rwa verify`."""

import json
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import typer

from rwa.cli import options
from rwa.cli.console import CHECK_FAILED, emit, show, tell
from rwa.model import Settings


def verify(
    topology_file: options.TopologyFile,
    plan_file: Annotated[
        Path, typer.Option("--plan", metavar="PLAN", help="The plan to check (JSON, CSV or xlsx).")
    ],
    requests: options.Requests = None,
    existing: options.Existing = None,
    capacity: options.Capacity = None,
    direction: options.Direction = None,
    max_km: options.MaxKm = None,
    line_rate: options.LineRate = None,
    as_json: options.Json = False,
) -> None:
    """Check any plan and its claims, whoever made it.

    Options that the plan records, such as --capacity, apply unless they are given here.
    The exit status is 1 if the plan has a fault.
    """
    from rwa.checking import examine
    from rwa.formats import load_plan, load_problem, load_topology
    from rwa.report.verdict import verdict_lines

    plan = load_plan(plan_file, load_topology(topology_file))
    settings = _settings_in_force(
        plan.settings,
        capacity=capacity,
        direction=direction,
        max_km=max_km,
        line_rate_gbps=line_rate,
    )
    topology, demands = load_problem(
        topology_file,
        requests,
        direction=settings.direction,
        line_rate=settings.line_rate_gbps,
        max_km=settings.max_km,
    )
    lit = load_plan(existing, topology) if existing else None
    verdict = examine(topology, demands, replace(plan, settings=settings), existing=lit)
    if as_json:
        emit(json.dumps({"valid": not verdict.faults, **vars(verdict)}, indent=2) + "\n")
    else:
        show(*verdict_lines(plan, verdict))
    if verdict.faults:
        raise typer.Exit(CHECK_FAILED)


def _settings_in_force(recorded: Settings, **flags: Any) -> Settings:
    """The flags that were given, and the plan's own settings for the rest."""
    taken = [
        f"--{name.removesuffix('_gbps').replace('_', '-')} {getattr(recorded, name)}"
        for name, value in flags.items()
        if value is None and getattr(recorded, name) is not None
    ]
    if recorded.single_layer:
        taken.append("one wavelength only")
    if taken:
        tell(f"applying what the plan records: {', '.join(taken)}", "note", "yellow")
    return replace(recorded, **{name: value for name, value in flags.items() if value is not None})

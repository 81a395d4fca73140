"""`rwa verify`."""

import json
from pathlib import Path
from typing import Annotated

import typer

from rwa.cli import options
from rwa.cli.console import CHECK_FAILED, emit, show
from rwa.cli.inputs import load_planned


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
    spacing: options.Spacing = 50,
    first_frequency: options.FirstFrequency = 191.35,
    as_json: options.Json = False,
) -> None:
    """Check any plan and its claims, whoever made it.

    Options that the plan records, such as --capacity, apply unless they are given here.
    The exit status is 1 if the plan has a fault.
    """
    from rwa.checking import examine
    from rwa.formats import load_plan
    from rwa.report.verdict import verdict_lines

    grid = {"spacing_ghz": spacing, "first_thz": first_frequency}
    flags = dict(capacity=capacity, direction=direction, max_km=max_km, line_rate_gbps=line_rate)
    topology, demands, plan, own = load_planned(topology_file, requests, plan_file, flags, **grid)
    lit = load_plan(existing, topology, demands, **grid) if existing else None
    verdict = examine(topology, demands, plan, existing=lit)
    verdict.overrides = own
    if as_json:
        emit(json.dumps({"valid": not verdict.faults, **vars(verdict)}, indent=2) + "\n")
    else:
        show(*verdict_lines(plan, verdict))
    if verdict.faults:
        raise typer.Exit(CHECK_FAILED)

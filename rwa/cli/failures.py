"""`rwa failures`."""

from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, cast

import typer

from rwa.cli import options
from rwa.cli.inputs import load_planned
from rwa.cli.outputs import check_outputs
from rwa.cli.study_delivery import EXTENSIONS, All, Outputs, all_or_nothing, deliver

if TYPE_CHECKING:
    from rwa.studies.failures import Kind

_ROWS = 8


class FailingPart(StrEnum):
    LINK = "link"
    SRLG = "srlg"
    NODE = "node"


def failures(
    topology_file: options.TopologyFile,
    requests: options.Requests = None,
    plan_file: Annotated[
        Path | None,
        typer.Option("--plan", metavar="PLAN", help="Study this plan, instead of making one."),
    ] = None,
    existing: options.Existing = None,
    kinds: Annotated[
        list[FailingPart] | None,
        typer.Option(
            "--kind", case_sensitive=False, help="What fails. Repeatable.  [default: all]"
        ),
    ] = None,
    capacity: options.Capacity = None,
    direction: options.Direction = None,
    max_km: options.MaxKm = None,
    line_rate: options.LineRate = None,
    seed: options.Seed = 0,
    jobs: options.Jobs = None,
    as_json: options.Json = False,
    outputs: Outputs = None,
    show_all: All = False,
) -> None:
    """Show what each single failure takes down, worst first."""
    from rwa.formats import load_plan, load_problem
    from rwa.report.failure_findings import failure_findings
    from rwa.studies.failures import failure_study

    check_outputs(outputs or (), (topology_file, requests, plan_file, existing), EXTENSIONS)
    plan = None
    if plan_file:
        flags = {
            "capacity": capacity,
            "direction": direction,
            "max_km": max_km,
            "line_rate_gbps": line_rate,
        }
        topology, demands, plan, _ = load_planned(topology_file, requests, plan_file, flags)
    else:
        topology, demands = load_problem(
            topology_file, requests, direction=direction, line_rate=line_rate, max_km=max_km
        )
    with all_or_nothing() as monitor:
        study = failure_study(
            topology.with_capacity(capacity),
            demands.with_max_km(max_km),
            plan,
            existing=load_plan(existing, topology, demands) if existing else (),
            kinds=[cast("Kind", kind.value) for kind in kinds or FailingPart],
            seed=seed,
            jobs=jobs,
            monitor=monitor,
        )
    deliver(study, failure_findings(study), outputs or (), as_json, None if show_all else _ROWS)

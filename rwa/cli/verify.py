"""`rwa verify`."""

import json
from pathlib import Path
from typing import Annotated

import typer

from rwa.cli import options
from rwa.cli.console import CHECK_FAILED, emit, show
from rwa.cli.inputs import ProblemFiles, flag_settings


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
    restoration: options.Restoration = None,
    protection: options.Protection = None,
    equipment: options.EquipmentFile = None,
    transceiver: options.Transceiver = None,
    no_regenerators: options.NoRegenerators = False,
    grooming: options.Grooming = None,
    switch: options.Switch = None,
    grid: options.GridOption = None,
    spacing: options.Spacing = None,
    first_frequency: options.FirstFrequency = None,
    columns: options.Column = None,
    as_json: options.Json = False,
) -> None:
    """Check any plan and its claims, whoever made it.

    Options that the plan records, such as --capacity, apply unless they are given here.
    The exit status is 1 if the plan has a fault.
    """
    from rwa.checking import examine
    from rwa.cli.progress import propagating
    from rwa.model.validate import check_switches
    from rwa.report.verdict import verdict_lines

    files = ProblemFiles(
        topology_file, requests, existing, equipment, first_frequency, columns or ()
    )
    flags = flag_settings(
        capacity,
        direction,
        max_km,
        line_rate,
        transceiver,
        no_regenerators,
        grid,
        spacing,
        grooming,
        switch,
        restoration,
        protection,
    )
    problem, plan, overrides = files.load_planned(plan_file, flags)
    check_switches(problem.topology, flags.switch)
    with propagating(plan) as monitor:
        verdict = examine(
            problem.topology,
            problem.demands,
            plan,
            existing=problem.existing,
            equipment=problem.equipment,
            fresh=True,
            monitor=monitor,
        )
    verdict.overrides = overrides
    if as_json:
        emit(json.dumps({"valid": not verdict.faults, **vars(verdict)}, indent=2) + "\n")
    else:
        show(*verdict_lines(plan, verdict))
    if verdict.faults:
        raise typer.Exit(CHECK_FAILED)

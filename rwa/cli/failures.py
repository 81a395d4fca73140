"""`rwa failures`."""

from dataclasses import replace
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, cast

import typer

from rwa.cli import options
from rwa.cli.inputs import ProblemFiles, flag_settings
from rwa.cli.outputs import check_outputs
from rwa.cli.study_delivery import EXTENSIONS, All, Outputs, all_or_nothing, deliver
from rwa.model.problem import SearchOptions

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
            "--kind",
            case_sensitive=False,
            help="What to fail: links, shared-risk link groups or nodes. Repeatable.  "
            "[default: all]",
        ),
    ] = None,
    capacity: options.Capacity = None,
    direction: options.Direction = None,
    max_km: options.MaxKm = None,
    line_rate: options.LineRate = None,
    equipment: options.EquipmentFile = None,
    transceiver: options.Transceiver = None,
    no_regenerators: options.NoRegenerators = False,
    grooming: options.Grooming = None,
    switch: options.Switch = None,
    restoration: options.Restoration = None,
    protection: options.Protection = None,
    grid: options.GridOption = None,
    spacing: options.Spacing = None,
    first_frequency: options.FirstFrequency = None,
    columns: options.Column = None,
    seed: options.Seed = 0,
    jobs: options.Jobs = None,
    as_json: options.Json = False,
    outputs: Outputs = None,
    show_all: All = False,
) -> None:
    """Show what each single failure takes down, worst first."""
    from rwa.report.failure_findings import failure_findings
    from rwa.studies.failures import study_failures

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
    check_outputs(outputs or (), (*files.paths, plan_file), EXTENSIONS)
    plan = None
    if plan_file:
        # The plan is checked with its own switches. Further ones serve the replanning.
        problem, plan, _ = files.load_planned(plan_file, replace(flags, grooming=None, switch=()))
    else:
        problem = files.load(flags)
    studied = replace(problem.for_study(), grooming=flags.grooming, switch=flags.switch)
    search = SearchOptions(seed=seed, jobs=jobs)
    failing = [cast("Kind", kind.value) for kind in kinds or FailingPart]
    with all_or_nothing() as monitor:
        study = study_failures(studied, search, plan, failing, monitor)
    deliver(study, failure_findings(study), outputs or (), as_json, None if show_all else _ROWS)

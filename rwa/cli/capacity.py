"""`rwa capacity`."""

from typing import Annotated

import typer

from rwa.cli import options
from rwa.cli.inputs import ProblemFiles, flag_settings
from rwa.cli.outputs import check_outputs
from rwa.cli.study_delivery import EXTENSIONS, All, Outputs, all_or_nothing, deliver, ratio
from rwa.model.problem import SearchOptions

_ROWS = 10


def capacity(
    topology_file: options.TopologyFile,
    requests: options.Requests = None,
    existing: options.Existing = None,
    target: Annotated[
        float | None,
        typer.Option(
            parser=ratio,
            metavar="RATIO",
            help="The share of requests that may be blocked, as 0.01 or 1%.  [default: 0]",
        ),
    ] = None,
    upgrades: Annotated[
        int,
        typer.Option(min=0, max=100, metavar="K", help="How many extra fibre pairs to suggest."),
    ] = 3,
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
    effort: options.Effort = 1.0,
    jobs: options.Jobs = None,
    as_json: options.Json = False,
    outputs: Outputs = None,
    show_all: All = False,
) -> None:
    """Find how far traffic can grow, and where to add fibres."""
    from rwa.report.capacity_findings import capacity_findings
    from rwa.studies.capacity import study_capacity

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
    check_outputs(outputs or (), files.paths, EXTENSIONS)
    problem = files.load(flags)
    search = SearchOptions(seed=seed, effort=effort, jobs=jobs)
    with all_or_nothing() as monitor:
        study = study_capacity(problem.for_study(), search, target or 0.0, upgrades, monitor)
    deliver(study, capacity_findings(study), outputs or (), as_json, None if show_all else _ROWS)

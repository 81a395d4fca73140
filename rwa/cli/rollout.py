"""`rwa rollout`."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from rwa.cli import options
from rwa.cli.console import INTERRUPTED, tell
from rwa.cli.inputs import ProblemFiles, flag_settings
from rwa.cli.outputs import check_folder, check_outputs
from rwa.cli.study_delivery import (
    EXTENSIONS,
    All,
    all_or_nothing,
    checkable,
    deliver,
    destinations,
    ratio,
)
from rwa.model.problem import SearchOptions

_ROWS = 20
_EXTENSIONS = (*EXTENSIONS, ".xlsx")


def _growth(text: str) -> float:
    growth = ratio(text)
    if abs(growth) >= 1 and not text.endswith("%"):
        raise typer.BadParameter(f"{text!r} is ambiguous; write a percentage, such as 30%.")
    return growth


def rollout(
    topology_file: options.TopologyFile,
    requests: options.Requests = None,
    existing: options.Existing = None,
    growth: Annotated[
        float | None,
        typer.Option(
            parser=_growth,
            metavar="RATE",
            help="Grow every demand by this much from one period to the next, as 30% or 0.3.",
        ),
    ] = None,
    periods: Annotated[
        int | None,
        typer.Option(
            metavar="N",
            help="How many periods to plan.  [default: until the last demand has started or ended]",
        ),
    ] = None,
    max_moves: options.MaxMoves = None,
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
    time_limit: options.TimeLimit = None,
    jobs: options.Jobs = None,
    as_json: options.Json = False,
    outputs: Annotated[
        list[Path] | None,
        typer.Option(
            "--output",
            "-o",
            metavar="DIR|FILE",
            help="Write the result as .json, .csv, .xlsx or .html, or each period's plan into a "
            "folder. Repeatable.",
        ),
    ] = None,
    show_all: All = False,
) -> None:
    """Plan period by period: what to add, retire and buy.

    Demands have a `period` in which they start and an `until` after which they end, or --growth
    grows them all. --max-moves, --effort and --time-limit are for each period. Ctrl-C writes and
    prints the periods that are finished.
    """
    from rwa.report.rollout_findings import rollout_findings
    from rwa.studies.rollout import study_rollout
    from rwa.studies.rollout_files import period_paths, save_periods
    from rwa.studies.schedule import period_numbers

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
    folder, documents = destinations(outputs or [], _EXTENSIONS)
    check_outputs(checkable(documents, folder), files.paths, _EXTENSIONS)
    problem = replace(files.load(flags).for_planning(), max_moves=max_moves)
    growth = growth or 0.0
    if folder:
        numbers = period_numbers(problem.demands, growth, periods)
        paths = [path for number in numbers for path in period_paths(folder, number)]
        check_folder(folder, paths, files.paths)
    search = SearchOptions(seed=seed, effort=effort, time_limit=time_limit, jobs=jobs)
    with all_or_nothing() as monitor:
        study = study_rollout(problem, search, growth, periods, monitor)
    most_rows = None if show_all else max(_ROWS, len(study.periods))
    try:
        if folder:
            save_periods(study, folder)
            tell(f"Wrote each period's plan in {folder}")
    finally:
        deliver(study, rollout_findings(study), documents, as_json, most_rows)
    if monitor.stop.is_set():
        raise typer.Exit(INTERRUPTED)

"""`rwa plan`."""

from dataclasses import replace
from typing import Annotated

import typer

from rwa.cli import options
from rwa.cli.console import CHECK_FAILED, INTERRUPTED, fail
from rwa.cli.delivery import Delivery
from rwa.cli.inputs import ProblemFiles, flag_settings
from rwa.errors import InputError
from rwa.model.problem import SearchOptions
from rwa.report.text import counted


def plan(
    topology_file: options.TopologyFile,
    requests: options.Requests = None,
    existing: options.Existing = None,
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
    method: options.Method = "mp",
    seed: options.Seed = 0,
    no_refine: options.NoRefine = False,
    effort: options.Effort = 1.0,
    time_limit: options.TimeLimit = None,
    jobs: options.Jobs = None,
    as_json: options.Json = False,
    outputs: options.PlanOutputs = None,
    lightpaths: options.Lightpaths = False,
    spacing: options.Spacing = None,
    first_frequency: options.FirstFrequency = None,
    columns: options.Column = None,
    fail_on_blocking: Annotated[
        bool, typer.Option("--fail-on-blocking", help="Exit with status 1 if anything is blocked.")
    ] = False,
    max_moves: options.MaxMoves = None,
) -> None:
    """Give every lightpath a route and a wavelength.

    The aims, in order, are to serve the most requests, at the least cost (with --equipment or
    clients), in the least spectrum, on the shortest routes. Lit lightpaths stay as they are,
    unless --max-moves allows some moves to serve more or to save cost. Ctrl-C writes and prints the
    best plan so far.
    """
    from rwa.cli.progress import monitored

    if max_moves is not None and existing is None:
        raise InputError("--max-moves lets lit lightpaths move; give those with --existing")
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
    delivery = Delivery(outputs or (), as_json, lightpaths, spacing, first_frequency)
    # A plan may replace the lit one, but not one whose steps are replayed from it.
    delivery.check(topology_file, requests, equipment, existing if max_moves else None)
    problem = files.load(flags)
    search = SearchOptions(
        method=method,
        seed=seed,
        refine=not no_refine,
        effort=effort,
        time_limit=time_limit,
        jobs=jobs,
    )
    with monitored() as monitor:
        from rwa.planning.api import make_plan

        for_planning = replace(problem.for_planning(), max_moves=max_moves)
        result = make_plan(for_planning, search, monitor)
        if delivery.has_report and existing and result.blocked and not max_moves:
            from rwa.planning.fresh import moves_might_help

            might_help = moves_might_help(for_planning, result, search, monitor)
            delivery = replace(delivery, moves_might_help=might_help)
    delivery.send(problem, result)
    if monitor.stop.is_set():
        raise typer.Exit(INTERRUPTED)
    if fail_on_blocking and result.summary.blocked:
        fail([f"{counted(result.summary.blocked, 'request')} blocked"], CHECK_FAILED)

"""`rwa defragment`."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from rwa.cli import options
from rwa.cli.console import INTERRUPTED
from rwa.cli.delivery import Delivery
from rwa.cli.inputs import ProblemFiles, flag_settings
from rwa.model.problem import SearchOptions


def defragment(
    topology_file: options.TopologyFile,
    existing: Annotated[
        Path,
        typer.Option(
            "--existing", metavar="PLAN", help="The lightpaths that are lit (JSON, CSV or xlsx)."
        ),
    ],
    requests: options.Requests = None,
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
    seed: options.Seed = 0,
    effort: options.Effort = 1.0,
    time_limit: options.TimeLimit = None,
    as_json: options.Json = False,
    outputs: options.PlanOutputs = None,
    lightpaths: options.Lightpaths = False,
    spacing: options.Spacing = None,
    first_frequency: options.FirstFrequency = None,
    columns: options.Column = None,
) -> None:
    """Free spectrum by moving lit lightpaths, make before break.

    The aims, in order, are the lowest highest wavelength or slot, and the fewest moves. It is safe
    to stop after any step. Ctrl-C writes and prints the best steps so far.
    """
    from rwa.cli.progress import monitored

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
    delivery.check(*files.paths)
    problem = files.load(flags)
    search = SearchOptions(seed=seed, effort=effort, time_limit=time_limit)
    with monitored() as monitor:
        from rwa.planning.defragmenting import defragment_problem

        for_planning = replace(problem.for_planning(), max_moves=max_moves)
        result = defragment_problem(for_planning, search, monitor)
    delivery.send(problem, result)
    if monitor.stop.is_set():
        raise typer.Exit(INTERRUPTED)

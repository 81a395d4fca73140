"""`rwa plan`."""

from typing import Annotated

import typer

from rwa.cli import options
from rwa.cli.console import CHECK_FAILED, INTERRUPTED, fail
from rwa.cli.delivery import Delivery
from rwa.report.text import counted


def plan(
    topology_file: options.TopologyFile,
    requests: options.Requests = None,
    existing: options.Existing = None,
    capacity: options.Capacity = None,
    direction: options.Direction = None,
    max_km: options.MaxKm = None,
    line_rate: options.LineRate = None,
    method: options.Method = "mp",
    seed: options.Seed = 0,
    no_refine: options.NoRefine = False,
    effort: options.Effort = 1.0,
    time_limit: options.TimeLimit = None,
    jobs: options.Jobs = None,
    as_json: options.Json = False,
    outputs: options.PlanOutputs = None,
    lightpaths: options.Lightpaths = False,
    spacing: options.Spacing = 50,
    first_frequency: options.FirstFrequency = 191.35,
    fail_on_blocking: Annotated[
        bool, typer.Option("--fail-on-blocking", help="Exit with status 1 if anything is blocked.")
    ] = False,
) -> None:
    """Give every lightpath a route and a wavelength.

    The aims, in order: the most requests, the fewest wavelengths, the shortest routes.
    Ctrl-C writes and prints the best plan so far.
    """
    from rwa.cli.progress import monitored
    from rwa.formats import load_plan, load_problem

    delivery = Delivery(outputs or (), as_json, lightpaths, spacing, first_frequency)
    delivery.check(topology_file, requests)
    topology, demands = load_problem(
        topology_file, requests, direction=direction, line_rate=line_rate, max_km=max_km
    )
    grid = {"spacing_ghz": spacing, "first_thz": first_frequency}
    lit = load_plan(existing, topology, demands, **grid) if existing else None
    with monitored() as monitor:
        from rwa.solver import api

        result = api.plan(
            topology,
            demands,
            method=method,
            seed=seed,
            capacity=capacity,
            direction=direction,
            max_km=max_km,
            existing=lit or (),
            refine=not no_refine,
            effort=effort,
            time_limit=time_limit,
            jobs=jobs,
            monitor=monitor,
        )
    delivery.send(topology, demands, result, lit)
    if monitor.stop.is_set():
        raise typer.Exit(INTERRUPTED)
    if fail_on_blocking and result.summary.blocked:
        fail([f"{counted(result.summary.blocked, 'request')} blocked"], CHECK_FAILED)

"""`rwa edp`."""

from typing import Annotated, Literal

import typer

from rwa.cli import options
from rwa.cli.console import INTERRUPTED
from rwa.cli.delivery import Delivery
from rwa.cli.inputs import ProblemFiles
from rwa.errors import InputError
from rwa.model import Settings


def edp(
    topology_file: options.TopologyFile,
    requests: options.Requests = None,
    direction: options.Direction = None,
    line_rate: options.LineRate = None,
    method: Annotated[
        Literal["mp", "greedy"],
        typer.Option(case_sensitive=False, help="Message passing, or the multi-start greedy."),
    ] = "mp",
    reinforcement: Annotated[
        float | None,
        typer.Option(
            callback=options.not_negative,
            metavar="RHO",
            help="The paper's rho: 0.002 in its experiments, and 0 for plain min-sum.",
        ),
    ] = None,
    cumulative: Annotated[
        bool,
        typer.Option("--cumulative", help="Let --reinforcement add up over the sweeps."),
    ] = False,
    bounded: Annotated[
        bool, typer.Option("--bounded", help="With --method greedy: the bounded-length variant.")
    ] = False,
    seed: options.Seed = 0,
    no_refine: Annotated[
        bool, typer.Option("--no-refine", help="One run and its fill: no restarts, no search.")
    ] = False,
    time_limit: options.TimeLimit = None,
    jobs: options.Jobs = None,
    as_json: options.Json = False,
    outputs: options.PlanOutputs = None,
    lightpaths: options.Lightpaths = False,
    spacing: options.Spacing = None,
    first_frequency: options.FirstFrequency = None,
    columns: options.Column = None,
) -> None:
    """Route the most edge-disjoint paths on one wavelength.

    Among routings of the most requests, the aim is the least total length.
    """
    from rwa.cli.progress import monitored

    if bounded and method != "greedy":
        raise InputError("--bounded needs --method greedy")
    if (reinforcement is not None or cumulative) and method != "mp":
        raise InputError("--reinforcement and --cumulative need --method mp")
    delivery = Delivery(outputs or (), as_json, lightpaths, spacing, first_frequency)
    delivery.check(topology_file, requests)
    files = ProblemFiles(topology_file, requests, None, None, first_frequency, columns or ())
    problem = files.load(
        Settings(direction=direction, line_rate_gbps=line_rate, spacing_ghz=spacing)
    )
    with monitored() as monitor:
        from rwa.planning import api

        result = api.disjoint_paths(
            problem.topology,
            problem.demands,
            method=method,
            seed=seed,
            direction=direction,
            reinforcement=reinforcement,
            cumulative=cumulative,
            bounded=bounded,
            refine=not no_refine,
            time_limit=time_limit,
            jobs=jobs,
            monitor=monitor,
        )
    delivery.send(problem, result)
    if monitor.stop.is_set():
        raise typer.Exit(INTERRUPTED)

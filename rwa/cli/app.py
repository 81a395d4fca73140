"""The Typer application and its list of commands."""

from typing import Annotated

import typer

from rwa.cli import (
    batch,
    capacity,
    convert,
    defragment,
    edp,
    example,
    failures,
    generate,
    plan,
    verify,
)
from rwa.cli.compile import compile_solver
from rwa.cli.rollout import rollout
from rwa.version import __version__

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)


def _print_version(wanted: bool) -> None:
    if wanted:
        typer.echo(f"rwa {__version__}")
        raise typer.Exit


@app.callback()
def root(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Plan routes and wavelengths in an optical network, with a proof of how good the plan is.

    \b
    Start with:
      rwa example
      rwa plan nsfnet.yaml --requests demands.yaml
    """


app.command()(example.example)
app.command()(plan.plan)
app.command()(defragment.defragment)
app.command()(verify.verify)
app.command()(batch.batch)
app.command()(capacity.capacity)
app.command()(failures.failures)
app.command()(rollout)
app.command()(edp.edp)
app.command()(convert.convert)
app.command("compile")(compile_solver)
app.add_typer(generate.app, name="generate")

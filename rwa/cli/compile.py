"""`rwa compile`."""

import typer

from rwa.cli import options
from rwa.cli.console import INTERRUPTED, tell
from rwa.errors import InputError


def compile_solver(jobs: options.Jobs = None) -> None:
    """Compile the whole solver now, so that no later plan has to.

    This suits a container image or a cluster. The result is kept in $RWA_CACHE_DIR, or else in
    the user's cache folder, and works on any machine with the same kind of processor.
    """
    from rwa.cache import cache_folder
    from rwa.cli.progress import monitored
    from rwa.solver.budget import cores
    from rwa.solver.compiling import compile_everything

    folder = cache_folder()
    if folder is None:
        raise InputError("no cache folder can be written; set RWA_CACHE_DIR to one")
    with monitored() as monitor:
        compile_everything(monitor, jobs or cores())
    if monitor.stop.is_set():
        raise typer.Exit(INTERRUPTED)
    tell(f"The solver is compiled in {folder}")

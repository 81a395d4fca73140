"""The command line: one thin module per command, each importing its work only when it runs."""

import gc

import rwa.cli.clock  # noqa: F401


def main() -> None:
    """Run the command that `sys.argv` names, and exit with its status."""
    from rwa.cli.app import app
    from rwa.cli.console import reporting

    # Numba and large plans make many long-lived objects. Scanning them for cycles, often while
    # working and again at exit, would take a quarter of the time of a short command.
    gc.set_threshold(50_000)
    try:
        with reporting():
            app(prog_name="rwa")
    finally:
        gc.freeze()

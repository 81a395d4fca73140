"""`rwa example`."""

import os
import shlex
from pathlib import Path
from typing import Annotated

import typer

from rwa.cli.console import note, print_lines
from rwa.errors import InputError, Problem
from rwa.report.text import printable

# Each starter file, and the bundled file that it is a copy of.
_STARTERS = {
    "nsfnet.yaml": "topologies/nsfnet.yaml",
    "demands.yaml": "scenarios/nsfnet-demands.yaml",
    "services.csv": "scenarios/nsfnet-services.csv",
    "transceivers.yaml": "scenarios/transceivers.yaml",
    "circuits.csv": "scenarios/nsfnet-circuits.csv",
    "inventory.csv": "scenarios/nsfnet-inventory.csv",
    "study.yaml": "scenarios/nsfnet-growth.yaml",
}
_NEXT_STEPS = [
    "rwa plan nsfnet.yaml --requests demands.yaml",
    "rwa plan nsfnet.yaml --requests demands.yaml --equipment transceivers.yaml",
    "rwa plan nsfnet.yaml --requests services.csv --equipment transceivers.yaml --switch all",
    "rwa defragment nsfnet.yaml --requests circuits.csv --existing inventory.csv",
    "rwa batch study.yaml --output results",
]


def example(
    directory: Annotated[
        Path, typer.Argument(metavar="DIR", help="The folder to write to. It is made if missing.")
    ] = Path("."),
    everything: Annotated[
        bool,
        typer.Option("--all", help="Also write all the bundled topologies and scenarios."),
    ] = False,
) -> None:
    """Write an example network, demands, services, transceivers, inventory and study.

    A file that is already there is left as it is.
    """
    from rwa.formats.files import write_atomically

    if directory.exists() and not directory.is_dir():
        raise InputError(Problem("this is a file, not a directory", str(directory)))
    lines = []
    for name, content in _files(everything).items():
        path = directory / name
        if os.path.lexists(path):
            note(f"{path} is already there, and was left as it is")
        else:
            path.parent.mkdir(parents=True, exist_ok=True)
            write_atomically(path, content)
            lines.append(f"Wrote {path}")
    lines.append("Try:")
    if directory != Path("."):
        lines.append(f"  cd {shlex.quote(str(directory))}")
    lines += [f"  {command}" for command in _NEXT_STEPS]
    print_lines(map(printable, lines))


def _files(everything: bool) -> dict[str, bytes]:
    package = Path(__file__).parents[1]
    # A wheel holds the two folders inside the package; a checkout holds them beside it.
    root = package / "bundled" if (package / "bundled").is_dir() else package.parent
    files = {name: (root / source).read_bytes() for name, source in _STARTERS.items()}
    # The study must name the copies beside it, and not the bundled files.
    for name, source in _STARTERS.items():
        reference = Path(os.path.relpath(source, "scenarios")).as_posix()
        files["study.yaml"] = files["study.yaml"].replace(reference.encode(), name.encode())
    if everything:
        for path in sorted([*root.glob("topologies/*.*"), *root.glob("scenarios/*.*")]):
            files[path.relative_to(root).as_posix()] = path.read_bytes()
    return files

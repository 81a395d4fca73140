"""What the three study commands do with a result: write it and print it."""

import shutil
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from rwa.cli.console import emit, show, tell
from rwa.errors import InputError, Problem

if TYPE_CHECKING:
    from rwa.monitor import Monitor
    from rwa.report.findings import Findings
    from rwa.studies.records import StudyResult

EXTENSIONS = (".json", ".csv", ".html")

Outputs = Annotated[
    list[Path] | None,
    typer.Option(
        "--output",
        "-o",
        metavar="FILE",
        help="Write the result as .json, .csv or .html. Repeatable.",
    ),
]
All = Annotated[bool, typer.Option("--all", help="Print every row of long tables.")]


@contextmanager
def all_or_nothing() -> Iterator["Monitor"]:
    """A monitor for a study that has no answer until it ends."""
    from rwa.cli.progress import monitored

    try:
        with monitored() as monitor:
            yield monitor
    except KeyboardInterrupt:
        tell("Stopped before there was a result; nothing was written.")
        raise


def deliver(
    study: "StudyResult",
    findings: "Findings",
    outputs: Sequence[Path],
    as_json: bool,
    most_rows: int | None,
) -> None:
    """Print the result and write each file. An output that fails does not stop the others."""
    from rwa.formats.files import write_atomically
    from rwa.report.study_tables import study_tables

    if as_json:
        emit(_document(study, ".json"))
    else:
        show(*study_tables(findings, most_rows, shutil.get_terminal_size().columns))
    problems: list[Problem] = []
    for path in outputs:
        try:
            write_atomically(path, _document(study, path.name.lower()))
            tell(f"Wrote {path}")
        except InputError as error:
            problems += error.problems
    if problems:
        raise InputError(*problems)


def _document(study: "StudyResult", name: str) -> str:
    from rwa.studies.records import study_to_csv, study_to_json

    if name.endswith(".html"):
        from rwa.report.html import study_report

        return study_report(study)
    return study_to_csv(study) if name.endswith(".csv") else study_to_json(study)

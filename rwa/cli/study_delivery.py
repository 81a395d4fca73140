"""What the study commands share: their options, and writing and printing a result."""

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
_NOT_FOLDERS = (".xlsx", ".xls", ".pdf", ".htm", ".yaml", ".yml", ".txt", ".png", ".svg")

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


def ratio(text: str) -> float:
    try:
        if text.endswith("%"):
            return round(float(text[:-1]) / 100, 12)
        return float(text)
    except ValueError:
        raise typer.BadParameter(f"{text!r} is not a ratio such as 0.01 or 1%.") from None


def destinations(outputs: list[Path], extensions: Sequence[str]) -> tuple[Path | None, list[Path]]:
    """Split the outputs into the one output folder, if there is one, and the files."""
    files = [path for path in outputs if path.suffix.lower() in (*extensions, *_NOT_FOLDERS)]
    folders = [path for path in outputs if path not in files]
    if len(folders) > 1:
        cause = f"a second output folder; the name of a file must end in {' or '.join(extensions)}"
        raise InputError(Problem(cause, str(folders[1])))
    return folders[0] if folders else None, files


def checkable(files: list[Path], folder: Path | None) -> list[Path]:
    """A file inside the output folder cannot be checked until that folder has been made."""
    return [file for file in files if file.parent != folder or file.parent.is_dir()]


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
    from rwa.studies.records import study_to_json

    if as_json:
        emit(study_to_json(study))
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


def _document(study: "StudyResult", name: str) -> str | bytes:
    from rwa.studies.periods import RolloutStudy
    from rwa.studies.records import study_to_csv, study_to_json
    from rwa.studies.rollout_files import rollout_to_xlsx

    if name.endswith(".xlsx") and isinstance(study, RolloutStudy):
        return rollout_to_xlsx(study)
    if name.endswith(".html"):
        from rwa.report.html import study_report

        return study_report(study)
    return study_to_csv(study) if name.endswith(".csv") else study_to_json(study)

"""`rwa batch`."""

from pathlib import Path
from typing import Annotated

import typer

from rwa.cli import options
from rwa.cli.console import CHECK_FAILED, INTERRUPTED, fail, tell
from rwa.cli.outputs import check_outputs
from rwa.cli.study_delivery import EXTENSIONS, All, checkable, deliver, destinations
from rwa.report.text import counted

_ROWS = 60


def batch(
    study_file: Annotated[Path, typer.Argument(metavar="STUDY", help="The study, in YAML.")],
    outputs: Annotated[
        list[Path] | None,
        typer.Option(
            "--output",
            "-o",
            metavar="DIR|FILE",
            help="The folder for results.csv and the plans (for study.yaml, the default is "
            "study-results). Repeat it to write a .html, .json or .csv file too.",
        ),
    ] = None,
    jobs: options.Jobs = None,
    scheduler: Annotated[
        str | None,
        typer.Option(metavar="ADDRESS", help="Run on a Dask cluster, as in tcp://host:8786."),
    ] = None,
    as_json: options.Json = False,
    show_all: All = False,
) -> None:
    """Plan every combination in a study, and compare them.

    After an interruption, the same command runs only what is missing or has changed.
    """
    from rwa.cli.progress import monitored
    from rwa.report.batch_findings import batch_findings
    from rwa.studies.batch import RESULTS, batch_study

    folder, files = destinations(outputs or [], EXTENSIONS)
    folder = folder or Path(f"{study_file.stem}-results")
    check_outputs(checkable(files, folder), [study_file], EXTENSIONS)
    with monitored() as monitor:
        study = batch_study(study_file, folder, jobs=jobs, scheduler=scheduler, monitor=monitor)
    if study.reused:
        tell(f"{counted(study.reused, 'run')} already done in {folder}, and not repeated", "note")
    deliver(study, batch_findings(study), files, as_json, None if show_all else _ROWS)
    tell(f"Wrote {folder / RESULTS}")
    if len(study.outcomes) < study.runs:
        raise typer.Exit(INTERRUPTED)
    if study.failed:
        fail([f"{counted(len(study.failed), 'run')} failed; see {folder / RESULTS}"], CHECK_FAILED)

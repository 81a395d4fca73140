"""Running a study into a folder, and carrying on from whatever is already there.

A plan's file name holds a hash of its run's inputs, and files are written atomically. So a run
is finished exactly when its plan exists, and there is no other state to keep in step.
"""

import json
import time
from collections.abc import Iterator
from concurrent.futures import BrokenExecutor, CancelledError, Future
from dataclasses import replace
from itertools import islice
from pathlib import Path

from rwa import limits
from rwa.errors import InputError, Problem, RwaError
from rwa.formats.files import FilePath, check_writable, write_atomically
from rwa.formats.spreadsheet_text import csv_text
from rwa.model import Summary
from rwa.model.plan import PriorityResult
from rwa.monitor import Monitor
from rwa.studies.jobs import InputFiles, Inputs, Job, execute
from rwa.studies.outcomes import BatchStudy, Outcome, outcome_rows
from rwa.studies.study import EACH_LINK, MAX_RUNS, Run, Study
from rwa.studies.study_file import load_study
from rwa.studies.workers import LOST_SCHEDULER, open_workers

RESULTS, PLANS = "results.csv", "plans"


def batch_study(
    study_file: FilePath,
    output: FilePath,
    *,
    jobs: int | None = None,
    scheduler: str | None = None,
    monitor: Monitor | None = None,
) -> BatchStudy:
    """Run a study file, writing `results.csv` and each plan to the folder `output`.

    Runs whose plans are already there are not repeated. `scheduler` is the address of a Dask
    scheduler to use in place of `jobs` local processes. A run that fails is an outcome with an
    error. Setting `monitor.stop` returns the outcomes so far.
    """
    if scheduler is not None and jobs is not None:
        raise InputError("--jobs counts local processes, so it cannot go with --scheduler")
    study, monitor = load_study(study_file), monitor or Monitor()
    work = _work(study, str(study_file))
    folder = _Folder(Path(output))
    waiting: dict[int, Job] = {}
    for index, (run, inputs) in enumerate(work):
        if isinstance(inputs, InputError):
            folder.outcomes[index] = Outcome(run, error=_message(inputs))
        elif not folder.recall(index, job := Job(run, inputs)):
            waiting[index] = job
    reused = sum(outcome.summary is not None for outcome in folder.outcomes.values())
    try:
        if waiting:
            _run(waiting, folder, monitor, jobs, scheduler)
    except KeyboardInterrupt:
        if not monitor.stop.is_set():
            raise
    finally:
        folder.write_results()
    return BatchStudy(study.name, folder.ordered(), len(work), reused)


def _work(study: Study, name: str) -> list[tuple[Run, Inputs | InputError]]:
    """Each run with its inputs. If none has any, there is nothing to do, and that is an error."""
    files = InputFiles(study.folder, study.columns)
    runs = (single for run in study.runs() for single in _expanded(run, files))
    work = [(run, files.of(run)) for run in islice(runs, MAX_RUNS + 1)]
    if len(work) > MAX_RUNS:
        raise InputError(Problem(limits.exceeded("the study", MAX_RUNS, "runs"), name))
    errors = [inputs for inputs in files.known.values() if isinstance(inputs, InputError)]
    if len(errors) == len(files.known):
        raise InputError(*dict.fromkeys(problem for error in errors for problem in error.problems))
    if errors:  # a file that could not be read may hold the heading
        files.choices.announce_idle()
    elif idle := files.choices.idle():
        raise InputError(*(Problem(cause, name) for cause in idle))
    return work


def _expanded(run: Run, files: InputFiles) -> Iterator[Run]:
    if run.failed_links != EACH_LINK or isinstance(inputs := files.of(run), InputError):
        yield run
    else:
        yield from (replace(run, failed_links=(name,)) for name in inputs.network(run).link_by_id)


def _run(
    waiting: dict[int, Job],
    folder: "_Folder",
    monitor: Monitor,
    jobs: int | None,
    scheduler: str | None,
) -> None:
    indices, total = list(waiting), len(waiting) + len(folder.outcomes)
    with open_workers(monitor, jobs, scheduler, isolated=True) as workers:
        monitor.progress("Runs", len(folder.outcomes), total)
        for position, future in workers.finished(execute, list(waiting.values())):
            folder.record(indices[position], waiting[indices[position]], future)
            done = len(folder.outcomes)
            monitor.progress("Runs", done, total, f"{done:,} of {total:,}")


def _message(error: BaseException) -> str:
    """Why a run failed, on one line."""
    if isinstance(error, BrokenExecutor) or type(error).__name__ == "KilledWorker":  # Dask's
        return "the worker process died, perhaps for lack of memory"
    text = "; ".join(str(error).splitlines())
    return text if isinstance(error, RwaError) else f"{type(error).__name__}: {text}"


class _Folder:
    """The output folder, and the outcomes that it holds, by position in the study."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.outcomes: dict[int, Outcome] = {}
        self.next_write = 0.0
        try:
            (path / PLANS).mkdir(parents=True, exist_ok=True)
        except OSError as error:
            cause = f"cannot be used as the output folder: {(error.strerror or '').lower()}"
            raise InputError(Problem(cause, str(path))) from None
        check_writable(path / RESULTS)
        for folder in (path, path / PLANS):
            for scratch in folder.glob(".rwa-*.tmp"):  # from a write that a kill cut short
                scratch.unlink(missing_ok=True)

    def recall(self, index: int, job: Job) -> bool:
        """Take the outcome from an earlier plan, if there is a sound one."""
        name = f"{PLANS}/{job.plan_name}"
        try:
            stored = json.loads((self.path / name).read_bytes())["summary"]
            levels = tuple(PriorityResult(**row) for row in stored.get("priorities", ()))
            summary = Summary(**stored | {"priorities": levels})
        except (OSError, ValueError, TypeError, KeyError, AttributeError):
            return False
        self.outcomes[index] = Outcome(job.run, summary, name)
        return True

    def record(self, index: int, job: Job, future: Future[tuple[Summary, str]]) -> None:
        try:
            summary, text = future.result()
        except CancelledError:
            raise RwaError(LOST_SCHEDULER) from None
        except Exception as error:
            self.outcomes[index] = Outcome(job.run, error=_message(error))
        else:
            name = f"{PLANS}/{job.plan_name}"
            write_atomically(self.path / name, text)
            self.outcomes[index] = Outcome(job.run, summary, name)
        if time.monotonic() >= self.next_write:
            self.write_results()

    def ordered(self) -> tuple[Outcome, ...]:
        return tuple(self.outcomes[index] for index in sorted(self.outcomes))

    def write_results(self) -> None:
        """Rewrite the table, and put off the next time so that this stays a small cost."""
        started = time.monotonic()
        write_atomically(self.path / RESULTS, csv_text(outcome_rows(self.ordered())))
        self.next_write = started + 20 * (time.monotonic() - started)

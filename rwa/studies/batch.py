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
from rwa.studies.cluster import Cluster
from rwa.studies.jobs import InputFiles, Inputs, Job, execute
from rwa.studies.outcomes import BatchStudy, Outcome, outcome_rows
from rwa.studies.study import EACH_LINK, MAX_RUNS, Run, Study
from rwa.studies.study_file import load_study
from rwa.studies.workers import LOST_SCHEDULER, Workers, local_workers

RESULTS = "results.csv"
PLANS = "plans"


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
    monitor = monitor or Monitor()
    study = load_study(study_file)
    work = _runs_with_inputs(study, str(study_file))
    folder = _Folder(Path(output))
    waiting = _unfinished_jobs(work, folder)
    reused = sum(outcome.summary is not None for outcome in folder.outcomes.values())
    try:
        if waiting:
            with _open_workers(monitor, jobs, scheduler) as workers:
                _execute_all(waiting, folder, workers)
    except KeyboardInterrupt:
        if not monitor.stop.is_set():
            raise
    finally:
        folder.write_results()
    return BatchStudy(study.name, folder.ordered(), len(work), reused)


def _runs_with_inputs(study: Study, file_name: str) -> list[tuple[Run, Inputs | InputError]]:
    """Pair each run with its inputs, or with the error that reading them gave."""
    files = InputFiles(study.folder, study.columns)
    runs = islice(_expanded_runs(study, files), MAX_RUNS + 1)
    work = [(run, files.of(run)) for run in runs]
    if len(work) > MAX_RUNS:
        raise InputError(Problem(limits.exceeded("the study", MAX_RUNS, "runs"), file_name))
    _check_inputs(files, file_name)
    return work


def _expanded_runs(study: Study, files: InputFiles) -> Iterator[Run]:
    """Yield the study's runs, with one for each link in place of `failed_links: each`."""
    for run in study.runs():
        inputs = files.of(run)
        if run.failed_links == EACH_LINK and not isinstance(inputs, InputError):
            for link_id in inputs.network(run).link_by_id:
                yield replace(run, failed_links=(link_id,))
        else:
            yield run


def _check_inputs(files: InputFiles, file_name: str) -> None:
    """Refuse a study in which no run has readable inputs, or which names a column in vain."""
    errors = [inputs for inputs in files.known.values() if isinstance(inputs, InputError)]
    if len(errors) == len(files.known):
        problems = [problem for error in errors for problem in error.problems]
        raise InputError(*dict.fromkeys(problems))
    if errors:  # a file that could not be read may hold the heading
        files.choices.announce_idle()
        return
    unused_choices = files.choices.idle()
    if unused_choices:
        raise InputError(*(Problem(cause, file_name) for cause in unused_choices))


def _unfinished_jobs(
    work: list[tuple[Run, Inputs | InputError]], folder: "_Folder"
) -> dict[int, Job]:
    """Record the outcomes that are known already. Return the other runs by their positions."""
    waiting = {}
    for index, (run, inputs) in enumerate(work):
        if isinstance(inputs, InputError):
            folder.outcomes[index] = Outcome(run, error=_message(inputs))
            continue
        job = Job(run, inputs)
        if not folder.recall(index, job):
            waiting[index] = job
    return waiting


def _open_workers(monitor: Monitor, jobs: int | None, scheduler: str | None) -> Workers:
    if scheduler is None:
        return local_workers(monitor, jobs, isolated=True)
    return Cluster(monitor, scheduler)


def _execute_all(waiting: dict[int, Job], folder: "_Folder", workers: Workers) -> None:
    indices = list(waiting)
    total = len(waiting) + len(folder.outcomes)
    workers.monitor.progress("Runs", len(folder.outcomes), total)
    for position, future in workers.finished(execute, list(waiting.values())):
        index = indices[position]
        folder.record(index, waiting[index], future)
        done = len(folder.outcomes)
        workers.monitor.progress("Runs", done, total, f"{done:,} of {total:,}")


def _message(error: BaseException) -> str:
    """Say on one line why a run failed."""
    if isinstance(error, BrokenExecutor) or type(error).__name__ == "KilledWorker":  # Dask's
        return "the worker process died, perhaps for lack of memory"
    text = "; ".join(str(error).splitlines())
    return text if isinstance(error, RwaError) else f"{type(error).__name__}: {text}"


def _moves_made(run: Run, plan_json: str | bytes) -> int | None:
    if run.max_moves is None:
        return None
    return len(json.loads(plan_json).get("moves", ()))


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
        """Take the outcome from an earlier plan. Return whether there was a readable one."""
        name = f"{PLANS}/{job.plan_name}"
        try:
            text = (self.path / name).read_bytes()
            stored = json.loads(text)["summary"]
            priorities = tuple(PriorityResult(**row) for row in stored.get("priorities", ()))
            summary = Summary(**stored | {"priorities": priorities})
            moves = _moves_made(job.run, text)
        except (OSError, ValueError, TypeError, KeyError, AttributeError):
            return False
        self.outcomes[index] = Outcome(job.run, summary, name, moves=moves)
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
            self.outcomes[index] = Outcome(job.run, summary, name, moves=_moves_made(job.run, text))
        if time.monotonic() >= self.next_write:
            self.write_results()

    def ordered(self) -> tuple[Outcome, ...]:
        return tuple(self.outcomes[index] for index in sorted(self.outcomes))

    def write_results(self) -> None:
        """Rewrite the table, and wait long enough before the next time to keep this cheap."""
        started = time.monotonic()
        write_atomically(self.path / RESULTS, csv_text(outcome_rows(self.ordered())))
        seconds = time.monotonic() - started
        self.next_write = started + 20 * seconds

"""GNPy in a process of its own, so that a file which crashes or hangs it ends in a message.

One such process serves all the networks of this one, and ends when this one does. Questions and
answers go through its standard input and output, pickled.
"""

import atexit
import logging
import os
import pickle
import queue
import signal
import subprocess
import sys
import tempfile
import threading
import time
from functools import cache
from logging.handlers import QueueHandler
from typing import Any, NamedTuple

from rwa.errors import InputError, Problem
from rwa.model.equipment import GnpyLibrary
from rwa.physics.blueprint import Blueprint
from rwa.physics.store import digest

TIMEOUT_S = 120.0  # for any one answer
TIMEOUT_S_PER_LINE = 1.0  # is added to that, since GNPy may have to design the network first
_PARENT_CHECK_S = 0.5
_KEPT_NETWORKS = 4  # designed ones; the one that was asked about longest ago goes
_QUOTED_CHARACTERS = 400  # of the last line that GNPy printed, in a message


class _Question(NamedTuple):
    network: str  # its digest
    files: tuple[Blueprint, GnpyLibrary] | None  # sent only when the process does not have them
    method: str  # of `Simulator`
    arguments: tuple[Any, ...]


class _Answer(NamedTuple):
    value: Any = None
    problems: tuple[Problem, ...] = ()
    notices: tuple[str, ...] = ()
    needs_files: bool = False


class _NoAnswer(Exception):
    """The process died, or was too slow. The argument says which, in words."""


class RemoteSimulator:
    """Stands for the `Simulator` of one network. Any thread may ask it."""

    def __init__(self, blueprint: Blueprint, library: GnpyLibrary) -> None:
        self._blueprint = blueprint
        self._library = library
        added = blueprint.added, blueprint.connections
        lines = blueprint.lines, blueprint.layout.file
        self._network = digest(library, library.content, blueprint.digest(), added, lines)

    def ask(self, method: str, *arguments: Any) -> Any:
        """Call a method of the simulator. Whatever goes wrong raises `InputError`."""
        question = _Question(self._network, None, method, arguments)
        seconds = TIMEOUT_S + TIMEOUT_S_PER_LINE * len(self._blueprint.lines)
        process = _process_of(os.getpid())
        try:
            answer = process.exchange(question, seconds)
            if answer.needs_files:
                files = self._blueprint, self._library
                answer = process.exchange(question._replace(files=files), seconds)
        except _NoAnswer as end:
            raise InputError(self._failure(method, str(end))) from None
        for notice in answer.notices:
            logging.getLogger("rwa").warning("%s", notice)
        if answer.problems:
            raise InputError(*answer.problems)
        return answer.value

    def _failure(self, method: str, end: str) -> Problem:
        network_file = self._blueprint.layout.file
        if method == "mode" or not network_file:
            return Problem(f"with this equipment library, GNPy {end}", self._library.file or None)
        return Problem(f"with this network, GNPy {end}", network_file)


class _GnpyProcess:
    """Started when it is first needed, and again after it has died."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._child: subprocess.Popen[bytes] | None = None
        self._printed = tempfile.TemporaryFile(buffering=0)  # noqa: SIM115 - closed at exit
        atexit.register(self._printed.close)
        atexit.register(self._stop)

    def exchange(self, question: _Question, seconds: float) -> _Answer:
        with self._lock:
            if self._child is None or self._child.poll() is not None:
                self._stop()
                self._child = self._start()
            child = self._child
            assert child.stdin and child.stdout
            self._printed.seek(0)
            self._printed.truncate()
            timer = threading.Timer(seconds, child.kill)
            timer.daemon = True
            timer.start()
            try:
                child.stdin.write(pickle.dumps(question))
                child.stdin.flush()
                return pickle.load(child.stdout)
            except (EOFError, OSError, pickle.UnpicklingError):
                timer.join(0.1)  # so that one which has just killed the process counts as done
                self._stop()
                if timer.is_alive():
                    raise _NoAnswer("crashed" + self._last_printed()) from None
                raise _NoAnswer(f"gave no answer in {seconds:.0f} s") from None
            except BaseException:  # such as Ctrl-C; the answer must not go to the next question
                self._stop()
                raise
            finally:
                timer.cancel()

    def _start(self) -> subprocess.Popen[bytes]:
        program = f"from {__name__} import serve; serve()"
        return subprocess.Popen(
            [sys.executable, "-P", "-c", program],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._printed,
            env={**os.environ, "PYTHONPATH": os.pathsep.join(sys.path)},
            start_new_session=True,  # Ctrl-C is for the planner, which still needs the answers
        )

    def _stop(self) -> None:
        if self._child:
            self._child.kill()
            self._child.communicate()
            self._child = None

    def _last_printed(self) -> str:
        self._printed.seek(0)
        lines = self._printed.read().decode(errors="replace").strip().splitlines()
        return f", after printing: {lines[-1][:_QUOTED_CHARACTERS]}" if lines else ""


@cache
def _process_of(pid: int) -> _GnpyProcess:
    """A fork must not share the process of its parent."""
    return _GnpyProcess()


def serve() -> None:
    """Answer questions until the asking process closes its end."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_end_with_parent, args=[os.getppid()], daemon=True).start()
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # GNPy's own printing must not get among the answers
    logging.getLogger("gnpy").setLevel(logging.CRITICAL + 1)
    records: queue.SimpleQueue[logging.LogRecord] = queue.SimpleQueue()
    logging.getLogger("rwa").addHandler(QueueHandler(records))
    simulators: dict[str, Any] = {}
    while True:
        try:
            question = pickle.load(sys.stdin.buffer)
        except EOFError:
            return
        answer = _answer(question, simulators)
        notices = tuple(records.get().getMessage() for _ in range(records.qsize()))
        answers.write(pickle.dumps(answer._replace(notices=notices)))
        answers.flush()


def _end_with_parent(parent: int) -> None:
    """A parent that is killed cannot stop this process, which may be deep in a long task."""
    while os.getppid() == parent:
        time.sleep(_PARENT_CHECK_S)
    os._exit(1)


def _answer(question: _Question, simulators: dict[str, Any]) -> _Answer:
    """`simulators` holds those that were asked last, in that order."""
    from rwa.physics.simulator import Simulator

    try:
        simulator = simulators.pop(question.network, None)
        if simulator is None and question.files is None:
            return _Answer(needs_files=True)
        if question.files is not None:
            simulator = Simulator(*question.files)
        simulators[question.network] = simulator
        if len(simulators) > _KEPT_NETWORKS:
            del simulators[next(iter(simulators))]
        return _Answer(getattr(simulator, question.method)(*question.arguments))
    except InputError as error:
        return _Answer(problems=error.problems)

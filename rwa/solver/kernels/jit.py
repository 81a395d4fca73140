"""The decorators that compile kernels, and the cache that keeps the result.

Kernels run without Numba's reference counting, whose atomic operations would cost more than
many of them do. They therefore allocate nothing: callers hand them their scratch arrays.
"""

import logging
import time
from collections.abc import Callable
from typing import Any, TypeVar

import numba
from numba.core import event, types
from numpy.typing import NDArray

from rwa.solver.kernels.cache import keep_on_disk

Function = TypeVar("Function", bound=Callable[..., Any])
Array = NDArray[Any]

_OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It releases the GIL and is cached on disk."""
    compiled = _compile(function, nogil=True)
    keep_on_disk(compiled)
    return compiled


def part(function: Function) -> Function:
    """Compile a function that only kernels call."""
    return _compile(function, no_cpython_wrapper=True)


def inline(function: Function) -> Function:
    """Compile a small function that only kernels call, into each of its callers."""
    return _compile(function, no_cpython_wrapper=True, forceinline=True)


def view(function: Function) -> Function:
    """Like `inline`, for a function that returns a slice, which no uncounted call may do."""
    return _compile(function, inline="always")


def _compile(function: Callable[..., Any], **options: Any) -> Any:
    """Numba would compile a copy for each constant and integer width that a kernel passes."""
    compiled = numba.njit(**_OPTIONS, **options)(function)
    resolve = compiled.get_call_template

    def widen(kind: Any) -> Any:
        return types.int64 if isinstance(kind, types.Integer) else types.unliteral(kind)

    compiled.get_call_template = lambda kinds, named: resolve(tuple(map(widen, kinds)), named)
    return compiled


class _Compilations(event.Listener):
    """Times compilation, and says why the run is slow when a kernel is not in the cache."""

    seconds = 0.0
    _depth = 0

    def on_start(self, started: Any) -> None:
        if self._depth == 0 and _is_ours(started):
            if not self.seconds:
                logging.getLogger("rwa").warning(
                    "Compiling the solver for this machine. This happens once, "
                    "and takes under a minute."
                )
            self._since = time.monotonic()
        self._depth += _is_ours(started)

    def on_end(self, ended: Any) -> None:
        self._depth -= _is_ours(ended)
        if self._depth == 0 and _is_ours(ended):
            self.seconds += time.monotonic() - self._since


def _is_ours(compilation: Any) -> bool:
    return str(compilation.data["dispatcher"].py_func.__module__).startswith("rwa.")


compilations = _Compilations()
event.register("numba:compile", compilations)

"""The decorators that compile kernels, and the cache that keeps the result.

Kernels run without Numba's reference counting, whose atomic operations would cost more than
many of them do. They therefore allocate nothing: callers hand them their scratch arrays.
"""

import getpass
import hashlib
import logging
import os
import sys
import tempfile
import time
from collections.abc import Callable
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any, TypeVar

import numba
from numba.core import event, types
from numpy.typing import NDArray

Function = TypeVar("Function", bound=Callable[..., Any])
Array = NDArray[Any]

_OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It releases the GIL and is cached on disk."""
    compiled = _compile(function, nogil=True)
    root = _cache_root()
    if root is not None:
        # Numba notices changes to a kernel's own file only, not to the files that it calls into.
        before = numba.config.CACHE_DIR  # type: ignore[attr-defined]
        numba.config.CACHE_DIR = str(root / _fingerprint(function.__module__))  # type: ignore[attr-defined]
        try:
            compiled.enable_caching()
        finally:
            numba.config.CACHE_DIR = before  # type: ignore[attr-defined]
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


@cache
def _cache_root() -> Path | None:
    """The first usable cache folder. None of them is inside the installation."""
    home = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA") or "~/.cache"
    uid = os.getuid() if hasattr(os, "getuid") else None
    fallback = Path(tempfile.gettempdir(), f"rwa-cache-{getpass.getuser() if uid is None else uid}")
    for name in (os.environ.get("RWA_CACHE_DIR"), os.path.join(home, "rwa"), fallback):
        if not name or (folder := Path(os.path.expanduser(name))).parts[0] == "~":
            continue
        try:
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            continue
        # The cache holds code, so a folder that someone else left in a shared place is not used.
        if folder != fallback or uid in (None, folder.stat().st_uid):
            return folder
    return None


@cache
def _fingerprint(module_name: str) -> str:
    """A digest of a module's source, and of all that it has imported from this package."""
    module = sys.modules[module_name]
    digest = hashlib.sha256(numba.__version__.encode() + Path(str(module.__file__)).read_bytes())
    homes = {
        value.__name__ if isinstance(value, ModuleType) else str(getattr(value, "__module__", ""))
        for value in vars(module).values()
    }
    for name in sorted(homes - {module_name}):
        if name.startswith("rwa."):
            digest.update(_fingerprint(name).encode())
    return digest.hexdigest()[:16]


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

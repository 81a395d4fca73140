"""Compiled kernels on disk: one checked file for each, under a key that tells when it is stale.

A lock on each makes processes that need the same kernel at the same moment compile it once.
"""

import hashlib
import os
import pickle
import re
import shutil
import time
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
from llvmlite import binding
from numba.core import caching, compiler, serialize
from numba.core.runtime import rtsys

from rwa.cache import cache_folder
from rwa.solver.kernels.waiting import compilations

_PACKAGE = Path(__file__).resolve().parents[2]
_IMPORT = re.compile(r"^ *(?:from|import) rwa\.([\w.]+)(?: import (\([^)]*|.*))?", re.MULTILINE)
_NUMBA_SETTINGS = "BOUNDSCHECK", "CPU_NAME", "CPU_FEATURES", "OPT"
_DIGEST_BYTES = 32  # A file starts with a digest of the rest of it.
_KEY_DIGITS = 24  # A file is named "<kernel>-<key>.kernel".
_LOCK_SECONDS = 120  # After this, a process stops waiting for another and compiles for itself.
_KEPT_SECONDS = 30 * 86_400  # A file is removed once it has gone unused for this long.
_KEPT_VERSIONS = 12  # No more versions of one kernel are kept.


class KernelCache(caching.NullCache):
    """Numba asks to load a kernel, and if there is none compiles it and asks to save it."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._module = function.__module__.removeprefix("rwa.")
        self._name = function.__name__
        self._lock: Any = None

    def load_overload(self, signature: Any, context: Any) -> Any:
        """The compiled kernel, or None. After None, the lock is held until the kernel is saved."""
        # Numba's own cache imports the whole compiler here, which loading has no use for.
        rtsys.initialize(context)
        path = self._path(signature)
        found = _load(path, context) if path else None
        if found:
            return found
        compilations.begin(self._name)
        if path and self._acquire(path):
            # Another process may have compiled the kernel while this one waited for the lock.
            found = _load(path, context)
            if found:
                self.release()
        return found

    def save_overload(self, signature: Any, result: Any) -> None:
        """Write the kernel's file, if the disk allows it, and release the lock."""
        path = self._path(signature)
        if path:
            content = serialize.dumps(result._reduce())
            unfinished = path.with_suffix(f".{os.getpid()}")
            with suppress(OSError):
                unfinished.write_bytes(hashlib.sha256(content).digest() + content)
                unfinished.replace(path)
                _prune(path)
        self.release()

    def release(self) -> None:
        """Give up the lock, and stop counting the time as compilation."""
        if self._lock:
            self._lock.release()
        self._lock = None
        compilations.end()

    def _acquire(self, path: Path) -> bool:
        """Wait for the lock on a kernel's file. Return whether it was obtained."""
        from filelock import FileLock

        with suppress(OSError, NotImplementedError):  # A time-out is an OSError.
            path.parent.mkdir(exist_ok=True)
            self._lock = FileLock(path.with_suffix(".lock"), thread_local=False)
            return bool(self._lock.acquire(_LOCK_SECONDS))
        return False

    def _path(self, signature: Any) -> Path | None:
        """The file for these argument types, or None if there is no folder for the cache."""
        depends_on = _machine(), fingerprint(_PACKAGE, self._module), str(signature)
        key = hashlib.sha256(repr(depends_on).encode()).hexdigest()[:_KEY_DIGITS]
        root = cache_folder()
        if root is None:
            return None
        return root / "kernels" / f"{self._name}-{key}.kernel"


def _load(path: Path, context: Any) -> Any:
    """The kernel in a file, or None if the file is missing or damaged."""
    with suppress(OSError):
        stored = path.read_bytes()
        digest, content = stored[:_DIGEST_BYTES], stored[_DIGEST_BYTES:]
        if hashlib.sha256(content).digest() == digest:
            with suppress(OSError):
                path.touch()  # This records the use, for `_prune`.
            return compiler.CompileResult._rebuild(context, *pickle.loads(content))
    return None


def _prune(newest: Path) -> None:
    """Remove what has long gone unused, and the oldest versions of the kernel in this file."""
    folder = newest.parent
    now = time.time()
    expiry = now - _KEPT_SECONDS
    last_used = {path: path.stat().st_mtime for path in folder.glob(f"*-{'?' * _KEY_DIGITS}.*")}
    unwanted = {path for path, when in last_used.items() if when < expiry}

    kernel_name = newest.name.partition("-")[0]
    versions = list(folder.glob(f"{kernel_name}-*.kernel"))
    versions.sort(key=lambda path: last_used.get(path, now))
    for old in versions[:-_KEPT_VERSIONS]:
        unwanted |= {old, old.with_suffix(".lock")}

    for path in unwanted:
        path.unlink(missing_ok=True)
    _prune_numba_folders(folder.parent, expiry)


def _prune_numba_folders(root: Path, expiry: float) -> None:
    """Remove the folders that hold only files of Numba's own cache, all older than `expiry`."""

    def is_expired(file: Path) -> bool:
        return file.suffix in (".nbi", ".nbc") and file.stat().st_mtime < expiry

    for folder in root.glob("[0-9a-f]" * 16):
        files = [path for path in folder.rglob("*") if path.is_file()]
        if files and all(map(is_expired, files)):
            shutil.rmtree(folder)


@cache
def fingerprint(package: Path, module: str) -> str:
    """A digest of a module's source, and of every module of the package that it imports."""
    digest = hashlib.sha256()
    pending = [module]
    seen = set()
    while pending:
        name = pending.pop()
        if name in seen:
            continue
        seen.add(name)
        source, imports = _read(package, name)
        digest.update(source)
        pending += imports
    return digest.hexdigest()[:16]


@cache
def _read(package: Path, module: str) -> tuple[bytes, list[str]]:
    """A module's source and what it imports. Both are empty for a name that is not a module."""
    path = package.joinpath(*module.split("."))
    for file in path.with_suffix(".py"), path / "__init__.py":
        if file.is_file():
            source = file.read_bytes()
            return source, _imports(package, source.decode())
    return b"", []


def _imports(package: Path, source: str) -> list[str]:
    """The modules of the package that some source may import."""
    imports = []
    for module, names in _IMPORT.findall(source):
        imports.append(module)
        if package.joinpath(*module.split(".")).is_dir():
            # What is imported from a folder may itself be a module.
            imports += [f"{module}.{name}" for name in re.findall(r"\w+", names)]
    return imports


@cache
def _machine() -> str:
    """A digest of all else that machine code depends on: the processor and the compiler."""
    processor = binding.get_host_cpu_name(), binding.get_host_cpu_features().flatten()
    settings = [str(getattr(numba.config, name)) for name in _NUMBA_SETTINGS]
    description = repr((processor, numba.__version__, settings))
    return hashlib.sha256(description.encode()).hexdigest()[:16]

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
_DIGEST_BYTES = 32
_LOCK_SECONDS = 120  # after which a process stops waiting for another, and compiles for itself
_KEPT_SECONDS = 30 * 86_400  # since an entry was last used
_KEPT_VERSIONS = 12  # of each kernel


class KernelCache(caching.NullCache):
    """Numba asks to load a kernel, and if there is none compiles it and asks to save it."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._module, self._name = function.__module__.removeprefix("rwa."), function.__name__
        self._lock: Any = None

    def load_overload(self, signature: Any, context: Any) -> Any:
        # Numba's own cache imports the whole compiler here, which loading has no use for.
        rtsys.initialize(context)
        if (path := self._path(signature)) and (found := _load(path, context)):
            return found
        compilations.begin(self._name)
        if path and self._acquire(path) and (found := _load(path, context)):
            self.release()
            return found
        return None

    def save_overload(self, signature: Any, result: Any) -> None:
        if path := self._path(signature):
            content, scratch = (
                serialize.dumps(result._reduce()),
                path.with_suffix(f".{os.getpid()}"),
            )
            with suppress(OSError):
                scratch.write_bytes(hashlib.sha256(content).digest() + content)
                scratch.replace(path)
                _prune(path)
        self.release()

    def release(self) -> None:
        if self._lock:
            self._lock.release()
        self._lock = None
        compilations.end()

    def _acquire(self, path: Path) -> bool:
        from filelock import FileLock

        with suppress(OSError, NotImplementedError):  # a time-out is the first
            path.parent.mkdir(exist_ok=True)
            self._lock = FileLock(path.with_suffix(".lock"), thread_local=False)
            return bool(self._lock.acquire(_LOCK_SECONDS))
        return False

    def _path(self, signature: Any) -> Path | None:
        key = repr((_machine(), fingerprint(_PACKAGE, self._module), str(signature))).encode()
        root = cache_folder()
        return (
            root
            and root / "kernels" / f"{self._name}-{hashlib.sha256(key).hexdigest()[:24]}.kernel"
        )


def _load(path: Path, context: Any) -> Any:
    """None if the file is missing or damaged."""
    with suppress(OSError):
        content = path.read_bytes()
        if hashlib.sha256(content[_DIGEST_BYTES:]).digest() == content[:_DIGEST_BYTES]:
            with suppress(OSError):
                path.touch()
            return compiler.CompileResult._rebuild(context, *pickle.loads(content[_DIGEST_BYTES:]))
    return None


def _prune(newest: Path) -> None:
    """Remove what has long gone unused, and the oldest versions of this kernel."""
    used = {
        path: path.stat().st_mtime for path in newest.parent.glob("*-????????????????????????.*")
    }
    versions = sorted(
        newest.parent.glob(f"{newest.name.partition('-')[0]}-*.kernel"),
        key=lambda path: used.get(path, time.time()),
    )
    stale = {path for path, when in used.items() if when < time.time() - _KEPT_SECONDS}
    for path in stale.union(
        versions[:-_KEPT_VERSIONS], (old.with_suffix(".lock") for old in versions[:-_KEPT_VERSIONS])
    ):
        path.unlink(missing_ok=True)
    for folder in newest.parents[1].glob("[0-9a-f]" * 16):  # as Numba's own cache laid them out
        files = [path for path in folder.rglob("*") if path.is_file()]
        if files and all(
            f.suffix in (".nbi", ".nbc") and f.stat().st_mtime < time.time() - _KEPT_SECONDS
            for f in files
        ):
            shutil.rmtree(folder)


@cache
def fingerprint(package: Path, module: str) -> str:
    """A digest of a module's source, and of every module of the package that it imports."""
    digest, pending, seen = hashlib.sha256(), [module], set()
    while pending:
        if (name := pending.pop()) not in seen:
            seen.add(name)
            source, imports = _read(package, name)
            digest.update(source)
            pending += imports
    return digest.hexdigest()[:16]


@cache
def _read(package: Path, module: str) -> tuple[bytes, list[str]]:
    """A module's source and what it imports. A name that is no module's has neither."""
    path = package.joinpath(*module.split("."))
    file = next((f for f in (path.with_suffix(".py"), path / "__init__.py") if f.is_file()), None)
    source, imports = file.read_bytes() if file else b"", []
    for home, names in _IMPORT.findall(source.decode()):
        is_package = package.joinpath(*home.split(".")).is_dir()
        imports += [home, *(f"{home}.{name}" for name in re.findall(r"\w+", names) if is_package)]
    return source, imports


@cache
def _machine() -> str:
    """A digest of all else that machine code depends on: the processor and the compiler."""
    processor = binding.get_host_cpu_name(), binding.get_host_cpu_features().flatten()
    settings = [str(getattr(numba.config, name)) for name in _NUMBA_SETTINGS]
    return hashlib.sha256(repr((processor, numba.__version__, settings)).encode()).hexdigest()[:16]

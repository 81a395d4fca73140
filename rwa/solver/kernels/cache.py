"""Where compiled kernels are kept, and the key that tells when they are out of date."""

import getpass
import hashlib
import os
import re
import tempfile
from functools import cache
from pathlib import Path
from typing import Any

import numba
from llvmlite import binding

_PACKAGE = Path(__file__).resolve().parents[2]
_IMPORT = re.compile(r"^ *(?:from|import) rwa\.([\w.]+)(?: import (\([^)]*|.*))?", re.MULTILINE)
_NUMBA_SETTINGS = "BOUNDSCHECK", "CPU_NAME", "CPU_FEATURES", "OPT"


def keep_on_disk(kernel: Any) -> None:
    """Cache a kernel. Numba alone would notice changes to the kernel's own file only."""
    if (root := _root()) is None:
        return
    config: Any = numba.config
    before, module = config.CACHE_DIR, kernel.py_func.__module__.removeprefix("rwa.")
    config.CACHE_DIR = str(root / _machine() / fingerprint(_PACKAGE, module))
    try:
        kernel.enable_caching()
    finally:
        config.CACHE_DIR = before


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


@cache
def _root() -> Path | None:
    """The first usable cache folder. None of them is inside the installation."""
    home = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA") or "~/.cache"
    uid = os.getuid() if hasattr(os, "getuid") else None
    fallback = Path(tempfile.gettempdir(), f"rwa-cache-{getpass.getuser() if uid is None else uid}")
    for name in (os.environ.get("RWA_CACHE_DIR"), os.path.join(home, "rwa"), fallback):
        if not name or (expanded := os.path.expanduser(name)).startswith("~"):
            continue
        try:
            (folder := Path(expanded).absolute()).mkdir(mode=0o700, parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            continue
        # The cache holds code, so a folder that someone else left in a shared place is not used.
        if folder != fallback or uid in (None, folder.stat().st_uid):
            return folder
    return None

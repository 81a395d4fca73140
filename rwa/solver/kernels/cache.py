"""Where compiled kernels are kept, and the key that tells when they are out of date."""

import hashlib
import re
from functools import cache
from pathlib import Path
from typing import Any

import numba
from llvmlite import binding

from rwa.cache import cache_folder

_PACKAGE = Path(__file__).resolve().parents[2]
_IMPORT = re.compile(r"^ *(?:from|import) rwa\.([\w.]+)(?: import (\([^)]*|.*))?", re.MULTILINE)
_NUMBA_SETTINGS = "BOUNDSCHECK", "CPU_NAME", "CPU_FEATURES", "OPT"


def keep_on_disk(kernel: Any) -> None:
    """Cache a kernel. Numba alone would notice changes to the kernel's own file only."""
    if (root := cache_folder()) is None:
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

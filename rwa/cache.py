"""The folder in which compiled kernels and signal figures are kept between runs."""

import getpass
import os
import tempfile
from functools import cache
from pathlib import Path


@cache
def cache_folder() -> Path | None:
    """The first usable cache folder. None of them is inside the installation."""
    home = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA") or "~/.cache"
    uid = os.getuid() if hasattr(os, "getuid") else None
    user = getpass.getuser() if uid is None else uid
    fallback = Path(tempfile.gettempdir(), f"rwa-cache-{user}")
    for name in (os.environ.get("RWA_CACHE_DIR"), os.path.join(home, "rwa"), fallback):
        folder = _writable_folder(name) if name else None
        if folder is None:
            continue
        # The cache holds code, so a folder that someone else left in a shared place is not used.
        if folder != fallback or uid in (None, folder.stat().st_uid):
            return folder
    return None


def _writable_folder(name: str | Path) -> Path | None:
    """The folder of this name, made if need be; None if no file can be written in it."""
    expanded = os.path.expanduser(name)
    if expanded.startswith("~"):  # the user has no home folder
        return None
    try:
        folder = Path(expanded).absolute()
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return None
    return folder

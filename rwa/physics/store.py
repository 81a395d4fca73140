"""Figures kept between runs, in one SQLite file for each library and version of GNPy."""

import hashlib
import os
import sqlite3
import zlib
from collections.abc import Iterable, Iterator, Mapping
from contextlib import closing, contextmanager, suppress
from pathlib import Path

from rwa import limits
from rwa.cache import cache_folder

MOST_FILES = 8  # those that were used longest ago are deleted
MOST_BYTES = 64 * limits.MIB  # a file that has grown past this starts afresh
_WAIT_S = 5.0  # for another process that is writing


def digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:32]


class FigureStore:
    """It never fails: what cannot be read is missing, and what cannot be written is not kept."""

    def __init__(self, name: str | None) -> None:
        """With no name, nothing is read or kept."""
        root = name and cache_folder()
        self._path = root / "signal-quality" / f"{name}.sqlite" if root else None
        if self._path:
            with suppress(OSError):
                _tidy(self._path)

    def read(self, keys: Iterable[str]) -> dict[str, bytes]:
        found = {}
        if self._path:
            with _opened(self._path) as database:
                for key in keys:
                    for (packed,) in database.execute("SELECT value FROM kept WHERE key=?", [key]):
                        with suppress(zlib.error, TypeError):
                            if (data := zlib.decompress(packed)).startswith(key.encode()):
                                found[key] = data[len(key) :]
        return found

    def write(self, entries: Mapping[str, bytes]) -> None:
        """Each value is packed with its key, under a checksum."""
        if self._path and entries:
            rows = [(key, zlib.compress(key.encode() + data, 1)) for key, data in entries.items()]
            with _opened(self._path) as database:
                database.executemany("REPLACE INTO kept VALUES (?, ?)", rows)


@contextmanager
def _opened(path: Path) -> Iterator[sqlite3.Connection]:
    """An empty database in memory stands in for a file that cannot be opened."""
    with closing(_connect(path) or _prepared(":memory:")) as database, _forgiving(path), database:
        yield database


def _connect(path: Path) -> sqlite3.Connection | None:
    with _forgiving(path):
        return _prepared(path)
    return None


def _prepared(path: Path | str) -> sqlite3.Connection:
    database = sqlite3.connect(path, timeout=_WAIT_S)
    try:
        database.execute("PRAGMA synchronous=OFF")
        database.execute("CREATE TABLE IF NOT EXISTS kept (key TEXT PRIMARY KEY, value BLOB)")
    except sqlite3.Error:
        database.close()
        raise
    return database


@contextmanager
def _forgiving(path: Path) -> Iterator[None]:
    try:
        yield
    except sqlite3.OperationalError:  # busy, full or read-only
        pass
    except sqlite3.DatabaseError:  # damaged
        with suppress(OSError):
            path.unlink()


def _tidy(path: Path) -> None:
    path.parent.mkdir(exist_ok=True)
    if path.exists():
        path.unlink() if path.stat().st_size > MOST_BYTES else path.touch()
    others = sorted(set(path.parent.glob("*.sqlite")) - {path}, key=os.path.getmtime, reverse=True)
    for old in others[MOST_FILES - 1 :]:
        old.unlink()

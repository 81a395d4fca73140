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
        root = cache_folder() if name else None
        self._path = root / "signal-quality" / f"{name}.sqlite" if root else None
        if self._path:
            with suppress(OSError):
                _tidy(self._path)

    def read(self, keys: Iterable[str]) -> dict[str, bytes]:
        found: dict[str, bytes] = {}
        if not self._path:
            return found
        with _opened(self._path) as database:
            for key in keys:
                row = database.execute("SELECT value FROM kept WHERE key=?", [key]).fetchone()
                data = _unpacked(key, row[0]) if row else None
                if data is not None:
                    found[key] = data
        return found

    def write(self, entries: Mapping[str, bytes]) -> None:
        """Each value is packed with its key, under a checksum."""
        if self._path and entries:
            rows = [(key, zlib.compress(key.encode() + data, 1)) for key, data in entries.items()]
            with _opened(self._path) as database:
                database.executemany("REPLACE INTO kept VALUES (?, ?)", rows)


def _unpacked(key: str, packed: bytes) -> bytes | None:
    """A stored value; None if it is damaged, or belongs to another key."""
    try:
        data = zlib.decompress(packed)
    except (zlib.error, TypeError):
        return None
    return data[len(key) :] if data.startswith(key.encode()) else None


@contextmanager
def _opened(path: Path) -> Iterator[sqlite3.Connection]:
    """An empty database in memory stands in for a file that cannot be opened."""
    database = _connect(path) or _prepared(":memory:")
    with closing(database), _ignoring_failures(path), database:  # the last of these commits
        yield database


def _connect(path: Path) -> sqlite3.Connection | None:
    with _ignoring_failures(path):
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
def _ignoring_failures(path: Path) -> Iterator[None]:
    try:
        yield
    except sqlite3.OperationalError:  # busy, full or read-only
        pass
    except sqlite3.DatabaseError:  # damaged
        with suppress(OSError):
            path.unlink()


def _tidy(path: Path) -> None:
    """Mark a file as just used, or delete it if it is too large. Delete the oldest of the rest."""
    path.parent.mkdir(exist_ok=True)
    if path.exists():
        if path.stat().st_size > MOST_BYTES:
            path.unlink()
        else:
            path.touch()
    others = sorted(set(path.parent.glob("*.sqlite")) - {path}, key=os.path.getmtime, reverse=True)
    for old in others[MOST_FILES - 1 :]:
        old.unlink()

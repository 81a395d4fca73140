"""The cache of figures survives damage and company, and stays small."""

import os
import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest

from rwa.physics import store
from rwa.physics.store import FigureStore


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setattr(store, "cache_folder", lambda: tmp_path)
    return tmp_path / "signal-quality"


def test_a_damaged_file_is_rebuilt(folder):
    FigureStore("x").write({"a": b"1"})
    (folder / "x.sqlite").write_bytes(b"not a database" * 100)
    assert FigureStore("x").read(["a"]) == {}
    FigureStore("x").write({"a": b"2"})
    assert FigureStore("x").read(["a", "b"]) == {"a": b"2"}


def test_a_damaged_entry_is_missing(folder):
    FigureStore("x").write({"a": b"1", "b": b"2", "c": b"3"})
    with closing(sqlite3.connect(folder / "x.sqlite")) as database, database:
        database.execute("UPDATE kept SET value = x'0102' WHERE key = 'a'")
        database.execute(
            "UPDATE kept SET value = (SELECT value FROM kept WHERE key = 'c') WHERE key = 'b'"
        )
    assert FigureStore("x").read("abc") == {"c": b"3"}


def test_writers_at_once_lose_nothing(folder):
    entries = {str(number): bytes([number]) for number in range(24)}
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda key: FigureStore("x").write({key: entries[key]}), entries))
    assert FigureStore("x").read(entries) == entries


def test_old_and_large_files_go(folder, monkeypatch):
    for number in range(store.MOST_FILES + 2):
        FigureStore(str(number)).write({"a": b"1"})
        os.utime(folder / f"{number}.sqlite", (number, number))
    assert sorted(int(path.stem) for path in folder.iterdir()) == [*range(2, store.MOST_FILES + 2)]
    monkeypatch.setattr(store, "MOST_BYTES", 1)
    assert FigureStore("2").read(["a"]) == {}


def test_a_folder_that_cannot_be_made_only_loses_the_cache(folder):
    folder.write_text("in the way")
    FigureStore("x").write({"a": b"1"})
    assert FigureStore("x").read(["a"]) == {}

"""Harmless changes to a file leave its reading as it was. Damage is read soundly or refused."""

import codecs
import io
import json
import random
import re
import zipfile

import format_samples as samples
import pytest
from format_samples import workbook, write

from rwa import Demands, InputError
from rwa.formats import load_demands, load_plan, load_problem, load_topology, plan_to_json
from rwa.model.validate import check_problem

# The readers that must accept each sample while it is undamaged.
READERS_OF = {
    **dict.fromkeys(("TOPOLOGY", "LINK_LIST", "GML", "GRAPHML", "GNPY_NETWORK"), ("topology",)),
    **dict.fromkeys(("DEMANDS", "DEMAND_LIST", "MATRIX", "GNPY_SERVICES"), ("demands",)),
    **dict.fromkeys(("SNDLIB", "SNDLIB_XML", "NODE_LINK", "NET2PLAN"), ("topology", "problem")),
    **dict.fromkeys(("MIN_RWA", "EDP", "workbook"), ("topology", "problem")),
    **dict.fromkeys(("INVENTORY", "plan"), ("plan",)),
}
JUNK = ["", "-1", "0", "1e999", "nan", "9" * 30, "null", "[]", "{}", '"', "[[1]]", "é", "²", "\n"]
TEXT_ROUNDS = 150
WORKBOOK_ROUNDS = 60
# The least shares of each sample's damaged copies that must be accepted and refused.
LEAST_ACCEPTED = 0.04
LEAST_REFUSED = 0.25


def test_every_sample_is_covered():
    assert {name for name in dir(samples) if name.isupper()} <= READERS_OF.keys()


@pytest.mark.parametrize("name", READERS_OF)
def test_harmless_changes_leave_the_reading_as_it_was(tmp_path, name):
    original, topology = sample(tmp_path, name)
    clean = readings(write(tmp_path, original), topology)
    assert clean.keys() >= set(READERS_OF[name])
    for change, data in harmless_changes(original).items():
        assert data != original, change
        assert readings(write(tmp_path, data), topology) == clean, change


@pytest.mark.parametrize("name", READERS_OF)
def test_damaged_files_are_read_soundly_or_refused(tmp_path, name):
    original, topology = sample(tmp_path, name)
    rounds = WORKBOOK_ROUNDS if name == "workbook" else TEXT_ROUNDS
    rng = random.Random(name)
    accepted = 0
    for _ in range(rounds):
        data = original
        while data == original:
            data = damaged_inside(data, rng) if name == "workbook" else damaged(data, rng)
        if rng.random() < 0.3:
            data = damaged(data, rng)
        if readings(write(tmp_path, data), topology).keys() >= set(READERS_OF[name]):
            accepted += 1
    assert accepted >= LEAST_ACCEPTED * rounds
    assert rounds - accepted >= LEAST_REFUSED * rounds


def sample(folder, name):
    """Return the bytes of a sample, and the topology that its demands or lightpaths are on."""
    network = samples.GNPY_NETWORK if name == "GNPY_SERVICES" else samples.TOPOLOGY
    topology = load_topology(write(folder, network))
    if name == "workbook":
        return workbook(Links=samples.LINK_LIST, Matrix=samples.MATRIX), topology
    if name == "plan":
        plan = load_plan(write(folder, samples.INVENTORY), topology)
        return json.dumps(json.loads(plan_to_json(plan)), indent=1).encode(), topology
    return getattr(samples, name).encode(), topology


def readings(path, topology):
    """Return what each reader that accepts the file makes of it.

    What a reader accepts must be valid, and a refusal must be an `InputError` that names the file.
    """
    readers = {
        "topology": lambda: (load_topology(path), Demands(())),
        "problem": lambda: load_problem(path, line_rate=100),
        "demands": lambda: (topology, load_demands(path, topology, line_rate=100)),
        "plan": lambda: load_plan(path, topology),
    }
    found = {}
    for kind, read in readers.items():
        try:
            result = read()
        except InputError as error:
            assert str(path) in str(error)
            continue
        if kind == "plan":
            result = plan_to_json(result)
        else:
            check_problem(*result)
        found[kind] = result
    return found


def harmless_changes(data):
    """Return copies of a file as other programs might save it, by the name of the change."""
    if zipfile.is_zipfile(io.BytesIO(data)):
        parts = unpacked(data)
        indented = {name: part.replace(b"<row ", b"\n  <row ") for name, part in parts.items()}
        return {
            "parts in reverse order": packed(dict(reversed(parts.items()))),
            "indented rows": packed(indented),
            "a further part": packed(parts | {"notes.txt": b"checked"}),
        }
    return {
        "Windows line ends": (data + b"\n").replace(b"\n", b"\r\n"),
        "blank lines at the end": data + b"\n\n",
        "a byte-order mark": codecs.BOM_UTF8 + data,
        "UTF-16": data.decode().encode("utf-16"),
    }


def damaged(data, rng):
    """Return the file with a wrong word, digit, line or byte, or with its end cut off."""
    weights = {
        with_wrong_word: 4,
        with_wrong_digit: 3,
        with_wrong_line: 2,
        with_wrong_byte: 1,
        cut_off: 1,
    }
    (damage,) = rng.choices(list(weights), list(weights.values()))
    return damage(data, rng) if data else data


def with_wrong_digit(data, rng):
    """Mistype a figure. That often leaves a valid file, even in the strictest formats."""
    places = [digit.start() for digit in re.finditer(rb"\d", data)]
    if not places:
        return data
    place = rng.choice(places)
    return data[:place] + str(rng.randrange(10)).encode() + data[place + 1 :]


def with_wrong_word(data, rng):
    pattern = rng.choice([rb"\w+", rb'"[^"]*"|[\w.]+'])
    words = list(re.finditer(pattern, data))
    if not words:
        return data
    word = rng.choice(words)
    other = rng.choice(words)[0] if rng.random() < 0.4 else rng.choice(JUNK).encode()
    return data[: word.start()] + other + data[word.end() :]


def with_wrong_line(data, rng):
    """Drop a line or repeat it."""
    lines = data.splitlines(keepends=True)
    index = rng.randrange(len(lines))
    lines[index] *= rng.choice((0, 2))
    return b"".join(lines)


def with_wrong_byte(data, rng):
    place = rng.randrange(len(data))
    return data[:place] + rng.randbytes(1) + data[place + 1 :]


def cut_off(data, rng):
    return data[: rng.randrange(len(data))]


def damaged_inside(book, rng):
    """Return a sound archive in which a sheet, or the list of sheets, is damaged."""
    parts = unpacked(book)
    name = rng.choice([name for name in parts if "sheet" in name or "book" in name])
    return packed(parts | {name: damaged(parts[name], rng)})


def unpacked(book):
    archive = zipfile.ZipFile(io.BytesIO(book))
    return {name: archive.read(name) for name in archive.namelist()}


def packed(parts):
    book = io.BytesIO()
    with zipfile.ZipFile(book, "w") as archive:
        for name, part in parts.items():
            archive.writestr(zipfile.ZipInfo(name), part)
    return book.getvalue()

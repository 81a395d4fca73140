"""GNPy's disjoint groups become diversity, and go out again."""

import json
from dataclasses import replace

import pytest
from format_samples import refusal, workbook, write
from gnpy_samples import SERVICE_HEADINGS, services, text
from groomed_samples import CLIENTS, GROOMED

import rwa


def grouped(folder, *groups):
    """The requests a to d, with groups that are each their `disjointness` and their requests."""
    [request] = services("A", "B")["path-request"]
    tree = {
        "path-request": [request | {"request-id": name} for name in "abcd"],
        "synchronization": [
            {"svec": {"relaxable": False, "disjointness": kind, "request-id-number": list(names)}}
            for kind, names in groups
        ],
    }
    return write(folder, text(tree))


def pairs(path):
    found = rwa.load_demands(path).diverse_pairs
    return sorted(("".join(sorted((a.id, b.id))), kind) for a, b, kind in found)


def test_all_the_requests_of_a_group_keep_off_each_others_links(tmp_path, caplog):
    path = grouped(tmp_path, ("node link", "abc"), ("link", "ba"))
    assert pairs(path) == [("ab", "link"), ("ac", "link"), ("bc", "link")]
    assert "may share nodes: a and b and c" in caplog.text and "keys that" not in caplog.text


def test_each_group_keeps_its_own_kind(tmp_path):
    path = grouped(tmp_path, ("link", "ad"), ("link srlg", "ab"), ("node", "ac"))
    assert pairs(path) == [("ab", "srlg"), ("ac", "node"), ("ad", "link")]


@pytest.mark.parametrize(("names", "cause"), [("az", "unknown request 'z'"), ("aa", "from itself")])
def test_a_wrong_request_is_refused_with_its_line(tmp_path, names, cause):
    path = grouped(tmp_path, ("link", names))
    line = path.read_text().partition("request-id-number")[0].count("\n") + 1
    message = refusal(rwa.load_demands, path)
    assert f"input:{line}: " in message and cause in message


def test_a_workbook_lists_a_group_in_one_row(tmp_path):
    def book(cell):
        cells = {1: cell, 2: None, 3: None, 4: 1}
        rows = [[n, "A", "B", "Voyager", *[None] * 4, cells[n], None, None, 100] for n in cells]
        return write(tmp_path, workbook(Service=[*[[None]] * 4, SERVICE_HEADINGS, *rows]))

    assert pairs(book("2 | 3")) == [(pair, "link") for pair in ("12", "13", "14", "23")]
    assert "cell I6: in a disjoint group, unknown request '9'" in refusal(pairs, book(9))


def test_the_export_pairs_the_working_trunks_of_diverse_demands(tmp_path):
    first, second, third, _ = CLIENTS.demands
    diverse = replace(third, diverse_from=(first.id,), diversity="node")
    path = tmp_path / "plan.gnpy.json"
    rwa.save_plan(GROOMED, path, demands=replace(CLIENTS, demands=(first, second, diverse)))
    assert pairs(path) == [("T1T3", "node"), ("T2T3", "node")]
    rwa.save_plan(GROOMED, path, demands=CLIENTS)
    assert "synchronization" not in json.loads(path.read_text())

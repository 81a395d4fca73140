"""Input past a stated limit, and problems built in code."""

from dataclasses import replace

import format_samples as samples
import pytest
from format_samples import refusal, workbook, write

from rwa import Demand, Demands, Link, Node, Topology, limits
from rwa.formats import load_demands, load_topology
from rwa.model.validate import check_problem

DEEP = 100_000
ALIASES = "nodes:\n- &a0 [x, x]\n" + "".join(
    f"- &a{i + 1} [*a{i}, *a{i}, *a{i}]\n" for i in range(40)
)
PAST_A_LIMIT = {
    "YAML nesting": ("links: " + "[" * DEEP, "limit of 64 levels"),
    "JSON nesting": ('{"a":' * DEEP, "limit of 64 levels"),
    "shallow JSON nesting": ('{"a":' * 65 + "1" + "}" * 65, "limit of 64 levels"),
    "XML nesting": ("<graphml>" * DEEP, "limit of 64 levels"),
    "GML nesting": ("graph [ " * DEEP, "limit of 64 levels"),
    "aliases": (ALIASES, "YAML aliases expand to is past the limit"),
    "entities": ('<!DOCTYPE g [<!ENTITY a "b">]><graphml>&a;</graphml>', "XML entities"),
    "nodes": ("nodes:\n" + "- n\n" * (limits.NODES + 1), "limit of 20,000 nodes"),
    "GML nodes": ("graph [ " + "node [ ] " * 3 * limits.NODES, "limit of 20,000 nodes"),
    "CSV links": ("from,to\n" + "a,b\n" * 2 * limits.LINKS, "limit of 100,000 links"),
    "announced nodes": ("999999999 2 1\n0 1\n1 0\n0 1\n", "limit of 20,000 nodes"),
    "links": ("links:\n" + "- {}\n" * (limits.LINKS + 1), "limit of 100,000 links"),
    "capacity": ("capacity: 1e9\n" + samples.TOPOLOGY[24:], "limit of 100,000 wavelengths"),
    "name": (f"from,to\n{'x' * 1001},b", "limit of 1,000 characters"),
    "errors": ("links:\n" + "- {}\n" * 5000, "stopped after 200 errors"),
}


@pytest.mark.parametrize("case", PAST_A_LIMIT)
def test_limits_are_named(tmp_path, case):
    content, message = PAST_A_LIMIT[case]
    assert message in refusal(load_topology, write(tmp_path, content))


@pytest.mark.parametrize("amount", ["count: 600000, protection: link", "count: 1e12", "gbps: 1e30"])
def test_the_limit_on_lightpaths(tmp_path, amount):
    path = write(tmp_path, f"demands: [{{source: A, target: B, {amount}}}]")
    assert "limit of 1,000,000 lightpaths" in refusal(load_demands, path)


def test_the_limits_on_size(tmp_path, monkeypatch):
    with open(tmp_path / "big", "wb") as file:
        file.truncate(limits.FILE_BYTES + 1)
    assert "file size is past the limit of 32 MiB" in refusal(load_topology, tmp_path / "big")
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 1000)
    book = write(tmp_path, workbook(Links=samples.LINK_LIST))
    assert "unpacked workbook is past the limit" in refusal(load_topology, book)


def test_missing_files_and_folders(tmp_path):
    assert "cannot be read: no such file" in refusal(load_topology, tmp_path / "absent")
    assert "cannot be read" in refusal(load_topology, tmp_path)


LINK = Link("l", "A", "B")
DEMAND = Demand("d", "A", "B")


@pytest.mark.parametrize(
    ("links", "demands", "message"),
    [
        ([replace(LINK, target="C")], [], "link l: unknown node 'C'"),
        ([replace(LINK, km=float("nan"))], [], "km must be a number"),
        ([replace(LINK, capacity=2.5)], [], "capacity must be a whole number"),
        ([replace(LINK, srlg="duct")], [], "srlg must be a tuple"),
        ([replace(LINK, reserved=(1, 2))], [], "must hold (first, last) pairs"),
        ([LINK, LINK], [], "2 links have the id 'l'"),
        ([LINK], [replace(DEMAND, count=-1)], "demand d: count must not be negative"),
        ([LINK], [replace(DEMAND, id=7)], "an id must be text"),
        ([LINK], [replace(DEMAND, max_km=5)], "km is missing on l"),
        ([LINK], [replace(DEMAND, avoid=("x",))], "unknown node or link 'x'"),
    ],
)
def test_problems_built_in_code_are_checked(links, demands, message):
    topology = Topology((Node("A"), Node("B")), tuple(links))
    assert message in refusal(check_problem, topology, Demands(tuple(demands)))

"""Our own topology and demand files."""

import json
import unicodedata

import pytest
import yaml
from format_samples import DEMANDS, TOPOLOGY, refusal, write
from hypothesis import given, settings
from hypothesis import strategies as st

from rwa import Demand, Demands, InputError, Link, Node, Topology
from rwa.formats import demands_to_yaml, load_demands, load_problem, load_topology, topology_to_yaml
from rwa.model.names import fold, trim


def problem(folder, topology=TOPOLOGY, demands=DEMANDS, **options):
    files = write(folder, topology, "t.yaml"), write(folder, demands, "d.yaml")
    return load_problem(*files, **options)


def test_every_field_is_read(tmp_path, caplog):
    topology, demands = problem(tmp_path)
    assert topology.nodes[::2] == (Node("Zürich", 47.37, 8.54), Node("München"))
    assert topology.links[0] == Link(
        "Zürich--Genève", "Zürich", "Genève", 280.5, 40, 1, ("duct-7",)
    )
    assert (topology.links[2].fibres, topology.links[2].reserved) == (2, ((1, 1), (5, 8)))
    assert (topology.links[3].id, topology.links[3].capacity) == ("west", 16)
    assert demands.demands[1] == Demand("video", "München", "Genève", 3, 250, 2, "link")
    last = demands.demands[2]
    assert (last.max_km, last.max_hops, last.via, last.avoid) == (900, 3, ("München",), ("west",))
    assert caplog.text == ""


def test_tidy_files_are_written_back_unchanged(tmp_path):
    topology, demands = problem(tmp_path)
    assert (topology_to_yaml(topology), demands_to_yaml(demands)) == (TOPOLOGY, DEMANDS)


def test_flags_override_the_file(tmp_path):
    _, demands = problem(tmp_path, direction="simplex", line_rate=50)
    assert (demands.direction, demands.by_id["video"].count) == ("simplex", 5)


def test_names_stay_as_typed_and_repeated_pairs_are_numbered(tmp_path):
    names = ["NO", "010", "1.10", "12:30", "null", "1e3"]
    links = "".join(f"- source: {name}\n  target: ON\n" for name in [*names, "NO"])
    topology = load_topology(write(tmp_path, "links:\n" + links))
    assert [link.id for link in topology.links] == [*(f"{n}--ON" for n in names), "NO--ON#2"]


def test_all_errors_of_both_files_come_at_once_with_their_lines(tmp_path):
    topology = "links:\n- {source: Oslo, target: Bergen, km: -4}\n- {source: Oslo, target: Bodø}\n"
    demands = """demands:
      - {source: Olso, target: Bergen, count: -1}
      - source: Oslo
        target: Oslo
        count: 1.5
      - {source: Oslo, target: Bergen, cuont: 2, target: Bodø}
      - {source: Oslo, protection: link}
      - {source: Oslo, target: Bodø, protection: ring, via: [Narvik], count: }
    """
    with pytest.raises(InputError) as caught:
        problem(tmp_path, topology, demands)
    found = [(p.file[-6:], p.line, p.cause) for p in caught.value.problems]
    expected = [
        ("t.yaml", 2, "km must not be negative"),
        ("d.yaml", 2, "count must not be negative"),
        ("d.yaml", 2, "unknown node 'Olso'; did you mean 'Oslo'?"),
        ("d.yaml", 4, "source and target are both 'Oslo'"),
        ("d.yaml", 5, "count must be a whole number"),
        ("d.yaml", 6, "repeated key 'target'"),
        ("d.yaml", 6, "unknown key 'cuont'; did you mean 'count'?"),
        ("d.yaml", 7, "target is missing"),
        ("d.yaml", 8, "count must be a number"),
        ("d.yaml", 8, "protection must be one of"),
        ("d.yaml", 8, "via: unknown node or link 'Narvik'"),
    ]
    assert len(found) == len(expected)
    for (*place, cause), (*wanted_place, wanted) in zip(found, expected, strict=True):
        assert place == wanted_place and wanted in cause


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", ":1: the file is empty"),
        ("# nothing\n", ":1: the file is empty"),
        ("links:\n", ":1: links is empty"),
        ("links: [\n", "not valid YAML"),
        ("links: A\n", ":1: links must be a list"),
        ("links: [[A, B]]", "expected an entry such as"),
        ("links: [{source:A, target: B}]", "put a space after the colon"),
        ("links: [{source: A, from: C, target: B}]", "gives source a second time"),
        ("links: [{source: A, target: B, km: inf}]", "km must be a number"),
        ("links: [{source: A, target: B, km: 1,234}]", "'1,234' is ambiguous"),
        ("links: [{source: A, target: B, fibres: 65}]", "limit of 64 fibres"),
        ("links: [{source: A, target: B, reserved: 8-5}]", "runs backwards"),
        ("links: [{source: [A], target: B}]", "source must be a name, not a list"),
        ("links: [{id: x, source: A, target: B}, {id: x, source: B, target: C}]", "link id 'x'"),
        ("nodes: [A, A]\nlinks: []", "repeated node id 'A'"),
        ("nodes: [A]\nlinks: [{source: A, target: B}]", ":2: unknown node 'B'"),
        ("nodes: [{id: A, lat: 91}]\nlinks: []", "lat must be between -90 and 90"),
        ("nodes: [ab, AB, C]\nlinks: [{source: Ab, target: C}]", "'Ab' is ambiguous"),
        ("direction: simplex\nlinks: [{source: A, target: B}]", "direction has no effect"),
        ("links: !include other.yaml", "tag '!include' is not supported"),
        ("links: *other", "has no anchor"),
        ("links: []\n---\nlinks: []", "a second YAML document"),
        (DEMANDS, "looks like a demand file"),
    ],
)
def test_bad_topologies_are_refused(tmp_path, text, message):
    assert message in refusal(load_topology, write(tmp_path, text, "t.yaml"))


def test_a_km_limit_needs_lengths(tmp_path):
    bare = "links: [{source: A, target: B}]"
    limited = "demands:\n- {source: A, target: B, max_km: 5}"
    assert "d.yaml:2: max_km needs a length" in refusal(problem, tmp_path, bare, limited)
    assert "--max-km needs a length" in refusal(problem, tmp_path, bare, "demands: []", max_km=5)


def test_both_directions_get_a_notice_only_in_duplex(tmp_path, caplog):
    path = write(tmp_path, "demands: [{source: A, target: B}, {source: B, target: A}]")
    load_demands(path, direction="simplex")
    assert caplog.text == ""
    assert load_demands(path).units == 2
    assert "both A to B and B to A" in caplog.text


@pytest.mark.parametrize(
    "retype",
    [
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.replace("\n", "\r\n").encode("utf-16"),
        lambda text: text.encode("utf-16-le"),
        lambda text: text.encode("cp1252"),
        lambda text: text.replace("  -", "\t-"),
        lambda text: text.replace("source", "From").replace("target", "to"),
        lambda text: text.replace("fibres", "Fibers").replace("duplex", "DUPLEX"),
        lambda text: text.replace("280.5", "280,5").replace("count: 3", "count: 3.0"),
        lambda text: text.replace("source: Zürich", 'source: " zürich "'),
        lambda text: text.replace("t: Genève", unicodedata.normalize("NFD", "t: Genève")),
        lambda text: json.dumps(yaml.safe_load(text), indent="\t"),
    ],
)
def test_files_as_people_save_them(tmp_path, retype):
    assert problem(tmp_path, retype(TOPOLOGY), retype(DEMANDS)) == problem(tmp_path)


def test_spellings_are_one_node_unless_a_link_joins_them(tmp_path, caplog):
    def nodes(*pairs):
        text = yaml.safe_dump({"links": [{"source": a, "target": b} for a, b in pairs]})
        return [node.id for node in load_topology(write(tmp_path, text)).nodes]

    assert nodes(("oslo", "B"), ("Oslo", "C")) == ["Oslo", "B", "C"]
    assert "read 'oslo' as 'Oslo'" in caplog.text
    assert nodes(("a", "A"), ("A", "b")) == ["a", "A", "b"]


def test_anchors_merges_and_one_file_for_everything(tmp_path):
    text = """
    capacity: 8
    links:
      - &usual {source: A, target: B, km: 80}
      - {<<: *usual, target: C, capacity: unlimited}
    demands: [{source: B, target: C}]
    """
    topology, demands = load_problem(write(tmp_path, text))
    assert topology.links[1] == Link("A--C", "A", "C", 80, None)
    assert demands.units == 1


names = st.text(min_size=1, max_size=8).filter(lambda name: trim(name) == name)


@settings(derandomize=True, max_examples=150, deadline=None)
@given(st.lists(names, min_size=4, max_size=4, unique_by=fold))
def test_any_name_survives_writing_and_reading(tmp_path_factory, drawn):
    a, b, link, demand = drawn
    topology = Topology((Node(a), Node(b)), (Link(link, a, b, srlg=(demand,)),), a)
    demands = Demands((Demand(demand, b, a, avoid=(link,)),))
    texts = topology_to_yaml(topology), demands_to_yaml(demands)
    assert problem(tmp_path_factory.mktemp("names"), *texts) == (topology, demands)
    assert yaml.safe_load(texts[0])["nodes"] == [a, b]

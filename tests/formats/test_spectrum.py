"""Reserved spectrum in frequencies, and topologies on another grid."""

import pytest
from format_samples import refusal, write

from rwa import load_demands, load_plan, load_problem, load_topology


def network(tmp_path, reserved, top=""):
    link = f"{{source: A, target: B, reserved: {reserved}}}"
    return write(tmp_path, f"{top}\ncapacity: 96\nlinks:\n  - {link}\n")


@pytest.mark.parametrize(
    "reserved",
    [
        "191.4-191.475 THz",
        "191.4 THz to 191.475 THz",
        '"191,4\u2013191,475 THz"',
        "191400-191475 GHz",
        "191.4-191.475",
        "191.4375 THz/75 GHz",
        "191.4375 @ 75GHz",
        "N=-266 M=6",
        "[N=-266, M=6]",
        "[{n: -266, m: 6}]",
        "{thz: 191.4375, ghz: 75}",
        "[{start_thz: 191.4, end_thz: 191.475}]",
        "1565.75-1566.3 nm",
    ],
)
def test_one_band_in_every_spelling(tmp_path, caplog, reserved):
    assert load_topology(network(tmp_path, reserved)).links[0].reserved == ((2, 3),)
    assert "every wavelength that a frequency range touches" in caplog.text
    for path, grid in (
        (network(tmp_path, reserved), "flexible"),
        (write(tmp_path, network(tmp_path, reserved, "grid: flexible").read_text(), "own"), None),
    ):
        assert load_topology(path, grid=grid).links[0].reserved == ((7, 12),)


def test_numbers_convert_by_spacing_and_frequencies_exactly(tmp_path, caplog):
    path = network(tmp_path, "[2, 193.1 THz, 190-190.01 THz, 150-160 THz]")
    [link] = load_topology(path, grid="flexible", spacing_ghz=100, first_thz=190).links
    assert (link.capacity, link.reserved) == (768, ((9, 16), (249, 256), (5, 5)))
    assert "from wavelengths to slots" in caplog.text and "below slot 1: 150-160" in caplog.text


def test_slots_become_the_wavelengths_that_are_wholly_free(tmp_path):
    [link] = load_topology(network(tmp_path, "4-5", "grid: flex"), grid="fixed").links
    assert (link.capacity, link.reserved) == (24, ((1, 2),))


def test_the_gap_between_two_bands_in_a_table(tmp_path):
    rows = 'from;to;slots;reserved\nA;B;800;"1, 3 190,9-191,3 THz"\nB;A;800;N=0, M=2\n'
    [link] = load_topology(write(tmp_path, rows), first_thz=186.125).links
    assert link.reserved == ((1, 1), (3, 3), (385, 416), (560, 561))


@pytest.mark.parametrize(
    ("reserved", "cause"),
    [
        ("193-192 THz", "'193-192 THz' runs backwards"),
        ("192-193 GHz", "is not a frequency of light"),
        ("N=3", "must list wavelengths or ranges"),
        ("N=3 M=0", "M must be at least 1"),
        ('"192,1-192,3"', "'192,1-192,3' is ambiguous"),
        ("[{n: 3}]", "takes the keys n and m"),
    ],
)
def test_faulty_spectrum(tmp_path, reserved, cause):
    message = refusal(load_topology, network(tmp_path, reserved))
    assert ":4: reserved" in message and cause in message


@pytest.mark.parametrize(
    "headings", ["index\t; origin ; destination; slots ; max_length ; ", "Var1;Var2;Var3;Var4;Var5"]
)
def test_flexoptim(tmp_path, caplog, headings):
    links = (
        " Index ; Origin ; Destination; Length ; Nbr slices ; Cost ;\n1 ;  1;2;12,1596 ;140;1;\n"
    )
    demands = f"{headings}\r\n1; 1 ; 2; 3 ; 3000.000000;\r\n2; 2 ; 1; 5 ; 600;\r\n"
    topology, traffic = load_problem(write(tmp_path, links), write(tmp_path, demands, "demands"))
    [link] = topology.links
    assert (topology.grid, link.km, link.capacity) == ("flexible", 12.1596, 140)
    found = [(d.id, d.source, d.count, d.slots, d.max_km) for d in traffic.demands]
    assert found == [("1", "1", 1, 3, 3000), ("2", "2", 1, 5, 600)]
    assert "doubles" not in caplog.text


def test_a_total_of_numbered_nodes_is_no_demand(tmp_path, caplog):
    rows = "Var2;Var1;Var3;Var4;Var5;Note\n1;1;2;3;600\n2;2;3;3;600\nTotal;3;5;6;1200\n"
    assert [demand.target for demand in load_demands(write(tmp_path, rows)).demands] == ["2", "3"]
    assert "left out the total in row 4" in caplog.text


def test_columns_with_other_uses_are_left_out(tmp_path, caplog):
    links = write(tmp_path, "from,to,grid\nA,B,50 GHz\n")
    topology, demands = load_problem(links, write(tmp_path, "from,to,slot\nA,B,7\n", "demands"))
    assert (topology.grid, demands.demands[0].slots) == ("fixed", 1)
    assert "not used: grid" in caplog.text and "not used: slot" in caplog.text


@pytest.mark.parametrize("load", [load_topology, load_plan])
@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('\n// ours\n// all\n{"links": []}', ":2: JSON has no comments; remove '// ours'"),
        ('/* a\nb */ {\n"links": [\n]}', ":1: JSON has no comments"),
        ('Here:\n```json\n{\n"links": [\n]}\n```', ":2: this is JSON in a Markdown fence"),
    ],
)
def test_wrapped_json(tmp_path, load, text, cause):
    assert cause in refusal(load, write(tmp_path, text))

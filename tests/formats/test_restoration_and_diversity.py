"""Reading and writing the demands' `restoration`, `diverse_from` and `diversity`."""

import csv
import io

import pytest
from format_samples import NET2PLAN, refusal, workbook, write

import rwa
from rwa import Demand, Demands


@pytest.fixture(params=["csv", "xlsx"])
def read(request, tmp_path):
    """The demands, by id, of a table whose rows are an id and the cells under these headings."""

    def demands(headings, *rows, **options):
        table = [["Circuit", "From", "To", *headings.split(",")]]
        table += [[name, "A", "B", *cells] for name, *cells in rows]
        csv.writer(text := io.StringIO()).writerows(table)
        content = text.getvalue() if request.param == "csv" else workbook(Sheet=table)
        return rwa.load_demands(write(tmp_path, content), **options).by_id

    return demands


def survival(demands):
    return [(demand.protection, demand.restoration) for demand in demands.values()]


def test_yaml_keeps_all_three_keys(tmp_path):
    demands = Demands(
        (
            Demand("007", "A", "B", restoration="srlg", diverse_from=("no", "a, b", "A--B")),
            Demand("no", "A", "B", diverse_from=("007",), diversity="node"),
            Demand("a, b", "B", "C", restoration="node"),
            Demand("A--B", "A", "B"),
        )
    )
    rwa.save_demands(demands, tmp_path / "demands.yaml")
    assert rwa.load_demands(tmp_path / "demands.yaml") == demands


def test_json_may_name_a_later_demand_by_a_number(tmp_path):
    text = """{"demands": [
        {"id": 1, "source": "A", "target": "B", "restoration": true, "diverse_from": 2},
        {"id": 2, "source": "A", "target": "B", "restoration": false, "diverse_from": []}]}"""
    assert rwa.load_demands(write(tmp_path, text)).demands == (
        Demand("1", "A", "B", restoration="link", diverse_from=("2",)),
        Demand("2", "A", "B"),
    )


@pytest.mark.parametrize(
    ("value", "cause"),
    [
        ("[gold, silvr]", "unknown demand 'silvr'"),
        ("bronze", "names the demand itself"),
        ("{a: b}", "diverse_from must be a name"),
    ],
)
def test_a_wrong_partner_is_refused_with_its_line(tmp_path, value, cause):
    text = f"""demands:
      - {{id: gold, source: A, target: B}}
      - id: bronze
        source: A
        target: B
        diverse_from: {value}
    """
    message = refusal(rwa.load_demands, write(tmp_path, text))
    assert "input:6: " in message and cause in message


def test_restoration_is_read_in_the_planners_words(read, caplog):
    meanings = {
        "link": "Yes;TRUE;x;Link;Restorable;Mesh restoration;1+R;link failure",
        "none": "No;;None;-;Not restorable;Unprotected;0",
        "node": "NODE;Node restoration;Restored (node)",
        "srlg": "SRLG",
    }
    for kind, cells in meanings.items():
        found = read("Restoration", *enumerate(cells.split(";")))
        assert set(survival(found)) == {("none", kind)}
    assert "as restoration after any one link fails" in caplog.text
    assert "restoration must be one of" in refusal(read, "Restoration", ("S1", "1+1"))


@pytest.mark.parametrize("heading", ["Protection", "Resilience", "Recovery type"])
def test_a_column_of_protection_may_ask_for_restoration(read, heading):
    cells = "1+1", "Restoration", "restorable", "Mesh restoration (SRLG)", "Non-restorable"
    assert survival(read(heading, *enumerate(cells))) == [
        ("link", "none"),
        ("none", "link"),
        ("none", "link"),
        ("none", "srlg"),
        ("none", "none"),
    ]


def test_protection_and_restoration_must_agree(read):
    both = "Protection,Restoration"
    assert survival(read(both, ("S1", "Restoration", "node"), ("S2", "1+1", "No"))) == [
        ("none", "node"),
        ("link", "none"),
    ]
    assert "has both" in refusal(read, both, ("S1", "1+1", "Yes"))
    assert "disagrees" in refusal(read, both, ("S1", "Restoration", "No"))


@pytest.mark.parametrize(
    ("cell", "partners"),
    [
        ("s2", ["S2"]),
        ("S2; S2", ["S2"]),
        ("S2 1", ["S2", "1"]),
        ("S2, 1 and 0", ["S2", "1", "0"]),
        ("1,0", ["1", "0"]),
        (7, ["007"]),
        (0, ["0"]),
        ("Bank, east", ["Bank, east"]),
        ("Bank, east; Ring 4", ["Bank, east", "Ring 4"]),
        ("ring 4 | S2", ["Ring 4", "S2"]),
        ("No", []),
        ("-", []),
    ],
)
def test_a_cell_lists_partners(read, cell, partners):
    others = [(name, "") for name in ("S2", 1, 0, "007", "Bank, east", "Ring 4")]
    assert list(read("Diverse from", ("S1", cell), *others)["S1"].diverse_from) == partners


def test_an_unknown_partner_in_a_table_is_refused_with_its_line(read):
    message = refusal(read, "Diverse from", ("S1", ""), ("S2", "S1, X9"))
    assert "input:3: " in message and "unknown demand 'X9'" in message
    message = refusal(read, "Diverse from", ("Bank, east", ""), ("S2", "Bank, est"))
    assert "did you mean 'Bank, east'?" in message


def test_diversity_is_read_in_the_planners_words(read, caplog):
    meanings = {"Node": "node", "Link-disjoint": "link", "node + link": "node", "Yes": "srlg"}
    rows = [(cell, "S0", cell) for cell in meanings]
    found = read("Must be diverse from,Diversity", *rows, ("S0", "", "link"))
    assert {cell: found[cell].diversity for cell in meanings} == meanings
    assert "no diverse_from of its own: S0" in caplog.text
    for cell, cause in ("No", "disagrees"), ("None", "disagrees"), ("node srlg", "must be one of"):
        assert cause in refusal(read, "Diverse from,Diversity", ("S0",), ("S1", "S0", cell))


@pytest.mark.parametrize("heading", ["Disjointness", "Separation", "Disjoint type"])
def test_beside_the_partners_a_like_heading_gives_the_diversity(read, heading):
    found = read(f"Must be diverse from,{heading}", ("S0",), ("S1", "S0", "node"))["S1"]
    assert (found.diversity, found.protection) == ("node", "none")


def test_a_doubtful_column_beside_the_partners_is_offered_as_diversity(read):
    message = refusal(read, "Diverse from,Agreed disjointness", ("S0",), ("S1", "S0", "node"))
    assert "disjointness=diversity" in message


def test_one_column_may_say_yes_and_another_which_kind(read):
    cells = ("yes", "node"), ("srlg", "Y"), ("Yes", "-"), ("No", "None"), ("No", "-")
    rows = [(number, *pair) for number, pair in enumerate(cells)]
    kinds = ["node", "srlg", "link", "none", "none"]
    for field in "restoration", "protection":
        headings = f"{field},{field} type"
        assert [getattr(one, field) for one in read(headings, *rows).values()] == kinds
        for pair in ("no", "node"), ("yes", "none"), ("link", "node"):
            assert "both give" in refusal(read, headings, ("S1", *pair))
    found = read("Diverse from,Diversity,Diversity type", ("S0",), ("S1", "S0", "yes", "node"))
    assert found["S1"].diversity == "node"


@pytest.mark.parametrize(
    ("heading", "cell", "field"),
    [
        ("Diversity", "S2", "diverse_from"),
        ("Diversity group", "S2", "diverse_from"),
        ("Restoration wanted", "yes", "restoration"),
        ("SLA", "Restorable", "restoration"),
    ],
)
def test_a_doubtful_column_is_refused_until_it_is_named(read, heading, cell, field):
    rows = ("S1", cell), ("S2", "")
    assert f"{heading}={field}" in refusal(read, heading, *rows)
    assert read(heading, *rows, columns={heading: field})["S1"] != Demand("S1", "A", "B")


def test_columns_with_other_uses_are_left_alone(read):
    headings = "Restoration time,Registration,Reservation,University,State"
    found = read(headings, ("S1", "4 hours", "done", "yes", "Leeds", "Restored"))
    assert found == {"S1": Demand("S1", "A", "B")}


def test_a_partner_stands_for_all_the_demands_of_its_row(read):
    rows = ("S1", 2, 1, ""), ("S2", 0, 0, ""), ("S3", 1, 0, "S1, S2")
    assert read("10GE,100GE,Diverse from", *rows)["S3/10GE"].diverse_from == ("S1/10GE", "S1/100GE")


def test_net2plan_marks_demands_for_restoration(tmp_path):
    path = write(tmp_path, NET2PLAN.replace("PROTECTION_REVERT", "RESTORATION"))
    assert survival(rwa.load_problem(path)[1].by_id) == [("none", "link")]

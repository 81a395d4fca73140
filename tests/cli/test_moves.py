"""The commands on a lit network."""

import csv

import pytest

NETWORK = "from,to,km,capacity\nA,B,100,3\nB,C,100,3\n"
DEMANDS = "id,from,to\nab,A,B\nbc,B,C\nac,A,C\n"
INVENTORY = "demand,wavelength,path,pinned\nab,1,A > B,yes\nbc,2,B > C,\nac,3,A > B > C,\n"
PROBLEM = "network.csv", "--requests", "demands.csv"


@pytest.fixture(autouse=True)
def files(tmp_path):
    for name, text in {"network": NETWORK, "demands": DEMANDS, "lit": INVENTORY}.items():
        (tmp_path / f"{name}.csv").write_text(text)


def test_the_inventory_after_a_step_is_one_to_go_on_from(cli, tmp_path):
    listed = cli("defragment", *PROBLEM, "--existing", "lit.csv", "-o", "a.xlsx", "--lightpaths")
    assert listed.stdout.count("Circuit, and where it moves") == 1
    cli("convert", "a.xlsx", "--after-step", 1, "-o", "now.csv")
    rows = csv.DictReader((tmp_path / "now.csv").read_text().splitlines())
    assert {row["demand"]: row["wavelength"] for row in rows} == {"ab": "1", "bc": "1", "ac": "3"}
    assert "2 after 1 move:" in cli("defragment", *PROBLEM, "--existing", "now.csv").stdout
    refused = cli("convert", "a.xlsx", "--after-step", 3, "-o", "x.csv", status=2)
    assert "the plan has 2 steps" in refused.stderr


def test_moves_need_an_inventory_and_do_not_overwrite_it(cli, tmp_path):
    assert "--existing" in cli("plan", *PROBLEM, "--max-moves", 1, status=2).stderr
    cli("defragment", *PROBLEM, "--existing", "lit.csv", "-o", "lit.csv", status=2)
    assert (tmp_path / "lit.csv").read_text() == INVENTORY


def test_the_workbook_of_a_rollout_is_no_inventory(cli):
    cli("rollout", *PROBLEM, "--growth", "10%", "--periods", 2, "--jobs", 1, "-o", "years.xlsx")
    assert "is not a plan" in cli("plan", *PROBLEM, "--existing", "years.xlsx", status=2).stderr

"""`--restoration` and `--protection`, and the files of such plans in later commands."""

import json

import pytest

RING = "source,target,km\nA,B,100\nB,C,100\nC,D,100\nD,A,100\n"
DEMANDS = "id,source,target,protection\nopen,A,B,\nsafe,C,D,1+1\n"
PROBLEM = "ring.csv", "--requests", "demands.csv"


@pytest.fixture
def planned(cli, tmp_path):
    (tmp_path / "ring.csv").write_text(RING)
    (tmp_path / "demands.csv").write_text(DEMANDS)
    return lambda *flags: json.loads(cli("plan", *PROBLEM, "--json", "--jobs", "1", *flags).stdout)


def test_protection_is_for_the_demands_that_ask_for_nothing(planned):
    plan = planned("--protection", "Node")
    backups = [one["demand"] for one in plan["lightpaths"] if one["role"] == "backup"]
    assert sorted(backups) == ["open", "safe"]
    assert (plan["format"], plan["settings"]["protection"]) == ("rwa-plan/1", "node")


def test_the_two_options_exclude_each_other(cli, planned):
    result = cli("plan", *PROBLEM, "--protection", "link", "--restoration", "link", status=2)
    assert "either --protection or --restoration" in result.stderr


@pytest.mark.slow
def test_every_file_of_a_restored_plan_is_verified_and_grown(cli, planned):
    outputs = "-o", "plan.json", "-o", "plan.xlsx", "-o", "plan.csv"
    plan = planned("--restoration", "link", *outputs)
    [failure] = plan["restoration"]
    assert [(one["demand"], one["path"]) for one in failure["lightpaths"]] == [
        ("open", ["A", "D", "C", "B"])
    ]
    for name, *flags in ["plan.json"], ["plan.xlsx"], ["plan.csv", "--restoration", "link"]:
        assert cli("verify", *PROBLEM, "--plan", name, *flags).stdout.startswith("Valid")
        grown = planned("--existing", name)
        assert [one.get("existing") for one in grown["lightpaths"]] == [True] * 3
        assert grown["unlisted"] == [] and "restoration" not in grown
    result = cli("verify", *PROBLEM, "--plan", "plan.xlsx", "--protection", "link", status=1)
    assert "backup" in result.stdout and "--restoration" not in result.stderr

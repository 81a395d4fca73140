"""Reading study files, and multiplying them out."""

from pathlib import Path

import pytest

from rwa import InputError
from rwa.studies.study import Traffic
from rwa.studies.study_file import load_study

SCENARIOS = Path(__file__).parents[2] / "scenarios"


@pytest.fixture
def read(tmp_path):
    def load(text, encoding="utf-8"):
        path = tmp_path / "study.yaml"
        path.write_text(text, encoding=encoding)
        return load_study(path)

    return load


def test_lists_multiply_out_with_the_seed_fastest(read):
    runs = read("seed: [1, 2]\ntopology: a.yaml\nscale: [1, 1.5, 2]\nmethod: MP").runs()
    assert [(run.scale, run.seed) for run in runs] == [(s, n) for s in (1, 1.5, 2) for n in (1, 2)]
    assert {(run.topology, run.method, run.capacity) for run in runs} == {("a.yaml", "mp", None)}


def test_demand_files_and_generated_traffic_are_alternatives(read):
    study = read(
        "topology: a\nrequests: d.yaml\ntraffic: [all-pairs, {kind: gravity, count: [5, 9]}]"
    )
    assert [(run.requests, run.traffic) for run in study.runs()] == [
        ("d.yaml", None),
        (None, Traffic("all-pairs")),
        (None, Traffic("gravity", 5)),
        (None, Traffic("gravity", 9)),
    ]


def test_an_inner_list_of_links_fails_together(read):
    runs = read("topology: a\nfailed_links: [none, NO, [010, b]]").runs()
    assert [run.failed_links for run in runs] == [(), ("NO",), ("010", "b")]


def test_another_encoding_and_letter_case_give_the_same_study(read):
    clean = read("topology: é.yaml\nmethod: first-fit\ncapacity: 3")
    assert read("Topology: é.yaml\nMethod: First-Fit\nCAPACITY: 3.0", "utf-16") == clean


def test_every_error_is_reported_with_its_line(read):
    with pytest.raises(InputError) as caught:
        read(
            "topology: a.yaml\n"
            "sclae: [1, 2]\n"
            "method: [mp, frist-fit]\n"
            "seed: [1, 1, 1.5]\n"
            "capacity: -4\n"
            "traffic: gravity\n"
            "scenario:\n"
            "  - {name: x, add: {source: a, target: b, kms: 3}}\n"
            "  - {remove: a--b}\n"
            "effort: []\n"
        )
    expected = [
        (2, "did you mean 'scale'"),
        (3, "did you mean 'first-fit'"),
        (4, "twice"),
        (4, "whole number"),
        (5, "not be negative"),
        (6, "needs a count"),
        (8, "did you mean 'km'"),
        (9, "needs a name"),
        (10, "is empty"),
    ]
    assert len(caught.value.problems) == len(expected)
    for problem, (line, words) in zip(caught.value.problems, expected, strict=True):
        assert problem.file.endswith("study.yaml")
        assert (problem.line, words in problem.cause) == (line, True), problem


@pytest.mark.parametrize("text", ["", "- a\n- b", "scale: 2", "topology: {a: b}", "topology: [[]]"])
def test_a_file_that_is_no_study_is_refused(read, text):
    with pytest.raises(InputError, match=r"study\.yaml:1"):
        read(text)


def test_a_study_past_the_limit_is_refused_before_it_is_multiplied_out(read):
    numbers = list(range(1, 1001))
    with pytest.raises(InputError, match=r"1,000,000,000 runs.*limit of 100,000"):
        read(f"topology: a\nseed: {numbers}\nscale: {numbers}\ncapacity: {numbers}")


@pytest.mark.parametrize("name", ["nsfnet-growth.yaml", "method-comparison.yaml"])
def test_bundled_studies_name_files_that_exist(name):
    study = load_study(SCENARIOS / name)
    files = {file for run in study.runs() for file in (run.topology, run.requests) if file}
    assert files and all((study.folder / file).is_file() for file in files)

"""A fault that shows only once an inventory is lit still has its file and line."""

import pytest
from format_samples import refusal, write

import rwa

PROBLEM = """\
capacity: 4
links: [{source: A, target: B}, {source: B, target: C}, {source: A, target: C}]
demands: [{id: d, source: A, target: B, max_hops: 1}]
"""


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("x,9,A > B", "lit:3: x unit 1: link A--B does not offer wavelength 9"),
        ("x,1,B > C", "lit:3: x unit 1"),
        ("d,2,B > C", "lit:3: existing lightpath d unit 1 (working) runs from C to B"),
        ("d,2,A > C > B", "lit:3: existing lightpath d unit 1 (working) has 2 hops"),
    ],
)
def test_faults_of_lit_lightpaths_have_their_line(tmp_path, row, message):
    problem = rwa.load_problem(write(tmp_path, PROBLEM))
    path = write(tmp_path, f"circuit,channel,route\nold,1,B > C\n{row}", "lit")
    assert message in refusal(rwa.plan, *problem, existing=rwa.load_plan(path, *problem))

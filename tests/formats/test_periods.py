"""The demands' `period` and `until`, and other columns with such headings."""

import pytest
from format_samples import refusal, workbook, write

import rwa
from rwa import Demand, Demands
from rwa.model.validate import check_problem


def table(headings, *rows):
    lines = [f"{name},A,B,2,{row}\n" for name, row in zip("xyz", rows, strict=False)]
    return f"Circuit,From,To,Count,{headings}\n" + "".join(lines)


def periods(path, **options):
    return [(one.period, one.until) for one in rwa.load_demands(path, **options).demands]


def test_yaml_keeps_both_keys(tmp_path):
    demands = Demands((Demand("x", "A", "B", period=0, until=0), Demand("y", "A", "B", until=2030)))
    rwa.save_demands(demands, tmp_path / "demands.yaml")
    assert rwa.load_demands(tmp_path / "demands.yaml") == demands


def test_json_has_both_keys(tmp_path):
    text = '{"demands": [{"source": "A", "target": "B", "period": 2027.0, "until": 2029}]}'
    assert periods(write(tmp_path, text)) == [(2027, 2029)]


@pytest.mark.parametrize("headings", ["Period,Until", "First period,LAST PERIOD"])
@pytest.mark.parametrize("save", [str, lambda text: workbook(Sheet=text)], ids=["csv", "xlsx"])
def test_a_table_has_both_columns(tmp_path, caplog, headings, save):
    path = write(tmp_path, save(table(headings, "2027,2029", "2028,", ",-")))
    assert periods(path) == [(2027, 2029), (2028, None), (None, None)]
    assert not caplog.text


def test_each_signal_of_a_row_has_its_periods(tmp_path):
    path = write(tmp_path, "From,To,10GE,100GE,Period,Until\nA,B,4,1,2,3\n")
    assert periods(path) == [(2, 3), (2, 3)]


@pytest.mark.parametrize(
    ("heading", "cell"),
    [
        ("Billing period", "12"),
        ("Period", "monthly"),
        ("Period", "2027-Q1"),
        ("Period (months)", "36"),
        ("Periods", "3"),
        ("Until", "2029-12-31"),
        ("Until", "20291231"),
        ("Util", "40"),
    ],
)
def test_another_use_of_such_a_heading_is_left_unused(tmp_path, caplog, heading, cell):
    assert periods(write(tmp_path, table(heading, cell))) == [(None, None)]
    assert [record.message.split(": ", 1)[1] for record in caplog.records] == [
        f"columns that are not used: {heading}"
    ]


def test_a_column_with_few_periods_says_why_it_is_unused(tmp_path, caplog):
    assert periods(write(tmp_path, table("Until", "open", "2029", "open"))) == [(None, None)] * 3
    assert "did not read the column 'Until' as until, since most of its cells" in caplog.text


def test_a_flag_names_any_other_column(tmp_path):
    path = write(tmp_path, table("Year", "2027"))
    assert periods(path, columns={"Year": "period"}) == [(2027, None)]


def test_a_period_does_not_turn_links_into_demands(tmp_path):
    assert len(rwa.load_topology(write(tmp_path, "From,To,Period\nA,B,3\n")).links) == 1


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("2029,2028", "until 2028 is before period 2029"),
        ("soon,2028", "period must be a number, not 'soon'"),
        ("1.5,2", "period must be a whole number"),
        ("-1,2", "period must not be negative"),
        ("1,20290", "until must be between 0 and 9,999"),
    ],
)
def test_a_bad_period_is_refused_with_its_line(tmp_path, row, cause):
    path = write(tmp_path, table("Period,Until", "1,2", row))
    assert f"{path}:3: {cause}" in refusal(rwa.load_demands, path)


def test_demands_built_in_code_are_checked_too(tmp_path):
    topology = rwa.load_topology(write(tmp_path, "From,To\nA,B\n"))
    demands = Demands((Demand("x", "A", "B", period="1", until=0),))
    assert "period must be a whole number" in refusal(check_problem, topology, demands)

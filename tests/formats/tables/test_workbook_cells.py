"""Workbooks as spreadsheet programs save them: each cell is read as it is seen, or refused."""

import io
import zipfile
from datetime import date
from pathlib import Path

import openpyxl
import pytest
from format_samples import refusal, workbook, write

from rwa.formats import load_demands, load_problem, load_topology
from rwa.formats.tables.cells import as_name, column_letters
from rwa.formats.tables.stored_values import stored_cell

HERE = Path(__file__).parent
CASES = HERE.parent / "cases"
HEAD = ["source", "target", "count"]


@pytest.fixture
def book(tmp_path):
    """Write a workbook of one sheet, S. `edits` are replacements in its XML."""

    def make(rows, merge="", formats=None, hide="", edits=()):
        made = openpyxl.load_workbook(io.BytesIO(workbook(S=rows)))
        sheet = made.active
        for area in merge.split():
            sheet.merge_cells(area)
        for cell, number_format in (formats or {}).items():
            sheet[cell].number_format = number_format
        for name in hide.split():
            part = (
                sheet.row_dimensions[int(name)] if name.isdigit() else sheet.column_dimensions[name]
            )
            part.hidden = True
        made.save(packed := io.BytesIO())
        with zipfile.ZipFile(packed) as old, zipfile.ZipFile(tmp_path / "b.xlsx", "w") as new:
            for name in old.namelist():
                text = old.read(name).decode().replace("<v></v>", "<v />").replace("<v/>", "<v />")
                for before, after in edits:
                    text = text.replace(before, after)
                new.writestr(name, text)
        return tmp_path / "b.xlsx"

    return make


def counts(path, topology=None):
    return [(d.source, d.target, d.count) for d in load_demands(path, topology).demands]


def test_merged_cells_case(caplog):
    folder = CASES / "merged-cells"
    _, demands = load_problem(folder / "net.yaml", folder / "d.xlsx")
    assert [(d.count, d.protection) for d in demands.demands] == [(4, "link")] * 3
    assert "merged range: C3, D3, C4, D4" in caplog.text


def test_an_entry_merged_over_two_rows_is_one(book):
    rows = [[*HEAD, "note"], ["A", "B", 2, "x"], [None, None, None, "y"], ["A", "C", 1], []]
    path = book(rows, merge="A2:A3 B2:B3 C2:C3 A4:A5 B4:B5 C4:C5")
    assert counts(path) == [("A", "B", 2), ("A", "C", 1)]


def test_merged_titles_totals_and_wide_columns(book, caplog):
    rows = [["Plan"], HEAD, ["North"], ["A", "B", 2], ["A", "C", 3], ["Total", None, 5]]
    path = book(rows, merge="A1:D1 C2:D2 A3:D3 C4:D4 A6:B6")
    assert counts(path) == [("A", "B", 2), ("A", "C", 3)]
    assert "the title in row 3" in caplog.text and "the total in row 6" in caplog.text


def test_headings_in_two_tiers(book):
    rows = [["Source", "Target", "Max", None, "Count"], [None, None, "km", "hops"]]
    path = book([*rows, ["A", "B", 900, 3, 2]], merge="A1:A2 B1:B2 C1:D1")
    (demand,) = load_demands(path).demands
    assert (demand.max_km, demand.max_hops, demand.count) == (900, 3, 2)


def test_a_merged_heading_over_two_values_is_refused(book):
    message = refusal(load_demands, book([HEAD, ["A", "B", 2, 3]], merge="C1:D1"))
    assert "sheet S, cell D2: the columns 'count' and 'count' both give count" in message


def test_merged_cells_in_a_matrix(book):
    rows = [[None, None, "To"], [None, "lightpaths", "A", "B", "C"], ["From", "A", None, 4]]
    path = book([*rows, [None, "B", None, None, 1], [None, "C"]], merge="C1:E1 A3:A5 D3:E3")
    assert counts(path) == [("A", "B", 4), ("A", "C", 4), ("B", "C", 1)]


def test_uncomputed_formula_case():
    path = CASES / "uncomputed-formula" / "net.xlsx"
    message = refusal(load_topology, path)
    assert "sheet links, cell C2: 'km' holds the formula '=900*1.3'" in message
    assert "open the workbook in a spreadsheet program and save it" in message
    assert "sheet demands, cell C2" in refusal(load_demands, path)


COMPUTED = ' fullCalcOnLoad="1"', ""


@pytest.mark.parametrize(
    ("result", "settings", "doubtful"),
    [
        (0, COMPUTED, False),
        (6, COMPUTED, False),
        (6, ("", ""), True),
        (6, ('fullCalcOnLoad="1"', 'calcMode="manual"'), True),
    ],
)
def test_stored_results_are_read(book, caplog, result, settings, doubtful):
    path = book([HEAD, ["A", "B", "=X9"]], edits=[("<v />", f"<v>{result}</v>"), settings])
    assert counts(path) == [("A", "B", result)]
    assert ("cell C2; they may be out of date" in caplog.text) == doubtful


def test_a_formula_that_gives_empty_text_is_an_empty_cell(book):
    edits = [('<c r="D2"', '<c r="D2" t="str"'), COMPUTED]
    assert counts(book([[*HEAD, "via"], ["A", "B", 2, '=""']], edits=edits)) == [("A", "B", 2)]


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([HEAD, ["A", "#REF!", 1]], "cell B2: 'target' holds the error value '#REF!'"),
        ([HEAD, ["A", "B", "#N/A"]], "cell C2: 'count' holds the error value '#N/A'"),
        ([HEAD, [date(2024, 3, 1), "B", 1]], "cell A2: 'source' holds the date or time '2024-03"),
        ([HEAD, ["A", "B", True]], "cell C2: count must be a number, not 'TRUE'"),
        ([HEAD, ["A", None, 1]], "cell B2: target is missing"),
        ([["source", "target", "=X9"], ["A", "B", 1]], "cell C1: the heading holds the formula"),
        ([[None, "=A2", "=A3"], ["A", 0, 1], ["B", 1, 0]], "cell B1 holds the formula '=A2'"),
        ([[None, "A", "B"], ["A", 0, "#DIV/0!"], ["B", 1, 0]], "cell C2: the entry for A to B"),
        ([[None, "A", "B"], ["A", 0, "x"], ["B", 1, 0]], "cell C2: gbps must be a number"),
    ],
)
def test_unusable_cells_are_named(book, rows, message):
    assert f"sheet S, {message}" in refusal(load_demands, book(rows))


@pytest.mark.parametrize("value", ["#N/A", "#NAME?", "#BEZUG!", "Err:502", "######"])
def test_error_values_in_csv(tmp_path, value):
    for row in f"{value},B", f"{value},":
        path = write(tmp_path, f"source,target\nA,B\n{row}\n")
        assert f":3: 'source' holds the error value '{value}'" in refusal(load_topology, path)


def test_unusable_cells_do_no_harm_where_they_are_not_used(book, caplog):
    rows = [[*HEAD, "due"], ["A", "B", 2, date(2024, 3, 1), "#N/A"], ["Total", None, "=SUM(C2)"]]
    assert counts(book(rows)) == [("A", "B", 2)]
    assert "not used: due, column 5" in caplog.text


def test_a_percentage_is_no_count(book):
    path = book([HEAD, ["A", "B", 1]], formats={"C2": "0%"})
    assert "cell C2: count must be a number, not '100%'" in refusal(load_demands, path)


def test_hidden_rows_and_columns_are_left_out_and_named(book, caplog):
    rows = [[*HEAD, "priority"], ["A", "B", 4, 9], ["A", "C"], ["B", "C", 1], ["C", "D", 1]]
    (demand,) = load_demands(book(rows, merge="C2:C3", hide="2 4 5 D")).demands
    assert (demand.target, demand.count, demand.priority) == ("C", 4, 0)
    assert "hidden rows of sheet S: 2, 4-5" in caplog.text
    assert "hidden columns of sheet S: D ('priority')" in caplog.text


@pytest.mark.parametrize(
    ("value", "number_format", "name"),
    [
        (7, "000", "007"),
        (1234, "000", "1234"),
        (1.1, "0.00", "1.10"),
        (1.25, "0.0", "1.25"),
        (7, '"N"00', "N07"),
        (102, "00\\-00", "01-02"),
        (7, '"Site "General', "Site 7"),
        (7, "#,##0_);[Red](#,##0)", "7"),
        (7, "0.00E+00", "7"),
    ],
)
def test_numbers_as_their_formats_show_them(value, number_format, name):
    assert as_name(stored_cell(value, number_format)) == name


def test_ids_stored_as_numbers(tmp_path, book, caplog):
    path = book([HEAD, [7, 1.1, 2]], formats={"A2": "000", "C2": "000"})
    assert counts(path) == [("007", "1.1", 2)]
    topology = load_topology(write(tmp_path, "links: [{source: 7, target: 1.10}]"))
    assert counts(path, topology) == [("7", "1.10", 2)]
    assert "read '007' as '7', '1.1' as '1.10'" in caplog.text
    load_topology(book([HEAD[:2], ["007", 8], [7, 9]]))
    assert "the same number: '007' and '7'" in caplog.text


def test_lengths_keep_their_exact_value_and_the_unit_of_their_format(book):
    rows = [["from", "to", "length"], *(["A", "B", km] for km in (12.345, 1500, 2500, "12,5"))]
    path = book(rows, formats={"C2": "0.0", "C3": '0" m"', "C4": '0.0,"km"'})
    assert [link.km for link in load_topology(path).links] == [12.345, 1.5, 2.5, 12.5]


def test_a_true_number_does_not_settle_a_comma_in_text(book):
    path = book([["from", "to", "km"], ["A", "B", 280.5], ["B", "C", "1,234"]])
    assert "cell C3: km '1,234' is ambiguous" in refusal(load_topology, path)


def test_xls_as_it_is_seen(caplog):
    demands = load_demands(HERE / "merged_and_hidden.xls").demands
    found = [(d.source, d.target, d.count, d.priority) for d in demands]
    assert found == [("007", "008", 4, 0), ("007", "009", 4, 0)]
    for part in "rows of sheet Demands: 4", "columns of sheet Demands: D", "sheet Old":
        assert f"hidden {part}" in caplog.text


def test_xls_cells_that_cannot_be_used():
    lines = refusal(load_demands, HERE / "unusable_cells.xls").splitlines()
    causes = "no computed result", "error value '#DIV/0!'", "not 'TRUE'", "date or time"
    for row, (line, cause) in enumerate(zip(lines, causes, strict=True), 2):
        assert f"sheet Demands, cell C{row}" in line and cause in line


def test_column_letters():
    assert list(map(column_letters, (0, 25, 26, 701, 702))) == ["A", "Z", "AA", "ZZ", "AAA"]

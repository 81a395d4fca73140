"""No reader passes over a part of a file in silence."""

import ast
import json
import re
from pathlib import Path

import format_samples as samples
import pytest
from format_samples import workbook, write

import rwa
from rwa.formats.detect import read_draft
from rwa.formats.source import Source

NOVEL = "Zebra"
FORMATS = Path(rwa.__file__).parent / "formats"
BOOKS = {
    "own": {"Links": samples.LINK_LIST, "Demands": samples.DEMAND_LIST},
    "gnpy": {
        "Nodes": "City,Type\nA,ROADM\nB,ROADM",
        "Links": "Node A,Node Z,Distance (km)\nA,B,20",
        "Service": "route id,Source,Destination,TRX type\n1,A,B,Voyager",
    },
}


def said(tmp_path, caplog, content):
    """The notices and errors that reading gives."""
    caplog.clear()
    source = Source.open(write(tmp_path, content))
    try:
        read_draft(source)
        source.check()
    except rwa.InputError as error:
        return str(error)
    return caplog.text


def insertions(text, pattern, addition):
    places = [match.end() for match in re.finditer(pattern, text)]
    assert places
    return [text[:place] + addition + text[place:] for place in places]


@pytest.mark.parametrize("name", ["GNPY_NETWORK", "GNPY_SERVICES", "NODE_LINK"])
def test_a_new_key_in_any_json_object_is_named(tmp_path, caplog, name):
    tree = json.loads(getattr(samples, name))
    tree.get("graph", {}).pop("demands", None)  # whose keys are nodes
    for text in insertions(json.dumps(tree), r"\{", f'"{NOVEL}": 1, '):
        assert NOVEL in said(tmp_path, caplog, text), text


@pytest.mark.parametrize("name", ["SNDLIB_XML", "GRAPHML", "NET2PLAN"])
def test_a_new_attribute_or_child_of_any_xml_element_is_named(tmp_path, caplog, name):
    text = re.sub(r'(?s)<layer id="20".*?</layer>', "", getattr(samples, name))  # named as a whole
    text = re.sub(r"<(\w+)([^<>]*)/>", r"<\1\2></\1>", text)
    for changed in (
        *insertions(text, r"<\w+", f' {NOVEL}="1"'),
        *insertions(text, r"(?=</)", f"<{NOVEL}>1</{NOVEL}>"),
    ):
        assert NOVEL in said(tmp_path, caplog, changed), changed


def test_a_new_key_in_any_gml_block_is_named(tmp_path, caplog):
    for text in insertions(samples.GML, r"(?:graph|node|edge) \[|\A", f" {NOVEL} 1\n"):
        assert NOVEL in said(tmp_path, caplog, text), text


def test_anything_new_in_an_sndlib_file_is_named(tmp_path, caplog):
    for text in (
        samples.SNDLIB + f"META (\n{NOVEL} = 1\n)",
        samples.SNDLIB + f"{NOVEL} (\n)",
        samples.SNDLIB.replace("50.63 )", f"50.63 ) {NOVEL}"),
    ):
        assert NOVEL.lower() in said(tmp_path, caplog, text).lower(), text


def test_a_new_key_in_any_yaml_mapping_is_named(tmp_path, caplog):
    for text in insertions(samples.TOPOLOGY + samples.DEMANDS, r"\{|\A", f"{NOVEL}: 1, "):
        assert NOVEL in said(tmp_path, caplog, text.replace("1, name", "1\nname")), text


@pytest.mark.parametrize("sheets", BOOKS.values(), ids=BOOKS)
def test_a_new_sheet_or_column_is_named(tmp_path, caplog, sheets):
    assert NOVEL in said(tmp_path, caplog, workbook(**sheets, **{NOVEL: "a remark"}))
    for name, text in sheets.items():
        head, *rows = text.splitlines()
        wider = "\n".join([f"{head},{NOVEL}", *(f"{row},x" for row in rows)])
        assert f"{NOVEL} (sheet {name})" in said(
            tmp_path, caplog, workbook(**sheets | {name: wider})
        )


def test_a_reader_that_takes_nothing_has_everything_named(tmp_path, caplog):
    from rwa.formats.json_tree import parse_records
    from rwa.formats.tables.workbook import read_workbook
    from rwa.formats.xml_tree import parse_xml

    for parse, content, notice in (
        (parse_records, '{"a": {"b": 1}, "empty": null}', "keys that are not used: a\n"),
        (parse_xml, "<r><a>1</a><a>2</a></r>", "elements that are not used: r.a\n"),
        (read_workbook, workbook(One="x", Two="y"), "sheets that are not used: One, Two\n"),
    ):
        source = Source.open(write(tmp_path, content))
        parse(source)
        source.announce_unused()
        assert notice in caplog.text


def test_only_the_watched_parsers_use_the_parsing_libraries():
    """A reader that parsed a file by itself would escape the notices."""
    parsers = {
        "xml": {"xml_tree.py"},
        "lxml": set(),
        "defusedxml": set(),
        "pandas": set(),
        "parse_json": {"plan_json.py", "library.py"},  # GNPy gets amplifier settings whole
    }
    for path in FORMATS.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, (ast.Import, ast.ImportFrom)):
                names = [getattr(node, "module", None) or "", *(alias.name for alias in node.names)]
                for name in {name.partition(".")[0] for name in names} & parsers.keys():
                    assert path.name in parsers[name] or path.parent.name == "tables", path

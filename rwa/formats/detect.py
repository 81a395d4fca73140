"""Recognising a file's format by its content. A reader is imported only when it is needed."""

import re

from rwa import limits
from rwa.formats import trees
from rwa.formats.draft import Draft, Part
from rwa.formats.source import Source
from rwa.formats.tables.workbook import is_workbook, read_workbook
from rwa.model.names import shown

_LINES = re.MULTILINE | re.IGNORECASE
_HEAD = 100_000  # characters that are looked at
_COMMENT = re.compile(r"^[ \t]*#.*", re.MULTILINE)
_JSON = re.compile(r'\{\s*["}/]|\[\s*[{\["\]]')
_FENCE = re.compile(r"^[ \t]*(?:```|~~~)[\w ]*$", re.MULTILINE)
_SCRIPT_COMMENT = re.compile(r"\s*(//[^\n]*|/\*.*?\*/)\s*", re.DOTALL)
_FENCE_REACH = 1000  # characters of prose that may come before a fence
_SNDLIB = re.compile(r"\A\?SNDlib|^NODES *\( *$", _LINES)
_GML = re.compile(r"^[ \t]*graph\s*\[", _LINES)
_NUMBERS = re.compile(r"\d+(?:[^\S\n]+\d+){0,2}[^\S\n]*(?:\n[\d\s.+-]*)?", re.ASCII)
_YAML_START = re.compile(r"""[{\[]|---|%YAML|- |["']?[\w -]{1,40}["']?:""")
_YAML_LIST = re.compile(
    r"""^[ \t]*["']?(?:links|edges|nodes|demands|requests)["']? *:\s*(?:- |\[|&)""", _LINES
)


def read_draft(source: Source, wanted: Part | None = None) -> Draft:
    """Read a file of any format. `wanted` settles what a bare table of node pairs holds."""
    draft = _read(source, wanted)
    source.announce_unused()
    return draft


def _read(source: Source, wanted: Part | None) -> Draft:
    if is_workbook(source):
        from rwa.formats.gnpy import sheets
        from rwa.formats.tables import reader

        tables = read_workbook(source)
        return sheets.read(source, tables) or reader.read(source, tables, wanted)
    head = _COMMENT.sub("", source.text.lstrip()[:_HEAD]).strip()
    if not head and len(source.text) < _HEAD:
        raise source.fatal("the file is empty", 1)
    if re.match(r"<[?!\w]", head):
        return trees.read_xml(source)
    if _JSON.match(head):
        return trees.read_json(source)
    refuse_wrapped_json(source)
    if _SNDLIB.search(head):
        from rwa.formats import sndlib

        return sndlib.read_native(source)
    if _GML.search(head):
        from rwa.formats.graphs import gml

        trees.refuse_oversized(source, r"node\s*\[", r"edge\s*\[")
        return gml.read(source)
    if _NUMBERS.fullmatch(head) and not _has_extension(source, ".tsv"):
        from rwa.formats import benchmark

        draft = benchmark.read(source, wanted)
        if draft:
            return draft
    if _is_yaml(source, head):
        return _read_yaml(source)
    from rwa.formats.tables import delimited, reader

    if wanted == "links":
        table = delimited.read_delimited(source, limits.LINKS, "links")
    else:
        table = delimited.read_delimited(source, limits.LIGHTPATHS, "lightpaths")
    return reader.read(source, [table], wanted)


def refuse_wrapped_json(source: Source) -> None:
    """Refuse JSON after a comment or a Markdown fence, which would pass for a table or YAML."""
    text = source.text
    comments_end = _end_of_comments(text)
    fence = _FENCE.search(text, 0, _FENCE_REACH)
    if comments_end and _JSON.match(text, comments_end):
        start = len(text) - len(text.lstrip())
        cause = "JSON has no comments; remove"
    elif fence and _JSON.match(text[fence.end() : _HEAD].lstrip()):
        start = fence.start()
        cause = "this is JSON in a Markdown fence; remove the fence"
    else:
        return
    found = text[start:_HEAD].partition("\n")[0].strip()
    raise source.fatal(f"{cause} {shown(found)}", text.count("\n", 0, start) + 1)


def _end_of_comments(text: str) -> int:
    """Return the position after any `//` and `/* */` comments that start the text."""
    end = 0
    while comment := _SCRIPT_COMMENT.match(text, end, _HEAD):
        end = comment.end()
    return end


def _has_extension(source: Source, *extensions: str) -> bool:
    """The extension counts only where the content fits two formats."""
    return (source.name or "").lower().endswith(extensions)


def _is_yaml(source: Source, head: str) -> bool:
    if not head or _YAML_LIST.search(head):
        return True
    if _has_extension(source, ".yaml", ".yml"):
        return ":" in head or not any(separator in head for separator in ",;\t")
    first_lines = filter(None, map(str.strip, head.split("\n", 4)[:4]))
    return all(map(_YAML_START.match, first_lines)) and not _has_extension(source, ".csv", ".tsv")


def _read_yaml(source: Source) -> Draft:
    from rwa.formats import yaml_reader

    return yaml_reader.read(source)

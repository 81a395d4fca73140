"""YAML as a tree that knows its line numbers and keeps every scalar as the text that was typed.

PyYAML's own loaders turn `NO` into false and `010` into 8, and let a repeated key win in silence,
so the tree is built here from the parser's events. That also bounds nesting and aliases.
"""

import re
from typing import Any

import yaml

from rwa import limits
from rwa.formats.source import Source
from rwa.model.names import shown

_Parser = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
_ODD_INDENT = re.compile("^[ ]*[\t\u00a0][ \t\u00a0]*", re.MULTILINE)
_TAB_THEN_SPACES = re.compile(r"^\t+  \S|^  - .*\n\t\w", re.MULTILINE)


class Scalar(str):
    """A scalar as typed. An absent value is the empty text."""

    __slots__ = ("line",)
    line: int


class Sequence(list["Tree"]):
    __slots__ = ("line",)
    line: int


class Mapping(dict[str, "Tree"]):
    """Its keys are `Scalar`s, so they have lines too."""

    __slots__ = ("line",)
    line: int


Tree = Scalar | Sequence | Mapping


def parse_yaml(source: Source) -> Tree:
    """Return the tree of a source. Repeated keys are recorded in the source as faults."""
    text = _with_plain_spaces(source.text)
    try:
        documents = [tree for tree in _Builder(source).documents(_Parser(text)) if tree != ""]
    except yaml.MarkedYAMLError as error:
        raise source.fatal(*_syntax_fault(error)) from None
    except yaml.reader.ReaderError as error:
        line = text.encode()[: error.position].count(b"\n") + 1
        raise source.fatal(f"not valid YAML: {error.reason}", line) from None
    if not documents:
        raise source.fatal("the file is empty", 1)
    if len(documents) > 1:
        raise source.fatal("a second YAML document starts here; keep one", documents[1].line)
    return documents[0]


def _with_plain_spaces(text: str) -> str:
    """YAML forbids tabs in indentation, and takes a no-break space for part of a word."""
    if "\t" not in text and "\u00a0" not in text:
        return text
    width = 4 if _TAB_THEN_SPACES.search(text) else 2  # so that keys line up after `- `
    text = _ODD_INDENT.sub(lambda indent: " " * len(indent[0].expandtabs(width)), text)
    return re.sub("(?<=[:-])[\t\u00a0]", " ", text)


def _syntax_fault(error: yaml.MarkedYAMLError) -> tuple[str, int | None]:
    cause = f"not valid YAML: {error.problem}"
    if "nesting depth" in cause:  # libyaml scans ahead, and meets its own higher limit first
        cause = limits.exceeded("nesting", limits.NESTING, "levels")
    if error.context and error.context_mark:
        cause += f" ({error.context} that starts on line {error.context_mark.line + 1})"
    line = error.problem_mark.line + 1 if error.problem_mark else None
    return cause, line


class _Builder:
    def __init__(self, source: Source) -> None:
        self.source = source
        self.anchors: dict[str, tuple[Tree, int]] = {}  # with the size of each, aliases expanded
        self.aliased = 0  # the number of values that aliases have expanded to

    def documents(self, parser: Any) -> list[Tree]:
        """Return the tree of each document in the parser's stream of events."""
        items: list[Tree] = []  # the children so far of the innermost open collection
        # For each open collection: its earlier siblings, its start event, and `size` before it.
        enclosing: list[tuple[list[Tree], Any, int]] = []
        size = 0  # the number of values so far, with aliases expanded
        node: Tree
        for event in iter(parser.get_event, None):
            kind = type(event)
            if kind is yaml.ScalarEvent:
                node = Scalar(event.value)
                size_before = size
                size += 1
            elif kind is yaml.MappingStartEvent or kind is yaml.SequenceStartEvent:
                enclosing.append((items, event, size))
                items = []
                size += 1
                if len(enclosing) > limits.NESTING:
                    cause = limits.exceeded("nesting", limits.NESTING, "levels")
                    raise self.source.fatal(cause, event.start_mark.line + 1)
                continue
            elif kind is yaml.MappingEndEvent or kind is yaml.SequenceEndEvent:
                node = self.mapping(items) if kind is yaml.MappingEndEvent else Sequence(items)
                items, event, size_before = enclosing.pop()
            else:
                if kind is yaml.AliasEvent:
                    size += self.add_alias(event, items)
                continue
            node.line = event.start_mark.line + 1
            if event.anchor or event.tag:
                self.note_properties(event, node, size - size_before)
            items.append(node)
        return items

    def note_properties(self, event: Any, node: Tree, size: int) -> None:
        if event.anchor:
            self.anchors[event.anchor] = node, size
        if event.tag and not re.fullmatch(r"!|tag:yaml.org,2002:(python/tuple|\w+)", event.tag):
            self.source.fault(f"the YAML tag {shown(event.tag)} is not supported", node.line)

    def add_alias(self, event: Any, items: list[Tree]) -> int:
        """Append the value that an alias stands for to `items`, and return its size."""
        line = event.start_mark.line + 1
        if event.anchor not in self.anchors:
            raise self.source.fatal(f"the alias *{event.anchor} has no anchor before it", line)
        node, size = self.anchors[event.anchor]
        self.aliased += size
        if self.aliased > limits.ALIASED_VALUES:
            cause = limits.exceeded("what YAML aliases expand to", limits.ALIASED_VALUES, "values")
            raise self.source.fatal(cause, line)
        items.append(node)
        return size

    def mapping(self, items: list[Any]) -> Mapping:
        try:
            mapping = Mapping(zip(items[::2], items[1::2], strict=True))
        except TypeError:
            line = next(key.line for key in items[::2] if not isinstance(key, Scalar))
            raise self.source.fatal("a key must be plain text", line) from None
        if 2 * len(mapping) < len(items):
            self.report_repeats(items[::2])
        if "<<" in mapping:
            self.merge(mapping, mapping.pop("<<"))
        return mapping

    def report_repeats(self, keys: list[Scalar]) -> None:
        first: dict[str, int] = {}
        for key in keys:
            if key in first:
                cause = f"repeated key {shown(key)} (first on line {first[key]})"
                self.source.fault(cause, key.line)
            first.setdefault(key, key.line)

    def merge(self, mapping: Mapping, defaults: Tree) -> None:
        """Add the entries under YAML's merge key `<<` that the mapping does not have itself."""
        others = defaults if isinstance(defaults, Sequence) else [defaults]
        for other in others:
            if not isinstance(other, Mapping):
                raise self.source.fatal("<< must be followed by a mapping", other.line)
            for key, value in other.items():
                mapping.setdefault(key, value)

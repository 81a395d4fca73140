"""XML as a small tree with line numbers and no namespaces. Entities are refused."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from xml.parsers import expat

from rwa import limits
from rwa.formats.source import Source

_LONGEST_TEXT = 100_000  # characters kept of one element; only embedded images have more


@dataclass(slots=True)
class Element:
    tag: str
    attributes: dict[str, str]
    line: int
    text: str = ""
    children: list["Element"] = field(default_factory=list)

    def get(self, *names: str) -> str | None:
        """The first of these attributes that is present."""
        return next((self.attributes[name] for name in names if name in self.attributes), None)

    def all(self, path: str) -> list["Element"]:
        """The elements at a path of tags, such as `links/link`."""
        level = [self]
        for tag in path.split("/"):
            level = [child for parent in level for child in parent.children if child.tag == tag]
        return level

    def value(self, path: str) -> str | None:
        """The text of the first element at a path."""
        return next((element.text.strip() for element in self.all(path)), None)

    def descendants(self, tag: str) -> Iterator["Element"]:
        for child in self.children:
            if child.tag == tag:
                yield child
            yield from child.descendants(tag)


def parse_xml(source: Source) -> Element:
    text = source.text.lstrip()
    skipped = source.text.count("\n", 0, len(source.text) - len(text))
    parser = expat.ParserCreate()
    enclosing = [Element("", {}, 0)]

    def start(tag: str, attributes: dict[str, str]) -> None:
        element = Element(tag.rpartition(":")[2], attributes, parser.CurrentLineNumber + skipped)
        if len(enclosing) > limits.NESTING:
            raise source.fatal(limits.exceeded("nesting", limits.NESTING, "levels"), element.line)
        enclosing[-1].children.append(element)
        enclosing.append(element)

    def add_text(data: str) -> None:
        if not enclosing[-1].children and len(enclosing[-1].text) < _LONGEST_TEXT:
            enclosing[-1].text += data

    def refuse_entity(*_: object) -> None:
        cause = "the file declares an XML entity; the limit on XML entities is none"
        raise source.fatal(cause, parser.CurrentLineNumber + skipped)

    parser.buffer_text = True
    parser.StartElementHandler = start
    parser.EndElementHandler = lambda _: enclosing.pop()
    parser.CharacterDataHandler = add_text
    parser.EntityDeclHandler = refuse_entity
    try:
        parser.Parse(text, True)
    except expat.ExpatError as error:
        cause = f"not valid XML: {expat.ErrorString(error.code)}"
        raise source.fatal(cause, error.lineno + skipped) from None
    return enclosing[0].children[0]

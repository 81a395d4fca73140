"""XML as a small tree with line numbers and no namespaces. Entities are refused."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from xml.parsers import expat

from rwa import limits
from rwa.formats.source import Source
from rwa.formats.unused import Part, Record

_XML_ITSELF = ("xmlns", "xsi:", "xml:")
_LONGEST_TEXT = 100_000  # characters kept of one element; only embedded images have more


@dataclass(slots=True)
class Element:
    """An XML element. It notes the attributes and children that are used, to report the rest."""

    tag: str
    attributes: Record
    line: int
    text: str = ""
    children: list["Element"] = field(default_factory=list)
    taken: bool = False

    def get(self, *names: str) -> str | None:
        """Return the value of the first of these attributes that is present."""
        for name in names:
            if name in self.attributes:
                return self.attributes[name]
        return None

    def all(self, path: str) -> list["Element"]:
        """Return the elements at a path of tags, such as `links/link`."""
        level = [self]
        for tag in path.split("/"):
            level = [child for parent in level for child in parent.children if child.tag == tag]
            for element in level:
                element.taken = True
        return level

    def value(self, path: str) -> str | None:
        """Return the text of the first element at a path, if there is one."""
        found = self.all(path)
        for element in found[1:]:
            element.taken = False
        return found[0].text.strip() if found else None

    def descendants(self, tag: str) -> Iterator["Element"]:
        for child in self.children:
            if child.tag == tag:
                child.taken = True
                yield child
            yield from child.descendants(tag)

    def dismiss(self) -> None:
        """Drop all that is within this element, which the reader has accounted for."""
        self.attributes = Record()
        self.children = []
        self.taken = True

    def unused(self) -> Iterator[Part]:
        if len(self.attributes.taken) < len(self.attributes):
            for part in self.attributes.unused("attributes", self.tag):
                if not part.name.startswith(_XML_ITSELF):
                    yield part
        for child in self.children:
            if child.taken:
                yield from child.unused()
            elif child.attributes or child.children or child.text.strip():
                yield Part("elements", child.tag, self.tag)


def parse_xml(source: Source) -> Element:
    text = source.text.lstrip()
    skipped = source.text.count("\n", 0, len(source.text) - len(text))
    parser = expat.ParserCreate()
    enclosing = [Element("", Record(), 0)]

    def start(tag: str, attributes: dict[str, str]) -> None:
        line = parser.CurrentLineNumber + skipped
        element = Element(tag.rpartition(":")[2], Record(attributes), line)
        if len(enclosing) > limits.NESTING:
            raise source.fatal(limits.exceeded("nesting", limits.NESTING, "levels"), line)
        enclosing[-1].children.append(element)
        enclosing.append(element)

    def add_text(data: str) -> None:
        if not enclosing[-1].children and len(enclosing[-1].text) < _LONGEST_TEXT:
            enclosing[-1].text += data

    def refuse_entity(*_: object) -> None:
        cause = "the file declares an XML entity; XML entities are not allowed, for safety"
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
    root = enclosing[0].children[0]
    source.unused.watch(root.unused)
    return root

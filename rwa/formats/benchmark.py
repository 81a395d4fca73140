"""The plain-text instances of the min-RWA and edge-disjoint path benchmarks.

min-RWA   `nodes arcs requests`, the arcs, the requests; nodes count from 0; simplex
.net      `nodes arcs`, the arcs
.trf      `requests`, the requests
EDP       `nodes edges`, `u v weight` lines, `requests`, the requests; nodes count from 1;
          duplex on one wavelength

Numbers in any other layout are a table.
"""

from collections import Counter
from pathlib import Path

from rwa.formats.arcs import pair_arcs
from rwa.formats.draft import Draft, Part, Row
from rwa.formats.source import Source
from rwa.formats.tables.cells import is_count
from rwa.model.names import shown
from rwa.model.validate import size_fault


class _Lines:
    """The file's lines that are not blank, taken in order."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.rest: list[tuple[int, list[str]]] = []  # line numbers and words; the next is last
        for line, text in enumerate(source.text.split("\n"), 1):
            words = text.partition("#")[0].split()
            if words:
                self.rest.append((line, words))
        self.rest.reverse()

    def width(self) -> int:
        """Return the number of words on the next line, or 0 at the end of the file."""
        return len(self.rest[-1][1]) if self.rest else 0

    def counts(self) -> list[int]:
        """Take the next line, and return the whole numbers on it."""
        line, words = self.rest.pop()
        if not all(map(is_count, words)):
            raise self.source.fatal(f"expected whole numbers, not {shown(' '.join(words))}", line)
        return [int(word) for word in words]

    def pairs(self, count: int, what: str, width: int) -> list[Row]:
        """Take `count` lines of `width` numbers, and return the first two of each as its ends."""
        if count > len(self.rest):
            cause = f"the file declares {count:,} {what}, but only {len(self.rest):,} lines follow"
            raise self.source.fatal(cause, self.rest[-1][0] if self.rest else None)
        rows = []
        for _ in range(count):
            line, words = self.rest.pop()
            if len(words) != width:
                found = shown(" ".join(words))
                cause = f"expected {width} numbers for one of the {count:,} {what}, not {found}"
                raise self.source.fatal(cause, line)
            rows.append(Row({"source": words[0], "target": words[1]}, line))
        return rows


def _is_instance(lines: _Lines, wanted: Part | None) -> bool:
    """Whether the first line counts what follows, as in these layouts and no others."""
    *body, head = (words for _, words in lines.rest)
    widths = Counter(map(len, body))
    suffix = Path(lines.source.name or "").suffix.lower()
    if len(head) == 2 and body and len(body[-1]) == 3:
        return widths[1] > 0
    if (body and len(body[-1]) != 2) or 2 * widths[2] < len(body):
        return False
    if len(head) == 2:
        return suffix == ".net" or _counts_arcs(head, body)
    if len(head) == 1:
        return suffix == ".trf" or (wanted != "links" and not (body and head == ["0"]))
    return bool(body)


def _counts_arcs(head: list[str], body: list[list[str]]) -> bool:
    """Whether two numbers are the counts of nodes and arcs, and not a first edge."""
    if not all(map(is_count, head)):
        return False
    nodes, arcs = map(int, head)
    ids = {int(word) for words in body for word in words if is_count(word)}
    if not ids or nodes < max(ids) + (0 in ids):
        return False
    return arcs == len(body) or (arcs > max(ids) and arcs >= nodes)


def read(source: Source, wanted: Part | None = None) -> Draft | None:
    """Return the instance, or None if the numbers are not laid out as a benchmark."""
    lines = _Lines(source)
    if not lines.rest or not _is_instance(lines, wanted):
        return None
    draft = Draft(source, foreign=True, reverses="distinct")
    draft.settings = Row({"name": Path(source.name or "").stem, "direction": "simplex"})
    head = lines.counts()
    if len(head) > 1:
        cause = size_fault(nodes=head[0], links=head[1] // 2)
        if cause:
            raise source.fatal(cause, 1)
    if len(head) == 1:
        _add_requests(draft, lines, head[0])
    elif len(head) == 2 and lines.width() == 3:
        _read_disjoint_paths(draft, lines, *head)
    else:
        _add_arcs(draft, lines.pairs(head[1], "arcs", 2), head[0])
        if len(head) > 2:
            _add_requests(draft, lines, head[2])
    if lines.rest:
        line, words = lines.rest[-1]
        cause = f"there are more lines than the file declares, starting at {shown(' '.join(words))}"
        raise source.fatal(cause, line)
    return draft


def _add_arcs(draft: Draft, arcs: list[Row], nodes: int) -> None:
    ends = {end for arc in arcs for end in arc.fields.values()}
    first = 1 if "0" not in ends and str(nodes) in ends else 0
    draft.source.notice(
        f"took the first line as counts, with {nodes:,} nodes numbered from {first}"
    )
    draft.nodes = [Row({"id": str(first + node)}) for node in range(nodes)]
    draft.links = pair_arcs(draft.source, arcs)


def _read_disjoint_paths(draft: Draft, lines: _Lines, nodes: int, edges: int) -> None:
    draft.settings.fields.update(direction="duplex", capacity=1)
    draft.nodes = [Row({"id": str(node)}) for node in range(1, nodes + 1)]
    draft.links = lines.pairs(edges, "edges", 3)
    draft.source.notice("read as an edge-disjoint path instance: one wavelength, weights not used")
    if lines.width() == 1:
        _add_requests(draft, lines, lines.counts()[0])


def _add_requests(draft: Draft, lines: _Lines, count: int) -> None:
    """Requests with the same ends become one demand, on the line of the first."""
    cause = size_fault(lightpaths=count)
    if cause:
        raise draft.source.fatal(cause)
    rows = lines.pairs(count, "requests", 2)
    repeats = Counter(tuple(row.fields.values()) for row in rows)
    draft.demands = []
    for row in rows:
        ends = tuple(row.fields.values())
        if ends in repeats:
            draft.demands.append(Row(row.fields | {"count": repeats.pop(ends)}, row.line))

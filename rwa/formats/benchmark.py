"""The plain-text instances of the min-RWA and edge-disjoint path benchmarks.

min-RWA   `nodes arcs requests`, the arcs, the requests; nodes count from 0; simplex
.net      `nodes arcs`, the arcs
.trf      `requests`, the requests
EDP       `nodes edges`, `u v weight` lines, `requests`, the requests; nodes count from 1;
          duplex on one wavelength
"""

from collections import Counter
from pathlib import Path

from rwa.formats.arcs import pair_arcs
from rwa.formats.draft import Draft, Row
from rwa.formats.source import Source
from rwa.model.names import shown
from rwa.model.validate import size_fault


class _Lines:
    """The file's lines that are not blank, taken in order."""

    def __init__(self, source: Source) -> None:
        self.source = source
        numbered = enumerate(source.text.split("\n"), 1)
        self.rest = [(line, text.split()) for line, text in numbered if text.strip()][::-1]

    def width(self) -> int:
        return len(self.rest[-1][1]) if self.rest else 0

    def counts(self) -> list[int]:
        line, words = self.rest.pop()
        if not all(word.isdecimal() and len(word) < 18 for word in words):
            raise self.source.fatal(f"expected whole numbers, not {shown(' '.join(words))}", line)
        return [int(word) for word in words]

    def pairs(self, count: int, what: str, width: int) -> list[Row]:
        if count > len(self.rest):
            cause = f"{count:,} {what} are announced, but only {len(self.rest):,} lines follow"
            raise self.source.fatal(cause, self.rest[-1][0] if self.rest else None)
        rows = []
        for line, words in (self.rest.pop() for _ in range(count)):
            if len(words) != width:
                cause = (
                    f"expected {width} numbers for one of the {count:,} {what}, not {len(words)}"
                )
                raise self.source.fatal(cause, line)
            rows.append(Row({"source": words[0], "target": words[1]}, line))
        return rows


def read(source: Source) -> Draft:
    lines = _Lines(source)
    draft = Draft(source, foreign=True, reverses="distinct")
    draft.settings = Row({"name": Path(source.name or "").stem, "direction": "simplex"})
    head = lines.counts()
    if len(head) > 1 and (cause := size_fault(nodes=head[0], links=head[1] // 2)):
        raise source.fatal(cause, 1)
    if len(head) == 1:
        _add_requests(draft, lines, head[0])
    elif len(head) == 2 and lines.width() == 3:
        _read_disjoint_paths(draft, lines, *head)
    else:
        draft.nodes = [Row({"id": str(node)}) for node in range(head[0])]
        draft.links = pair_arcs(source, lines.pairs(head[1], "arcs", 2))
        if len(head) > 2:
            _add_requests(draft, lines, head[2])
    if lines.rest:
        raise source.fatal("there are more lines than the counts announce", lines.rest[-1][0])
    return draft


def _read_disjoint_paths(draft: Draft, lines: _Lines, nodes: int, edges: int) -> None:
    draft.settings.fields.update(direction="duplex", capacity=1)
    draft.nodes = [Row({"id": str(node)}) for node in range(1, nodes + 1)]
    draft.links = lines.pairs(edges, "edges", 3)
    draft.source.notice("read as an edge-disjoint path instance: one wavelength, weights not used")
    if lines.width() == 1:
        _add_requests(draft, lines, lines.counts()[0])


def _add_requests(draft: Draft, lines: _Lines, count: int) -> None:
    if cause := size_fault(lightpaths=count):
        raise draft.source.fatal(cause)
    rows = lines.pairs(count, "requests", 2)
    repeats = Counter(tuple(row.fields.values()) for row in rows)
    draft.demands = [
        Row(row.fields | {"count": repeats.pop(pair)}, row.line)
        for row in rows
        if (pair := tuple(row.fields.values())) in repeats
    ]

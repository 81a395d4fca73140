"""Fibre pairs from a table that lists each direction of a link."""

from rwa.formats.arcs import pair_arcs
from rwa.formats.build_topology import link_parsers
from rwa.formats.draft import Draft, Row

_COMPARED = ("km", "capacity", "fibres", "gsnr_db")


def paired(draft: Draft, arcs: list[Row]) -> list[Row]:
    """Return the arcs as links. Their figures are parsed first, to compare them in one unit."""
    parsers = {key: parse for key, parse in link_parsers(draft.marks).items() if key in _COMPARED}
    for arc in arcs:
        parsed = draft.parse(arc, parsers)
        for key in arc.fields.keys() & parsers.keys():
            figure = parsed.get(key)
            arc.fields[key] = None if isinstance(figure, str) else figure  # text is `unlimited`
    return pair_arcs(draft.source, arcs)

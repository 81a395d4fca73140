"""GNPy's elements as a file lists them."""

import re
from typing import Any, NamedTuple

from rwa.formats.draft import Row
from rwa.formats.lines import Line
from rwa.physics.layout import GnpyElement


class Listing(NamedTuple):
    """An element with what else its file says, which the topology does not keep."""

    element: GnpyElement
    line: Line = None
    lon: Any = None
    lat: Any = None
    cable: str = ""
    link: Row | None = None  # fields of the link that a fibre is part of


def site_name(uid: str) -> str:
    """Return the site in a uid such as `roadm Brest` or `trx Brest`."""
    return re.sub(r"(?i)^(roadm|trx)\s+", "", uid)

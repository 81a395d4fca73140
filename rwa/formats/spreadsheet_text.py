"""Text that stays text in a spreadsheet, and comes back unchanged."""

import csv
import io
import re
from collections.abc import Iterable

_RISKY = re.compile(r"'*\s*[=+\-@\t\r]")


def safe_cell(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    return "'" + text if _RISKY.match(text) else text


def original_text(cell: str) -> str:
    """Return the text without the apostrophe that `safe_cell` put before it."""
    return cell[1:] if cell.startswith("'") and _RISKY.match(cell, 1) else cell


def csv_text(rows: Iterable[Iterable[object]]) -> str:
    """Return rows as CSV in which no text can run as a formula. None is an empty cell."""
    buffer = io.StringIO()
    writer = csv.writer(buffer)
    for row in rows:
        writer.writerow([safe_cell(cell) if isinstance(cell, str) else cell for cell in row])
    return buffer.getvalue()

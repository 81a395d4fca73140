"""Two columns that share one answer, such as `Restoration` (yes) and `Restoration type` (node)."""

from rwa.formats import diversity, protection, restoration, values

_WORDS = {"protection": protection, "restoration": restoration, "diversity": diversity}


def fuller_cell(field: str, one: str, other: str) -> str | None:
    """Return the cell that says all that both do, or None if there is none."""
    words = _WORDS.get(field)
    if words is None:
        return None
    for cell, lesser in (one, other), (other, one):
        if diversity.is_refusal(lesser) or protection.is_unprotected(lesser):
            is_covered = diversity.is_refusal(cell) or words.parse(cell) == "none"
        elif values.is_nothing(lesser):
            is_covered = True
        elif words.is_unspecific(lesser):
            is_covered = words.parse(cell) in protection.KINDS
        else:
            is_covered = words.parse(cell) == words.parse(lesser) and not words.is_unspecific(cell)
        if is_covered:
            return cell
    return None

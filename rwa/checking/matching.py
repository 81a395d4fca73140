"""Pairing what was lit with what a plan lists, where several lightpaths may look alike."""

from collections.abc import Hashable, Sequence
from typing import TypeVar

Partner = TypeVar("Partner", bound=Hashable)


def matching(choices: Sequence[Sequence[Partner]]) -> dict[int, Partner]:
    """A partner of its own for as many entries as can have one, favouring the earlier entries."""
    owner: dict[Partner, int] = {}

    def find_partner(entry: int, tried: set[Partner]) -> bool:
        free_ones_first = sorted(choices[entry], key=lambda partner: partner in owner)
        for partner in free_ones_first:
            if partner in tried:
                continue
            tried.add(partner)
            if partner not in owner or find_partner(owner[partner], tried):
                owner[partner] = entry
                return True
        return False

    for entry in range(len(choices)):
        find_partner(entry, set())
    return {entry: partner for partner, entry in owner.items()}

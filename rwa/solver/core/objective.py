"""The aims of every plan, in their order."""

from typing import NamedTuple


class Objective(NamedTuple):
    """Lower is better, and an earlier field outweighs all the later ones.

    It leaves out the requests that are impossible, and the cost and length of what is lit already.
    A search that cannot change the later fields leaves them at 0.
    """

    blocked: tuple[int, ...]  # the requests at each priority, from the highest
    cost: int = 0  # in steps; 0 without equipment
    spectrum: int = 0  # the wavelengths in use, or the highest slot
    length: float = 0.0

    @property
    def without_length(self) -> "Objective":
        return self._replace(length=0.0)

"""Plans with moves on the four-node ring, small enough to work out on paper.

`ab` is pinned on wavelength 1. `ac` goes from 6 on A-B-C to 2 on A-D-C, after `cd` has made way
for it by going from 2 to 1. Then `bc` goes from 4 to 1. So the highest is 6, 6, 4 and then 2.
"""

from dataclasses import replace

from rings import demand, lightpath, ring, traffic

from rwa.model import Plan, Settings, Stage, Summary
from rwa.model.moves import move_between

NETWORK = ring(8)
DEMANDS = traffic(*map(demand, ("AB", "AC", "BC", "CD")))


def lit(name, route, wavelength, **fields):
    return replace(lightpath(name, route, wavelength), existing=True, **fields)


def defragmented(slots=None):
    """With `slots`, the same on the flexible grid, where each wavelength is so many slots."""

    def at(name, route, wavelength, **fields):
        return lit(name, route, 1 + (wavelength - 1) * (slots or 1), slots=slots, **fields)

    before = at("cd", "CD", 2), at("ac", "ABC", 6), at("bc", "BC", 4)
    after = at("cd", "CD", 1), at("ac", "ADC", 2), at("bc", "BC", 1)
    width = slots or 1
    return Plan(
        "duplex",
        Summary(4, 4, 0, 2 * width, 5, 500, 2 * width, True, highest_slot=slots and 2 * slots),
        (at("ab", "AB", 1, pinned=True), *after),
        stages=(
            Stage("as lit", 4, 4 * width, 5, 500, highest_slot=6 * width),
            Stage("ejection trees", 4, 2 * width, 5, 500, highest_slot=2 * width),
        ),
        seed=0,
        settings=Settings(defragment=True),
        grid="flexible" if slots else "fixed",
        moves=tuple(map(move_between, before, after)),
    )


DEFRAGMENTED = defragmented()


def descending(moves):
    """One lightpath goes down to wavelength 1, by one wavelength at each move."""
    positions = [lit("ab", "AB", wavelength) for wavelength in range(moves + 1, 0, -1)]
    return replace(
        DEFRAGMENTED,
        summary=Summary(1, 1, 0, 1, 1, 100),
        lightpaths=(positions[-1],),
        stages=(),
        moves=tuple(map(move_between, positions, positions[1:])),
    )

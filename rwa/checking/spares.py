"""The transceivers that a plan's failures need beyond those of its working paths."""

from collections import Counter

from rwa.model import Plan
from rwa.model.chains import units_of


def spares_by_mode(plan: Plan) -> Counter[str | None]:
    """Each site holds, of each mode, as many as the failure that needs the most there."""
    if not plan.restoration:
        return Counter()
    working = units_of(plan.lightpaths)
    most = Counter[tuple[str, str | None]]()  # by site and mode, as is `more`
    for restoration in plan.restoration:
        more = Counter[tuple[str, str | None]]()
        for key, restored in units_of(restoration.lightpaths).items():
            for change, lightpaths in (1, restored), (-1, working.get(key, [])):
                for one in lightpaths:
                    for site in one.path[:1] + one.path[-1:]:
                        more[site, one.mode] += change
        for pool, count in more.items():
            most[pool] = max(most[pool], count)
    spares = Counter[str | None]()
    for (_, mode), count in most.items():
        spares[mode] += count
    return spares

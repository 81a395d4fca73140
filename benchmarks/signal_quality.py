"""The error of summed margins and of the two limits, against GNPy's propagation from end to end.

usage: signal_quality.py NETWORK LIBRARY [TRANSCEIVER] [--routes N] [--grid flexible]
"""

import argparse
import math
import random
import time
from dataclasses import replace

import rwa
from rwa.physics.quality_source import signal_quality

SPACING_GHZ = 50
MOST_HOPS = 12


def random_route(topology, rng):
    path = [rng.choice(topology.links).source]
    links = []
    for _ in range(rng.randint(1, MOST_HOPS)):
        steps = [
            (k.id, head)
            for k in topology.links
            for tail, head in ((k.source, k.target), (k.target, k.source))
            if tail == path[-1] and head not in path
        ]
        if not steps or (links and path[-1] in topology.ends_only):
            break
        link, head = rng.choice(steps)
        path.append(head)
        links.append(link)
    return path, links


def implied_margin(limit_of, mode, links):
    """How far the mode's threshold can rise before the limit refuses these links."""
    low, high = -32.0, 32.0
    for _ in range(20):
        middle = (low + high) / 2
        limit = limit_of(replace(mode, min_gsnr_db=mode.min_gsnr_db + middle))
        sums = list(map(sum, zip(*map(limit.amounts, links), strict=True)))
        low, high = (middle, high) if limit.allows(sums) else (low, middle)
    return low


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("network")
    parser.add_argument("library")
    parser.add_argument("transceiver", nargs="?")
    parser.add_argument("--routes", type=int, default=100)
    parser.add_argument("--grid", default="fixed")
    options = parser.parse_args()
    topology = replace(rwa.load_topology(options.network), grid=options.grid)
    equipment = rwa.load_equipment(options.library, transceiver=options.transceiver)
    modes = [m for m in equipment.modes if options.grid == "flexible" or m.ghz <= SPACING_GHZ]
    quality = signal_quality(topology, equipment, SPACING_GHZ)
    fresh = signal_quality(topology, equipment, SPACING_GHZ, fresh=True)
    started = time.perf_counter()
    counts = [len(quality.optimistic(mode).penalties) for mode in modes]
    print(
        f"limits of {len(modes)} modes: {time.perf_counter() - started:.2f} s; penalties {counts}"
    )
    rng = random.Random(1)
    cases = [(rng.choice(modes), *random_route(topology, rng)) for _ in range(options.routes)]
    margins = {}
    for name, source in ("summed", quality), ("propagated", fresh):
        started = time.perf_counter()
        margins[name] = [source.margin_db(*case) for case in cases]
        print(f"{name}: {(time.perf_counter() - started) / len(cases) * 1000:.2f} ms a lightpath")
    truth = margins.pop("propagated")
    assert list(map(math.isfinite, truth)) == list(map(math.isfinite, margins["summed"]))
    limits = {"optimistic": quality.optimistic, "conservative": quality.conservative}
    for name, limit_of in limits.items():
        margins[name] = [implied_margin(limit_of, mode, links) for mode, _, links in cases]
    for name, found in margins.items():
        errors = [a - b for a, b in zip(found, truth, strict=True) if math.isfinite(b)]
        print(
            f"{name} less GNPy's, {len(errors)} routes: {min(errors):.2g} to {max(errors):.2g} dB"
        )


if __name__ == "__main__":
    main()

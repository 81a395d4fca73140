"""Forged plans for tiny problems: `verify` must pass no claim that the exact solver refutes."""

import random
from collections import Counter
from dataclasses import replace
from typing import get_args

import exact
import pytest
from random_problems import random_problem

import rwa
from rwa.model import Blocked, Certificate, Reason, Weight

FORGERIES = 60  # of each plan


def take_unit(plan, pick, wanted):
    """The plan without one of its units, which is blocked instead, and that unit's lightpaths."""
    units = sorted({(p.demand, p.unit) for p in plan.lightpaths if wanted(p)})
    if not units:
        return plan, ()
    unit = pick.choice(units)
    taken = tuple(p for p in plan.lightpaths if (p.demand, p.unit) == unit)
    blocked = (*plan.blocked, Blocked(unit[0], 1, pick.choice(["capacity", *get_args(Reason)])))
    rest = tuple(p for p in plan.lightpaths if p not in taken)
    return replace(plan, lightpaths=rest, blocked=blocked), taken


def drop(plan, pick, _):
    return take_unit(plan, pick, lambda p: not p.existing)[0]


def hide(plan, pick, _):
    lit_only = pick.random() < 0.8
    plan, taken = take_unit(plan, pick, lambda p: p.existing or not lit_only)
    changes = pick.choice([{}, {}, {"role": "backup"}, {"demand": "other"}])
    apart = pick.random() < 0.5
    hidden = (
        replace(p, existing=True, unit=p.unit + 10 * i * apart, **changes)
        for i, p in enumerate(taken)
    )
    return replace(plan, unlisted=(*plan.unlisted, *hidden))


def relabel(plan, pick, _):
    marked = (replace(p, existing=p.existing ^ (pick.random() < 0.3)) for p in plan.lightpaths)
    return replace(plan, lightpaths=tuple(marked))


def change_reasons(plan, pick, _):
    entries = (replace(entry, reason=pick.choice(get_args(Reason))) for entry in plan.blocked)
    return replace(plan, blocked=tuple(entries))


def spread_out(plan, pick, _):
    moved = (
        p if p.existing or pick.random() < 0.7 else replace(p, wavelength=p.wavelength + 1)
        for p in plan.lightpaths
    )
    return replace(plan, lightpaths=tuple(moved))


def reweigh(plan, pick, topology):
    weights = tuple(
        Weight(link.id, pick.randint(1, 3), tail)
        for link in topology.links
        for tail in ((link.source, link.target) if plan.direction == "simplex" else (None,))
        if pick.random() < 0.6
    )
    return replace(plan, certificate=Certificate(weights, weights))


def forged(plan, pick, topology):
    """The plan after a few edits, with true totals and one claim as high as it could be."""
    edits = [drop, hide, relabel, change_reasons, spread_out, reweigh]
    for edit in pick.sample(edits, pick.randint(1, 2)):
        plan = edit(plan, pick, topology)
    blocked = sum(entry.count for entry in plan.blocked)
    used = len({p.wavelength for p in plan.lightpaths})
    claims = {"optimal": True, "blocked_bound": blocked, "lower_bound": used + pick.randint(0, 1)}
    summary = type(plan.summary)(
        plan.summary.requested,
        plan.summary.requested - blocked,
        blocked,
        used,
        sum(len(p.links) for p in plan.lightpaths),
        None,
        **dict(pick.sample(sorted(claims.items()), pick.randint(0, 1))),
    )
    return replace(plan, summary=summary)


def refutation(topology, demands, plan, best, reasons):
    """What the exact solver shows to be false in a plan, if anything."""
    impossible = sum(d.count for d in demands.demands if reasons[d.id] != "capacity")
    if any(entry.reason != reasons[entry.demand] for entry in plan.blocked):
        return "reason"
    if (plan.summary.blocked_bound or 0) > sum(best[:-2]):
        return "blocked_bound"
    if sum(best[:-2]) == impossible and (plan.summary.lower_bound or 0) > best[-2]:
        return "lower_bound"
    if plan.summary.optimal and exact.achieved(topology, demands, plan)[:-1] > best[:-1]:
        return "optimal"
    return None


@pytest.mark.parametrize("batch", range(4))
def test_no_forged_claim_passes(batch):
    refuted, passed = Counter(), 0
    for seed in range(20 * batch, 20 * (batch + 1)):
        topology, demands, lit = random_problem(seed, nodes=5, demands=4)
        honest, pick = rwa.plan(topology, demands, existing=lit, effort=0.02), random.Random(seed)
        assert rwa.verify(topology, demands, honest, existing=lit) == [], seed
        best = exact.optimum(topology, demands, lit, exact.wavelengths_to_try(topology, honest))
        reasons = {demand.id: exact.true_reason(topology, demand) for demand in demands.demands}
        for _ in range(FORGERIES):
            plan = forged(honest, pick, topology)
            faults = rwa.verify(topology, demands, plan, existing=lit)
            lie = refutation(topology, demands, plan, best, reasons)
            assert faults or not lie, (seed, lie, plan)
            refuted[lie] += 1
            passed += not faults
    assert passed > 50
    assert all(refuted[lie] for lie in ("reason", "blocked_bound", "lower_bound", "optimal"))

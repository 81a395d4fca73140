"""Forged plans for tiny problems. Some are still valid, and may use what is lit in other ways."""

from contextlib import suppress
from dataclasses import replace
from itertools import permutations
from typing import get_args

from exact_failures import failures_of
from exact_program import with_true_totals
from exact_trunks import service_of

import rwa
from rwa.errors import InputError
from rwa.model import Blocked, Certificate, Reason, Weight
from rwa.model.plan import BoundKind, FailureWeights, SitePrices
from rwa.model.trunks import trunks_of

ALIAS = "not "  # before the name of a demand, it hides a lit lightpath from the planner


def forged(plan, pick, problem):
    """The plan after a few edits, with true totals and no claims."""
    edits = [drop, hide, relabel, change_reasons, spread_out, change_modes, unname_fibres, reweigh]
    if plan.groomed:
        edits = [*GROOMED_EDITS, relabel, change_reasons, spread_out, change_modes, reweigh]
    if plan.restoration:
        edits += 2 * RESTORED_EDITS
    for edit in pick.sample(edits, pick.randint(1, 2)):
        plan = edit(plan, pick, problem)
    return with_true_totals(plan, problem.demands, problem.equipped.equipment)


def misread_plan(pick, problem):
    """A plan that was made for a slightly different inventory; None if that one is refused."""
    misread = pick.choice([_overlook, _overlook, _renumber, _guess_mode, _carry_less, _any_fibre])
    chosen = {(one.demand, one.unit) for one in problem.lit if pick.random() < 0.6}
    mode = pick.choice(problem.equipment.modes).id if problem.equipment else None
    lit = [misread(one, mode) if (one.demand, one.unit) in chosen else one for one in problem.lit]
    with suppress(InputError):
        options = {"equipment": problem.equipment, "existing": lit, "effort": 0, "jobs": 1}
        options["grooming"] = problem.options.get("grooming")
        plan = rwa.plan(problem.topology, problem.demands, **options)
        unlisted = (replace(one, demand=one.demand.removeprefix(ALIAS)) for one in plan.unlisted)
        plan = replace(plan, unlisted=tuple(unlisted))
        return with_true_totals(plan, problem.demands, problem.equipped.equipment)
    return None


def _overlook(one, _):
    return replace(one, demand=ALIAS + one.demand)


def _renumber(one, _):
    return replace(one, unit=100 - one.unit)


def _guess_mode(one, mode):
    return replace(one, mode=one.mode or mode)


def _carry_less(one, _):
    return replace(one, carries=1)


def _any_fibre(one, _):
    return replace(one, fibres=())


def _take_unit(plan, pick, wanted):
    """The plan without one of its units, which is blocked instead, and that unit's lightpaths."""
    units = sorted({(p.demand, p.unit) for p in plan.lightpaths if wanted(p)})
    if not units:
        return plan, ()
    unit = pick.choice(units)
    taken = tuple(p for p in plan.lightpaths if (p.demand, p.unit) == unit)
    reason = "capacity" if pick.random() < 0.7 else pick.choice(get_args(Reason))
    blocked = (*plan.blocked, Blocked(unit[0], taken[0].carries, reason))
    rest = tuple(p for p in plan.lightpaths if p not in taken)
    return _with_needed_restoration(replace(plan, lightpaths=rest, blocked=blocked)), taken


def _with_needed_restoration(plan):
    units = {(p.demand, p.unit) for p in plan.lightpaths}
    entries = (
        replace(
            entry,
            lightpaths=tuple(p for p in entry.lightpaths if (p.demand, p.unit) in units),
            unrestorable=tuple(name for name in entry.unrestorable if name in dict(units)),
        )
        for entry in plan.restoration
    )
    return replace(plan, restoration=tuple(entries))


def drop(plan, pick, _):
    """Block a unit. What is lit of it becomes unlisted."""
    plan, taken = _take_unit(plan, pick, lambda p: not p.existing)
    return replace(plan, unlisted=(*plan.unlisted, *(p for p in taken if p.existing)))


def hide(plan, pick, _):
    """Block a unit, and pass its lightpaths off as unlisted ones that could not serve it."""
    lit_only = pick.random() < 0.8
    plan, taken = _take_unit(plan, pick, lambda p: p.existing or not lit_only)
    disguises = [{}, {"role": "backup"}, {"demand": "other"}, {"mode": None}, {"segment": 2}]
    disguise = pick.choice(disguises)
    apart = pick.choice([0, 10])
    hidden = (
        replace(p, existing=True, unit=p.unit + apart * index, **disguise)
        for index, p in enumerate(taken)
    )
    return replace(plan, unlisted=(*plan.unlisted, *hidden))


def _change_some(plan, pick, change):
    changed = (change(p) if pick.random() < 0.3 else p for p in plan.lightpaths)
    return replace(plan, lightpaths=tuple(changed))


def relabel(plan, pick, _):
    return _change_some(plan, pick, lambda p: replace(p, existing=not p.existing))


def spread_out(plan, pick, _):
    def moved(one):
        return one if one.existing else replace(one, wavelength=one.wavelength + 1)

    return _change_some(plan, pick, moved)


def change_modes(plan, pick, problem):
    if not problem.equipment:
        return plan
    names = [mode.id for mode in problem.equipment.modes]
    return _change_some(plan, pick, lambda p: replace(p, mode=pick.choice(names), margin_db=None))


def unname_fibres(plan, *_):
    unnamed = (p if p.existing else replace(p, fibres=()) for p in plan.lightpaths)
    return replace(plan, lightpaths=tuple(unnamed))


def change_reasons(plan, pick, _):
    entries = (replace(entry, reason=pick.choice(get_args(Reason))) for entry in plan.blocked)
    return replace(plan, blocked=tuple(entries))


def reweigh(plan, pick, problem):
    weights = tuple(
        Weight(link.id, pick.randint(1, 3), tail)
        for link in problem.topology.links
        for tail in ((link.source, link.target) if plan.direction == "simplex" else (None,))
        if pick.random() < 0.6
    )
    failures = tuple(
        FailureWeights(failure.kind, failure.id, proves, weights)
        for failure in failures_of(problem.topology, problem.demands)
        for proves in get_args(BoundKind)
    )
    return replace(plan, certificate=Certificate(weights, weights, weights, failures=failures))


def _change_one_failure(plan, pick, change):
    chosen = pick.choice(plan.restoration)
    entries = (change(entry) if entry is chosen else entry for entry in plan.restoration)
    return replace(plan, restoration=tuple(entries))


def give_up(plan, pick, _):
    """Call all that one failure cuts unrestorable."""

    def lost(entry):
        names = dict.fromkeys([*entry.unrestorable, *(p.demand for p in entry.lightpaths)])
        return replace(entry, lightpaths=(), unrestorable=tuple(names))

    return _change_one_failure(plan, pick, lost)


def borrow_detours(plan, pick, _):
    """Restore after one failure as after another."""
    other = pick.choice(plan.restoration)
    return _change_one_failure(plan, pick, lambda own: replace(other, kind=own.kind, id=own.id))


def retune_detours(plan, pick, _):
    def retuned(entry):
        moved = (replace(p, wavelength=pick.randint(1, p.wavelength + 1)) for p in entry.lightpaths)
        return replace(entry, lightpaths=tuple(moved))

    return _change_one_failure(plan, pick, retuned)


RESTORED_EDITS = give_up, borrow_detours, retune_detours


def _with_trunks_in_use(plan):
    ridden = {name for one in (*plan.services, *plan.unlisted_services) for name in one.trunks}
    ridden |= {one.trunk for one in plan.lightpaths if one.existing}
    in_use = tuple(p for p in plan.lightpaths if p.trunk in ridden)
    return _with_needed_restoration(replace(plan, lightpaths=in_use))


def _some_trunks(plan, pick):
    names = sorted({one.trunk for one in plan.lightpaths})
    return tuple(pick.sample(names, min(pick.choice([1, 1, 2]), len(names))))


def drop_service(plan, pick, _):
    """Block some clients. Lit ones become unlisted, or vanish."""
    if not plan.services:
        return plan
    taken = pick.choice(plan.services)
    unlisted = (taken,) if taken.existing and pick.random() < 0.7 else ()
    plan = replace(
        plan,
        services=tuple(one for one in plan.services if one is not taken),
        unlisted_services=plan.unlisted_services + unlisted,
        blocked=(*plan.blocked, Blocked(taken.demand, taken.count, "capacity")),
    )
    return _with_trunks_in_use(plan)


def admit(plan, pick, problem):
    """Put blocked clients on the trunks of others of their demand, or on any."""
    if not (plan.blocked and plan.lightpaths):
        return plan
    entry = pick.choice(plan.blocked)
    own = [one.trunks for one in plan.services if one.demand == entry.demand]
    trunks = pick.choice([*own, _some_trunks(plan, pick)])
    service = service_of(problem.demands.by_id[entry.demand], entry.count, trunks)
    blocked = tuple(other for other in plan.blocked if other is not entry)
    return replace(plan, services=(*plan.services, service), blocked=blocked)


def merge_trunks(plan, pick, _):
    """Move all the clients of a trunk to another, if possible one with the same ends."""
    ends = {name: {trunk.source, trunk.target} for name, trunk in trunks_of(plan).items()}
    pairs = list(permutations(ends, 2))
    if not pairs:
        return plan
    old, new = pick.choice([(a, b) for a, b in pairs if ends[a] == ends[b]] or pairs)
    moved = (
        replace(one, trunks=tuple(new if name == old else name for name in one.trunks))
        for one in plan.services
    )
    return _with_trunks_in_use(replace(plan, services=tuple(moved)))


def drop_backups(plan, pick, _):
    names = _some_trunks(plan, pick)
    kept = (one for one in plan.lightpaths if one.role == "working" or one.trunk not in names)
    return replace(plan, lightpaths=tuple(kept))


def shrink_clients(plan, pick, _):
    """Understate the room that clients take, and so the cost of switching them."""
    shrunk = (replace(s, gbps=s.gbps / 2) if pick.random() < 0.5 else s for s in plan.services)
    return replace(plan, services=tuple(shrunk))


def reprice(plan, pick, problem):
    """Prices at random, for a bound on the cost of switched grooming."""
    prices = tuple(
        SitePrices(
            (demand.id,),
            demand.source,
            tuple(
                (n, pick.randint(0, 9)) for n in problem.topology.node_by_id if n != demand.source
            ),
        )
        for demand in problem.demands.demands
    )
    unit = pick.choice([0.001, 0.01, 1])
    certificate = replace(plan.certificate or Certificate(), site_prices=prices, price_unit=unit)
    return replace(plan, certificate=certificate)


GROOMED_EDITS = drop_service, admit, merge_trunks, drop_backups, shrink_clients, reprice

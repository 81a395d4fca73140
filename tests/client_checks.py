"""Checks of `hunting` for plans with clients. They hold for problems of any size."""

import tempfile
from collections import Counter
from dataclasses import replace
from pathlib import Path

import exact_routes as routing
from client_features import spare_gbps, trunk_paths
from exact_failures import diverse_pairs
from exact_program import COST_SLACK
from exact_rides import Rider
from survival_features import keeps_apart

import rwa


def spare_room(trial):
    """No blocked client fits into spare room, or could take the place of lower priorities."""
    problem, plan = trial.problem.equipped, trial.plan
    if not plan.groomed:
        return
    paths = trunk_paths(problem.topology, plan.lightpaths)
    idle = _clients(plan.unlisted_services)  # lit clients that wait for a second path never move
    diverse = {demand.id for pair in diverse_pairs(problem.demands) for demand in pair}
    for name, blocked in _clients(plan.blocked).items():
        demand = problem.demands.by_id[name]
        if demand.restoration != "none" or demand.id in diverse:
            continue  # room is not all that it needs
        staying = [
            service
            for service in plan.services
            if service.existing or problem.demands.by_id[service.demand].priority >= demand.priority
        ]
        cases = {"fits into spare room": plan.services, "gave way to a lower priority": staying}
        for fault, services in cases.items():
            riding = (*services, *plan.unlisted_services)
            spare = spare_gbps(plan.lightpaths, riding, problem.equipment)
            if blocked > idle[name] and _fits(problem, demand, paths, spare):
                yield f"a blocked client of {name} {fault}"
                break


def _clients(entries):
    total = Counter()
    for entry in entries:
        total[entry.demand] += entry.count
    return total


def _fits(problem, demand, paths, spare):
    """With `via`, a client may come back along a trunk, and so needs its room more than once."""
    needed = routing.request_gbps(demand) * (1 + len(demand.via))
    roomy = {name: own for name, own in paths.items() if spare[name] >= needed}
    return bool(Rider(problem.topology, problem.demands, demand).rides(roomy))


def lit_clients(trial):
    """Lit clients stay on their trunks, and lit trunks where they are."""
    if trial.problem.has_lit_trunks:
        trial.tally["with lit trunks"] += 1
        yield from _moved(trial.problem, trial.plan)


def _moved(problem, plan):
    kept = [service for service in plan.services if service.existing]
    if _rides([*kept, *plan.unlisted_services]) != _rides(problem.services):
        yield "lit clients have changed"
    lit = [one for one in plan.lightpaths if one.existing]
    if _places(lit) != _places(problem.lit):
        yield "lit trunks have changed"


def _rides(services):
    """The clients of each demand on each series of trunks."""
    total = Counter()
    for service in services:
        total[service.demand, service.trunks, service.gbps] += service.count
    return total


def _places(lightpaths):
    return Counter(
        (one.trunk, one.role, one.mode, one.spectrum, frozenset(one.links))
        for one in lightpaths
        if one.trunk
    )


def replanning(trial):
    """With the plan as its own inventory, nothing changes, unless more clients are served."""
    plan = trial.plan
    if not plan.groomed:
        return
    problem = trial.problem.once_lit(plan)
    if not keeps_apart(problem):  # clients that were set aside would be in service again
        return
    given = {"existing": plan, "equipment": problem.equipment}
    again = rwa.plan(problem.topology, problem.demands, jobs=1, **given, **problem.options)
    yield from rwa.verify(problem.topology, problem.demands, again, **given)
    yield from _moved(problem, again)
    if plan.restoration:  # it is planned afresh, and may come out better or worse
        return
    if not _clients(again.blocked) <= _clients(plan.blocked):
        yield "more clients are blocked"
    if again.summary.blocked == plan.summary.blocked:
        if _places(again.lightpaths) != _places(plan.lightpaths):
            yield "the same clients get other trunks"
        if abs(again.summary.cost - plan.summary.cost) > COST_SLACK:
            yield "the same clients have another cost"


def round_trips(trial):
    """JSON gives the plan back, and tables give back its trunks and services."""
    problem, plan = trial.problem, trial.plan
    if not (plan.groomed or problem.demands.has_clients or plan.restoration):
        return
    if _read_back(problem, plan, "json") != plan:
        yield "JSON gives another plan"
    if not plan.lightpaths:
        return
    suffix = trial.pick.choice(["csv", "csv", "xlsx"])
    table = _read_back(problem, plan, suffix)
    if _places(table.lightpaths) != _places(plan.lightpaths):
        yield f"{suffix} gives other trunks"
    for part in "services", "unlisted_services":
        if _rides(getattr(table, part)) != _rides(getattr(plan, part)):
            yield f"{suffix} gives other {part}"
    if _clients(table.blocked) != _clients(plan.blocked):
        yield f"{suffix} gives other blocked clients"
    table = replace(table, settings=replace(table.settings, grooming=plan.settings.grooming))
    faults = rwa.verify(problem.topology, problem.demands, table, equipment=problem.equipment)
    yield from (f"from {suffix}: {fault}" for fault in faults)


def _read_back(problem, plan, suffix):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, f"plan.{suffix}")
        rwa.save_plan(plan, path, topology=problem.topology, demands=problem.demands)
        return rwa.load_plan(path, problem.topology, problem.demands, equipment=problem.equipment)

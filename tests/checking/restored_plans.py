"""Plans with restoration on the ring of `rings`, made by hand."""

from dataclasses import replace

from exact_program import with_true_totals
from rings import lightpath

from rwa import Plan
from rwa.model import Certificate, Restoration, Service, Settings, Weight
from rwa.model.plan import FailureWeights


def plan_of(demands, lightpaths, *restoration, equipment=None, **fields):
    """With true totals, and no claims."""
    plan = Plan(demands.direction, None, tuple(lightpaths), restoration=restoration, **fields)
    if plan.services or plan.unlisted_services:
        plan = replace(plan, settings=Settings(grooming=True))
    return with_true_totals(plan, demands, equipment)


def cut(name, *lightpaths, kind="link", unrestorable=()):
    return Restoration(kind, name, lightpaths, unrestorable)


def path(name, route, wavelength, unit=1, role="working", **fields):
    return replace(lightpath(name, route, wavelength, unit, role), **fields)


def trunk(name, route, wavelength, mode, **fields):
    return path(name, route, wavelength, trunk=name, mode=mode, **fields)


def riding(demand, count, *trunks, **fields):
    return Service(demand, count, trunks, gbps=10.0, **fields)


def claiming(plan, *failures, **claims):
    summary = replace(plan.summary, **claims)
    return replace(plan, summary=summary, certificate=Certificate(failures=failures))


def weighing(name, proves, *links, kind="link"):
    """The failure of `name`, with a weight of 1 on each of these links."""
    return FailureWeights(kind, name, proves, tuple(Weight(link, 1) for link in links))

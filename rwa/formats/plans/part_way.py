"""The inventory of a network in which only the first steps of a plan have been carried out."""

from dataclasses import replace

from rwa.errors import InputError
from rwa.formats.plans.lightpaths import summarise
from rwa.model import Plan, Topology
from rwa.model.moves import as_inventory, before_moves, key_of, steps_of
from rwa.model.names import counted


def inventory_after(plan: Plan, step: int, topology: Topology | None) -> Plan:
    """It has nothing that the plan lights after its moves, and no restoration or claims."""
    steps = steps_of(plan, topology)
    if step > len(steps):
        raise InputError(f"--after-step {step}: the plan has {counted(len(steps), 'step')}")
    if any(one.before is None for one in steps):
        raise InputError("--after-step needs the old position of each move, which this plan lacks")
    lit = {key_of(one): one for one in before_moves(plan, topology)}
    lit |= {key_of(one.after): one.after for one in steps[:step]}
    lightpaths = tuple(lit.values())
    services = tuple(service for service in plan.services if service.existing)
    return replace(
        as_inventory(plan),
        summary=summarise(lightpaths, (), plan.grid, services),
        lightpaths=lightpaths,
        services=services,
        restoration=(),
    )

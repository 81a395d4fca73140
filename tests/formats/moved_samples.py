"""Small plans with moves, made by hand, on the ring A - B - C - D with a spur to E."""

from dataclasses import replace

from restored_samples import EQUIPMENT, lit

from rwa.model import Demand, Demands, Plan, Service, Settings, Summary
from rwa.model.moves import move_between

DEMANDS = Demands((Demand("=gold", "A", "C"), Demand("007", "A", "B"), Demand("bank", "B", "E")))
# `007` steps aside, so that `=gold` can come down. It then comes down too.
JOURNEYS = {
    "=gold": [lit("=gold", 5, "ADC"), lit("=gold", 1, "ABC")],
    "007": [lit("007", 1, "AB"), lit("007", 7, "AB"), lit("007", 2, "AB")],
    "bank": [lit("bank", 1, "BE", pinned=True)],
}
ORDER = [("007", 1), ("=gold", 1), ("007", 2)]


def moved_plan(change=lambda one: one, summary=None, **others):
    """The plan of those journeys, with every lightpath changed in the same way."""
    journeys = {
        name: [change(replace(one, existing=True)) for one in journey]
        for name, journey in JOURNEYS.items()
    }
    return Plan(
        "duplex",
        replace(Summary(3, 3, 0, wavelengths=2, total_hops=4, total_km=400.0), **summary or {}),
        tuple(journey[-1] for journey in journeys.values()),
        moves=tuple(move_between(*journeys[name][leg - 1 : leg + 1]) for name, leg in ORDER),
        **{"settings": Settings(max_moves=5, defragment=True), **others},
    )


def _in_slots(one):
    fibres = (1,) * len(one.links)
    return replace(one, wavelength=3 * one.wavelength - 2, slots=3, fibres=fibres)


PLAIN = moved_plan()
FLEXIBLE = moved_plan(_in_slots, {"wavelengths": 6, "highest_slot": 6}, grid="flexible")
_EQUIPPED = {"transceivers": 6, "regenerators": 0, "cost": 6.0}
EQUIPPED = moved_plan(lambda one: replace(one, mode="short"), _EQUIPPED, modes=EQUIPMENT.modes)
GROOMED = moved_plan(
    lambda one: replace(one, mode="short", trunk=one.demand),
    _EQUIPPED | {"trunks": 3, "switched_gbps": 0.0, "switching_cost": 0.0},
    modes=EQUIPMENT.modes,
    settings=Settings(grooming=True, max_moves=5, defragment=True),
    services=tuple(
        Service(one.id, 1, (one.id,), "100G", 100.0, one.source, existing=True)
        for one in DEMANDS.demands
    ),
)
PLANS = {"plain": PLAIN, "flexible": FLEXIBLE, "equipped": EQUIPPED, "groomed": GROOMED}

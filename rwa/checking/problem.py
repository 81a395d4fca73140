"""The problem that a plan was asked to solve."""

from collections.abc import Mapping
from typing import Any

from rwa.model import Demands, Settings, Topology
from rwa.model.frequencies import FIRST_THZ
from rwa.model.problem import as_planned
from rwa.model.topology import SPACING_GHZ

OVERRIDES = {  # the settings that change the problem, and how a user would ask for each
    "capacity": "--capacity {}",
    "direction": "--direction {}",
    "max_km": "--max-km {}",
    "line_rate_gbps": "--line-rate {}",
    "single_layer": "one wavelength only",
    "grid": "--grid {}",
    "spacing_ghz": "--spacing {}",
    "first_thz": "--first-frequency {}",
    "regenerators": "--no-regenerators",
    "transceiver": "--transceiver {}",
    "grooming": "--grooming",
    "switch": "--switch {}",
    "restoration": "--restoration {}",
    "protection": "--protection {}",
}


def recorded_overrides(settings: Settings, usually_grooms: bool = True) -> dict[str, Any]:
    """The settings that a plan records with other than their usual values.

    A problem `usually_grooms` if it has clients or lit trunks.
    """
    usual = Settings(
        spacing_ghz=None if settings.spacing_ghz is None else SPACING_GHZ,
        first_thz=None if settings.first_thz is None else FIRST_THZ,
        grooming=None if settings.grooming is None else usually_grooms,
    )
    given = {name: getattr(settings, name) for name in OVERRIDES}
    return {name: value for name, value in given.items() if value != getattr(usual, name)}


def overrides(
    topology: Topology, demands: Demands, settings: Settings, has_lit_trunks: bool = False
) -> dict[str, Any]:
    """Those of a plan's settings that make its problem differ from this one."""
    differing = {}
    for name, value in recorded_overrides(settings, demands.has_clients or has_lit_trunks).items():
        always_matters = name in ("spacing_ghz", "first_thz", "grooming")
        alone = Settings(**{name: value})
        if always_matters or as_planned(topology, demands, alone) != (topology, demands):
            differing[name] = value
    return differing


def described(settings: Mapping[str, Any]) -> str:
    """Overrides as the flags that would ask for them."""
    return ", ".join(_flags(name, value) for name, value in settings.items())


def _flags(name: str, value: Any) -> str:
    if name == "switch":
        return " ".join(map(OVERRIDES[name].format, value))
    if name == "grooming" and not value:
        return "--no-grooming"
    return OVERRIDES[name].format(value).removesuffix(".0")

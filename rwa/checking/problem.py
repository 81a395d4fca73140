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
}


def recorded_overrides(settings: Settings) -> dict[str, Any]:
    usual = Settings(
        spacing_ghz=None if settings.spacing_ghz is None else SPACING_GHZ,
        first_thz=None if settings.first_thz is None else FIRST_THZ,
    )
    given = {name: getattr(settings, name) for name in OVERRIDES}
    return {name: value for name, value in given.items() if value != getattr(usual, name)}


def overrides(topology: Topology, demands: Demands, settings: Settings) -> dict[str, Any]:
    """Those of a plan's settings that make its problem differ from this one."""
    return {
        name: value
        for name, value in recorded_overrides(settings).items()
        if name in ("spacing_ghz", "first_thz")
        or as_planned(topology, demands, Settings(**{name: value})) != (topology, demands)
    }


def described(settings: Mapping[str, Any]) -> str:
    return ", ".join(OVERRIDES[k].format(value).removesuffix(".0") for k, value in settings.items())

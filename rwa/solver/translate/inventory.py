"""The lightpaths that are already lit, once they have been matched to the demands."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from rwa.model import Lightpath, Plan
from rwa.model.chains import UnitKey

NumberedUnits = dict[int, list[Lightpath]]  # the lit units of one demand, by their numbers


class Inventory(NamedTuple):
    serving: dict[str, NumberedUnits]  # by demand
    unlisted: list[Lightpath]  # these take spectrum, but serve no request
    lit: Sequence[Lightpath] = ()  # all of them, as they were given
    filled: Collection[UnitKey] = ()  # the halves that were given more requests

    @property
    def listed(self) -> list[Lightpath]:
        """The lightpaths of all the serving units."""
        units = (unit for numbered in self.serving.values() for unit in numbered.values())
        return [lightpath for unit in units for lightpath in unit]

    def with_fuller_halves(self, carries: Mapping[UnitKey, int]) -> "Inventory":
        """The inventory in which some halves carry these numbers of requests."""
        serving = {name: dict(units) for name, units in self.serving.items()}
        for (name, number), count in carries.items():
            serving[name][number] = [replace(one, carries=count) for one in serving[name][number]]
        return self._replace(serving=serving, filled=carries.keys())

    def is_overfilled(self, plan: Plan) -> bool:
        """Whether a plan blocks a half that it might have served with fewer requests."""
        return any((one.demand, one.unit) in self.filled for one in plan.unlisted)

"""Odd cuts: in duplex, lightpaths that pass through a set of nodes use its boundary in pairs.

A lightpath's crossings of the boundary, less one if it has exactly one end inside, are even. So
on one wavelength they add up to at most the free fibres of the boundary, rounded down to even.
Each cut is thus a further resource. An *extended* vector has the resources, and then the cuts.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from rwa.solver.core.network import Network
from rwa.solver.core.rules import PAIR, Rules
from rwa.solver.kernels.jit import Array


@dataclass(frozen=True)
class Cuts:
    """Some odd cuts of one network."""

    network: Network
    inside: Array  # [cut, node]

    @classmethod
    def none(cls, network: Network) -> "Cuts":
        return cls(network, np.zeros((0, network.nodes), np.bool_))

    def __len__(self) -> int:
        return len(self.inside)

    @cached_property
    def boundary(self) -> Array:
        """[cut, resource] 1 where the resource leaves the set, and else 0."""
        network = self.network
        boundary = np.zeros((len(self), network.resources))
        boundary[:, network.resource] = self.inside[:, network.tail] != self.inside[:, network.head]
        return boundary

    def ends(self, rules: Rules) -> Array:
        """[cut, group] how many lightpaths of a unit have exactly one end inside."""
        apart = self.inside[:, rules.source] != self.inside[:, rules.target]
        paths = np.where(rules.has(PAIR), 2, 1).astype(np.int8)
        return np.where(apart, paths, np.int8(0))

    def extend(self, free: Array) -> Array:
        """Rows of free fibres, each of one wavelength, with the room of the cuts added."""
        if not len(self):
            return free
        on_boundary = free @ self.boundary.T
        return np.concatenate([free, on_boundary // 2 * 2], axis=-1)

    def fold(self, extended: Array) -> Array:
        """[resource] its *folded* price: its own, and those of the cuts that it leaves."""
        resources = self.network.resources
        return extended[:resources] + extended[resources:] @ self.boundary

    def rebate(self, extended: Array, rules: Rules) -> Array:
        """[group] what to take off a unit's folded price, for the cuts that part its ends."""
        return extended[self.network.resources :] @ self.ends(rules)

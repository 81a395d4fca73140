"""Random numbers for kernels (xorshift64*), from a state that the caller owns."""

import numpy as np

from rwa.solver.kernels.jit import Array, inline


def random_state(rng: np.random.Generator) -> Array:
    """A new state, which is one number that is not zero."""
    return rng.integers(1, 2**63, size=1, dtype=np.uint64)


@inline
def uniform(state: Array) -> float:
    """A number in [0, 1)."""
    x = state[0]
    x ^= x >> np.uint64(12)
    x ^= x << np.uint64(25)
    x ^= x >> np.uint64(27)
    state[0] = x
    scrambled = x * np.uint64(0x2545F4914F6CDD1D)
    top_53_bits = scrambled >> np.uint64(11)
    return top_53_bits * 2.0**-53


@inline
def below(state: Array, limit: int) -> int:
    """An integer in [0, limit)."""
    return int(uniform(state) * limit)


@inline
def shuffle(state: Array, items: Array) -> None:
    """Put the items in a random order, in place."""
    for i in range(len(items) - 1, 0, -1):
        other = below(state, i + 1)
        items[i], items[other] = items[other], items[i]

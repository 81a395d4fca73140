"""The matching problem at one node, as its three solvers see it.

Its *members* are the node's ports, followed by the request ends that compete for them. Two
members that are paired earn their `gain`. With `f(S)` for the best total over the members `S`,
the messages need `f(all - j) - f(all - j - x)`: what it costs the others to give up member `x`
once port `j` is taken.
"""

from typing import NamedTuple

from rwa.solver.kernels.jit import Array
from rwa.solver.kernels.structs import struct


@struct
class Pairing(NamedTuple):
    gain: Array  # [member, member] symmetric and never negative; zero between two ends
    loss: Array  # [port j, member x] the result: f(all - j) - f(all - j - x)
    alone: Array  # [member x] f(all) - f(all - x), from the duplex solvers
    chosen: Array  # the members that a solver is to work on

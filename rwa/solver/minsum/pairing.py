"""The matching problem at one node, in the form that all its solvers share.

A *port* is a way into or out of the node that one lightpath can take: a link in duplex, an arc in
simplex. An *end* is a chance for one path to start or stop at the node. The *members* of the
matching are the ports, followed by the ends that compete for them. Two ports that are paired pass
a lightpath through the node, and a port that is paired with an end adds or drops one.

Two members that are paired earn their `gain`. With `f(S)` for the best total over the members
`S`, the messages need the *loss* `f(all - j) - f(all - j - x)`. This is what it costs the others
to give up member `x` once port `j` is taken.
"""

from typing import NamedTuple

from rwa.solver.kernels.jit import Array
from rwa.solver.kernels.structs import struct


@struct
class Pairing(NamedTuple):
    gain: Array  # [member, member] input: symmetric and never negative; zero between two ends
    loss: Array  # [port j, member x] result: f(all - j) - f(all - j - x)
    loss_alone: Array  # [member x] result of the duplex solvers: f(all) - f(all - x)
    chosen: Array  # input: the members that a solver is to work on, ports first

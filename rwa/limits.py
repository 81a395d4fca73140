"""The largest input that rwa accepts. Each is far above real use; docs/formats.md lists them."""

MIB = 2**20

FILE_BYTES = 32 * MIB  # a topology, demand or study file
PLAN_BYTES = 512 * MIB
UNPACKED_BYTES = 256 * MIB  # all the parts of a workbook
NESTING = 64  # levels of YAML, JSON, XML or GML
ALIASED_VALUES = 1_000_000  # values that the aliases of one YAML file stand for
TABLE_CELLS = 20_000_000
NAME_LENGTH = 1_000  # characters

NODES = 20_000
LINKS = 100_000
FIBRES = 64  # on one link
WAVELENGTHS = 100_000  # the highest wavelength number, and so the highest capacity
LIGHTPATHS = 1_000_000  # also the number of demands
KM = 10_000_000
SLOTS = 128  # of one lightpath
MODES = 200
COST = 1_000_000_000  # of one transceiver
CLIENT_GBPS = 100_000  # of one client signal
LEAST_CLIENT_GBPS = 0.001
PRIORITY = 1_000_000_000  # of either sign
PERIOD = 9_999  # of a rollout, so that it may be a year

SOLVER_BYTES = 8 * 1024 * MIB  # the solver's estimate of its own memory

PROBLEMS = 200  # errors listed for one file


def exceeded(what: str, limit: int, unit: str) -> str:
    """The message for input past a limit.

    >>> exceeded("the topology", 20_000, "nodes")
    'the topology is past the limit of 20,000 nodes'
    """
    amount = f"{limit // MIB:,} MiB" if unit == "bytes" else f"{limit:,} {unit}"
    return f"{what} is past the limit of {amount}"

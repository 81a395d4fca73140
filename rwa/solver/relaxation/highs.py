"""Building a linear program in HiGHS from arrays."""

from collections.abc import Callable
from typing import Any

import numpy as np

from rwa.solver.kernels.jit import Array

_DUAL_SIMPLEX, _PRIMAL_SIMPLEX = 1, 4  # HiGHS's numbers for them


def new_highs(carry_on: Callable[[], bool]) -> Any:
    """An empty program, whose solver stops once `carry_on` is false."""
    import highspy

    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.cbSimplexInterrupt.subscribe(lambda event: event.interrupt(not carry_on()))
    return highs


def add_rows(highs: Any, lower: Array, upper: Array) -> Array:
    """Add empty rows, and return their places."""
    first, starts = highs.getNumRow(), np.zeros(len(lower), np.int32)
    highs.addRows(len(lower), lower, upper, 0, starts, starts[:0], np.zeros(0))
    return np.arange(first, first + len(lower))


def add_columns(highs: Any, cost: Array, column: Array, row: Array, value: Array) -> Array:
    """Add non-negative columns, and return their places. Entries in one cell are added up."""
    rows, first, count = highs.getNumRow(), highs.getNumCol(), len(cost)
    cells, where = np.unique((column * rows + row)[value != 0], return_inverse=True)
    column, row = np.divmod(cells, rows)
    starts = np.searchsorted(column, np.arange(count)).astype(np.int32)
    values, zeros = np.bincount(where, value[value != 0]).astype(np.float64), np.zeros(count)
    highs.addCols(
        count, cost + zeros, zeros, zeros + np.inf, len(cells), starts, row.astype(np.int32), values
    )
    return np.arange(first, first + count, dtype=np.int32)


def solve(highs: Any, iterations: float, dual: bool = False) -> tuple[Array, Array] | None:
    """The price of each row and the value of each column, if these iterations reach the optimum.

    The last basis suits the primal method after columns were added, and the dual after bounds.
    """
    highs.setOptionValue("simplex_strategy", _DUAL_SIMPLEX if dual else _PRIMAL_SIMPLEX)
    highs.setOptionValue("simplex_iteration_limit", int(np.clip(iterations, 0, 1e9)))
    highs.run()
    if highs.getModelStatus().name != "kOptimal":
        return None
    solution = highs.getSolution()
    return -np.array(solution.row_dual), np.array(solution.col_value)

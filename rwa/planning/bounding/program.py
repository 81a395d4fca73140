"""The multicommodity flow program in HiGHS, for where the cheap prices leave a gap.

Its variables are flows on routes. It starts from the routes of a fractional routing, and takes
in more while any is cheaper at the dual prices.
"""

from collections.abc import Callable, Iterator

import numpy as np

from rwa.kernels.jit import Array
from rwa.planning.fractional import KEPT, Fractional
from rwa.routing.legs import Routes

ROUNDS = 40
MOST_TASKS = 30_000
MOST_WORK = 5e7  # simplex iterations times rows; counted and not timed, so that runs repeat


def dual_prices(
    fractional: Fractional, slots: Array, effort: float, carry_on: Callable[[], bool]
) -> Iterator[tuple[float, Array]]:
    """Each round's objective and channel prices.

    The objective is the least congestion or, where the routing may reject, the fewest rejections.
    """
    import highspy

    graph, tasks = fractional.graph, fractional.tasks
    if len(tasks) > MOST_TASKS:
        return
    highs = highspy.Highs()
    for option, value in (("output_flag", False), ("simplex_strategy", 4)):
        highs.setOptionValue(option, value)
    highs.cbSimplexInterrupt.subscribe(lambda event: event.interrupt(not carry_on()))
    count, channels = fractional.count[tasks], graph.channels
    upper = np.concatenate([slots * fractional.rejecting, count])
    lower = np.concatenate([np.full(channels, -np.inf), count])
    none = np.zeros(0, np.int32)
    highs.addRows(len(upper), lower, upper, 0, np.zeros(len(upper), np.int32), none, np.zeros(0))
    task_row = np.zeros(len(fractional.count), np.int64)
    task_row[tasks] = channels + np.arange(len(tasks))

    def add(cost: float, columns: int, column: Array, row: Array, value: Array) -> None:
        cells, where = np.unique(column * len(upper) + row, return_inverse=True)
        column, row = np.divmod(cells, len(upper))
        starts = np.searchsorted(column, np.arange(columns)).astype(np.int32)
        costs, low, high = np.full(columns, cost), np.zeros(columns), np.full(columns, np.inf)
        values = np.bincount(where, value).astype(np.float64)
        highs.addCols(columns, costs, low, high, len(cells), starts, row.astype(np.int32), values)

    def add_routes(routes: Routes, rows: Array, owners: Array) -> None:
        column, arc = routes.steps(rows)
        column = np.concatenate([column, np.arange(len(rows))])
        row = np.concatenate([graph.channel[arc], task_row[owners]])
        add(0.0, len(rows), column, row, np.ones(len(row)))

    if fractional.rejecting:
        add(1.0, len(tasks), np.arange(len(tasks)), task_row[tasks], np.ones(len(tasks)))
    else:
        add(1.0, 1, np.zeros(channels, np.int64), np.arange(channels), -slots)
    rows = np.flatnonzero(fractional.flows.amount[:, :KEPT] > 0)
    add_routes(fractional.flows.kept, rows, rows // KEPT)
    iterations = int(min(MOST_WORK / len(upper) * max(effort, 0.2), 1e9))
    for _ in range(ROUNDS):
        highs.setOptionValue("simplex_iteration_limit", max(iterations, 0))
        highs.run()
        if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            return
        iterations -= highs.getInfo().simplex_iteration_count
        duals = np.array(highs.getSolution().row_dual)
        price = np.maximum(-duals[:channels], 0)
        yield highs.getInfo().objective_function_value, price
        # Among equally cheap routes, those that the routing finds uncongested help the most.
        tilt = fractional.price / fractional.price[slots > 0].max() * price.max() * 1e-7
        distance = fractional.survey(price + np.where(slots > 0, tilt, 0))[tasks]
        better = tasks[
            (distance < duals[channels:] * (1 - 1e-6)) & (fractional.latest.hops[tasks, 0] > 0)
        ]
        if not len(better):
            return
        add_routes(fractional.latest, better, better)

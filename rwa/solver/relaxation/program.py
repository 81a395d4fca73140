"""The multicommodity flow program in HiGHS, for where the cheap prices leave a gap.

Its variables are flows on routes. It starts from the routes of a fractional routing, and takes
in more while any is cheaper at the dual prices.
"""

from collections.abc import Callable, Iterator

import numpy as np

from rwa.solver.core.solution import RouteTable
from rwa.solver.kernels.jit import Array
from rwa.solver.params import BoundParams
from rwa.solver.relaxation.fractional import Fractional

_PRIMAL_SIMPLEX = 4  # HiGHS's number for it; added columns keep a basis feasible
_CHEAPER = 1 - 1e-6  # a route is taken in if it costs less than this share of its group's dual


def dual_prices(
    fractional: Fractional,
    capacity: Array,
    params: BoundParams,
    effort: float,
    carry_on: Callable[[], bool],
) -> Iterator[tuple[float, Array]]:
    """Each round's objective and resource prices.

    The objective is the least congestion or, where the routing may reject, the fewest rejections.
    """
    import highspy

    network, groups = fractional.network, fractional.groups
    if len(groups) > params.most_groups:
        return
    highs = highspy.Highs()
    for option, value in (("output_flag", False), ("simplex_strategy", _PRIMAL_SIMPLEX)):
        highs.setOptionValue(option, value)
    highs.cbSimplexInterrupt.subscribe(lambda event: event.interrupt(not carry_on()))
    count, resources = fractional.count[groups], network.resources
    upper = np.concatenate([capacity * fractional.rejecting, count])
    lower = np.concatenate([np.full(resources, -np.inf), count])
    none = np.zeros(0, np.int32)
    highs.addRows(len(upper), lower, upper, 0, np.zeros(len(upper), np.int32), none, np.zeros(0))
    group_row = np.zeros(len(fractional.count), np.int64)
    group_row[groups] = resources + np.arange(len(groups))

    def add(cost: float, columns: int, column: Array, row: Array, value: Array) -> None:
        cells, where = np.unique(column * len(upper) + row, return_inverse=True)
        column, row = np.divmod(cells, len(upper))
        starts = np.searchsorted(column, np.arange(columns)).astype(np.int32)
        costs, low, high = np.full(columns, cost), np.zeros(columns), np.full(columns, np.inf)
        values = np.bincount(where, value).astype(np.float64)
        highs.addCols(columns, costs, low, high, len(cells), starts, row.astype(np.int32), values)

    def add_routes(routes: RouteTable, rows: Array, owners: Array) -> None:
        column, arc = routes.steps(rows)
        column = np.concatenate([column, np.arange(len(rows))])
        row = np.concatenate([network.resource[arc], group_row[owners]])
        add(0.0, len(rows), column, row, np.ones(len(row)))

    if fractional.rejecting:
        add(1.0, len(groups), np.arange(len(groups)), group_row[groups], np.ones(len(groups)))
    else:
        add(1.0, 1, np.zeros(resources, np.int64), np.arange(resources), -capacity)
    rows = np.flatnonzero(fractional.routed > 0)
    add_routes(fractional.flows.kept, rows, rows // fractional.params.routes_kept)
    iterations = int(min(params.program_work / len(upper) * max(effort, params.least_effort), 1e9))
    for _ in range(params.program_rounds):
        highs.setOptionValue("simplex_iteration_limit", max(iterations, 0))
        highs.run()
        if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            return
        iterations -= highs.getInfo().simplex_iteration_count
        duals = np.array(highs.getSolution().row_dual)
        price = np.maximum(-duals[:resources], 0)
        yield highs.getInfo().objective_function_value, price
        # Among equally cheap routes, those that the routing finds uncongested help the most.
        tilt = fractional.price / fractional.price[capacity > 0].max() * price.max() * params.tilt
        distance = fractional.survey(price + np.where(capacity > 0, tilt, 0))[groups]
        better = groups[
            (distance < duals[resources:] * _CHEAPER) & (fractional.latest.hops[groups, 0] > 0)
        ]
        if not len(better):
            return
        add_routes(fractional.latest, better, better)

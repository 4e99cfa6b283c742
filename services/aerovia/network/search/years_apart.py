"""Solves the plain model's years one at a time, by Lagrangian relaxation of the rows that join them.

In one tree the years' fleets multiply, and apart they only add up. Only `y[t-1] <= y[t]` joins them, so those
rows are priced at the linear relaxation's duals. The years' bounds then add up to a true one, and their
solutions make a plan wherever they agree on what to build.
"""

import math
import time
from collections.abc import Callable

import numpy as np

from aerovia.solving.arrays import Floats, Ints
from aerovia.solving.backends import highs

_TOLERANCE = 1e-6


def solve_years_apart(
    model: highs.Arrays, year: Ints, whole_columns: int, gap: float, seconds: float, stop: Callable[[], bool]
) -> tuple[float, Floats | None]:
    """A bound, and a solution of the whole model if the years agree. `year` is that of each column."""
    deadline, years = time.monotonic() + seconds, np.arange(year.max() + 1)
    relaxation = highs.load_model(model.cost, model.matrix, model.rows, model.columns)
    if not highs.solve_lp(relaxation):
        return -math.inf, None
    touches = abs(model.matrix) @ (year[:, None] == years) > 0
    joins = touches.sum(axis=1) > 1
    # Each joining row says that something is at most 0.
    joining = model.matrix[joins]
    cost = model.cost - np.minimum(highs.lp_solution(relaxation).duals[joins], 0) @ joining
    bound, values = 0.0, np.zeros(len(year))
    for t in years:
        rows, columns = np.flatnonzero(touches[:, t] & ~joins), np.flatnonzero(year == t)
        mip = highs.load_model(
            cost[columns],
            model.matrix[rows][:, columns],
            (model.rows[0][rows], model.rows[1][rows]),
            (model.columns[0][columns], model.columns[1][columns]),
            whole=columns < whole_columns,
            mip_rel_gap=gap,
            mip_abs_gap=0.0,
        )
        own_bound, own_values, has_ended = highs.solve_mip(mip, deadline - time.monotonic(), stop)
        if own_values is None or not has_ended:
            return -math.inf, None
        bound, values[columns] = bound + own_bound, own_values
    return bound, values if (joining @ values <= _TOLERANCE).all() else None

"""The few calls through which arrays go to HiGHS."""

from collections.abc import Callable
from typing import TypeAlias

import highspy
import numpy as np
from numpy.typing import ArrayLike

from aerovia.network.figures import Floats

Highs: TypeAlias = highspy.Highs
OPTIMAL = highspy.HighsModelStatus.kOptimal
# No model here is unbounded, so either of these means infeasible.
INFEASIBLE = (highspy.HighsModelStatus.kInfeasible, highspy.HighsModelStatus.kUnboundedOrInfeasible)

# Rows, columns and values; any of the three may be one number for all.
Entries = tuple[ArrayLike, ArrayLike, ArrayLike]


def new_model(**options: object) -> Highs:
    highs = Highs()
    set_options(highs, output_flag=False, threads=1, **options)
    return highs


def set_options(highs: Highs, **options: object) -> None:
    for name, value in options.items():
        _accepted(highs.setOptionValue(name, value), name)


def add_rows(highs: Highs, lower: ArrayLike, upper: ArrayLike, *entries: Entries) -> None:
    """The entries' rows count from the first new one."""
    lower, upper = _alike(lower, upper)
    matrix = _compressed(len(lower), list(entries))
    _accepted(highs.addRows(len(lower), lower, upper, *matrix), "rows")


def add_columns(highs: Highs, cost: ArrayLike, upper: ArrayLike, *entries: Entries) -> None:
    """Columns that start at 0. The entries' columns count from the first new one."""
    cost, upper = _alike(cost, upper)
    matrix = _compressed(len(cost), [(columns, rows, values) for rows, columns, values in entries])
    _accepted(highs.addCols(len(cost), cost, np.zeros(len(cost)), upper, *matrix), "columns")


def set_row_bounds(highs: Highs, first: int, lower: ArrayLike, upper: ArrayLike) -> None:
    lower, upper = _alike(lower, upper)
    highs.changeRowsBounds(len(lower), np.arange(first, first + len(lower), dtype=np.int32), lower, upper)


def set_column_bounds(highs: Highs, first: int, lower: ArrayLike, upper: ArrayLike) -> None:
    lower, upper = _alike(lower, upper)
    highs.changeColsBounds(len(lower), np.arange(first, first + len(lower), dtype=np.int32), lower, upper)


def set_whole(highs: Highs, count: int, whole: bool = True) -> None:
    """Makes the first columns integer, or continuous again."""
    highs.changeColsIntegrality(count, np.arange(count, dtype=np.int32), np.full(count, whole, np.uint8))


def solve_lp(highs: Highs) -> bool:
    """Whether there is a solution. A warm start that ends in numerical trouble is tried again cold."""
    for strategy in (None, 1, 4):
        if strategy:
            highs.clearSolver()
            set_options(highs, simplex_strategy=strategy)
        highs.run()
        status = highs.getModelStatus()
        if status == OPTIMAL or status in INFEASIBLE:
            return status == OPTIMAL
    raise RuntimeError(f"HiGHS ended a linear programme with {highs.modelStatusToString(status)}")


def solve_mip(highs: Highs, seconds: float, stop: Callable[[], bool]) -> tuple[float, Floats | None, bool]:
    """A bound (infinite if there is no solution), the best solution found, and whether the search ended."""
    set_options(highs, time_limit=max(seconds, 1e-3))
    highs.cbMipInterrupt.subscribe(lambda event: event.interrupt(stop()))
    highs.run()
    highs.cbMipInterrupt.clear()
    set_options(highs, time_limit=np.inf)
    status, solution = highs.getModelStatus(), highs.getSolution()
    if status in INFEASIBLE:
        return np.inf, None, True
    found = highs.getInfo().primal_solution_status == highspy.kSolutionStatusFeasible
    stopped = status in (highspy.HighsModelStatus.kTimeLimit, highspy.HighsModelStatus.kInterrupt)
    bound = highs.getInfo().mip_dual_bound if stopped or status == OPTIMAL else -np.inf
    return bound, np.array(solution.col_value) if found else None, not stopped


def _alike(first: ArrayLike, second: ArrayLike) -> tuple[Floats, Floats]:
    zeros = np.zeros(np.broadcast(first, second).size)
    return np.add(zeros, first), np.add(zeros, second)


def _compressed(count: int, entries: list[Entries]) -> tuple[int, np.ndarray, np.ndarray, Floats]:
    sizes = [np.broadcast(*entry).size for entry in entries]
    table, at = np.empty((3, sum(sizes))), 0
    for entry, size in zip(entries, sizes, strict=True):
        table[0, at : at + size], table[1, at : at + size], table[2, at : at + size] = entry
        at += size
    table = table[:, table[2] != 0]
    outer, inner, values = table[:, np.argsort(table[0], kind="stable")]
    starts = np.searchsorted(outer, np.arange(count))
    return len(values), starts.astype(np.int32), inner.astype(np.int32), values


def _accepted(status: highspy.HighsStatus, what: str) -> None:
    if status == highspy.HighsStatus.kError:
        raise RuntimeError(f"HiGHS refused {what}")

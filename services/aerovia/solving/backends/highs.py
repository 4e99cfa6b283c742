"""The calls through which arrays go to HiGHS. Every model is minimised.

HiGHS fixes its thread count at a process's first solve, so it always gets one, and a search runs several
models at once from Python threads.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, TypeAlias

import highspy
import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from aerovia.solving.arrays import Floats
from aerovia.solving.backends.callbacks import CallbackGuard

Highs: TypeAlias = highspy.Highs
OPTIMAL = highspy.HighsModelStatus.kOptimal
# No model here is unbounded, so either of these means infeasible.
INFEASIBLE = (highspy.HighsModelStatus.kInfeasible, highspy.HighsModelStatus.kUnboundedOrInfeasible)

# Rows, columns and values; any of the three may be one number for all.
Entries = tuple[ArrayLike, ArrayLike, ArrayLike]

_SIMPLEX_STRATEGIES = {"dual": 1, "primal": 4}


@dataclass(frozen=True)
class LpSolution:
    values: Floats
    # By row: how much the minimum rises with the row's binding limit.
    duals: Floats


@dataclass(frozen=True)
class Arrays:
    """A model as `load_model` takes it."""

    cost: Floats
    matrix: sparse.csr_array
    rows: tuple[Floats, Floats]
    columns: tuple[Floats, Floats]


def new_model(**options: object) -> Highs:
    highs = Highs()
    set_options(highs, output_flag=False, threads=1, **options)
    return highs


def load_model(
    cost: ArrayLike,
    matrix: sparse.sparray,
    rows: tuple[ArrayLike, ArrayLike],
    columns: tuple[ArrayLike, ArrayLike] = (0, np.inf),
    whole: ArrayLike = False,
    **options: object,
) -> Highs:
    """A whole model at once. `rows` and `columns` are lower and upper limits, and `whole` marks integers."""
    highs, matrix = new_model(**options), sparse.csr_array(matrix)
    height, width = matrix.shape
    by_column = (np.full(width, values, float) for values in (cost, *columns))
    by_row = (np.full(height, limit, float) for limit in rows)
    shape = (width, height, matrix.nnz, highspy.MatrixFormat.kRowwise, highspy.ObjSense.kMinimize, 0.0)
    entries = (matrix.indptr, matrix.indices, matrix.data.astype(float))
    status = highs.passModel(*shape, *by_column, *by_row, *entries, np.full(width, whole, np.int32))
    _accepted(status, "a model")
    return highs


def arrays_of(highs: Highs) -> Arrays:
    lp = highs.getLp()
    entries = lp.a_matrix_
    layout = sparse.csr_array if entries.format_ == highspy.MatrixFormat.kRowwise else sparse.csc_array
    matrix = layout((entries.value_, entries.index_, entries.start_), shape=(lp.num_row_, lp.num_col_))
    rows = np.array(lp.row_lower_), np.array(lp.row_upper_)
    columns = np.array(lp.col_lower_), np.array(lp.col_upper_)
    return Arrays(np.array(lp.col_cost_), sparse.csr_array(matrix), rows, columns)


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
    for strategy in (None, *_SIMPLEX_STRATEGIES.values()):
        if strategy:
            highs.clearSolver()
            set_options(highs, simplex_strategy=strategy)
        highs.run()
        status = highs.getModelStatus()
        if status == OPTIMAL or status in INFEASIBLE:
            return status == OPTIMAL
    raise RuntimeError(f"HiGHS ended a linear programme with {highs.modelStatusToString(status)}")


def lp_solution(highs: Highs) -> LpSolution:
    solution = highs.getSolution()
    return LpSolution(np.array(solution.col_value), np.array(solution.row_dual))


def solve_interior(
    highs: Highs, seconds: float, stop: Callable[[], bool], *, crossover: bool
) -> LpSolution | None:
    """By the interior point method: a vertex with `crossover`, else the middle of the optimal face.

    None if there is no solution, or if it was stopped first.
    """
    set_options(highs, solver="ipm", run_crossover="on" if crossover else "off")
    with _stopping(highs, highs.cbIpmInterrupt, stop):
        set_options(highs, time_limit=highs.getRunTime() + max(seconds, 1e-3))
        highs.run()
    # An interior point that is slightly imprecise is called unknown, and is still of use.
    usable, solution = (OPTIMAL, highspy.HighsModelStatus.kUnknown), highs.getSolution()
    if highs.getModelStatus() not in usable or not (solution.value_valid and solution.dual_valid):
        return None
    found = lp_solution(highs)
    return found if np.isfinite(found.values.sum() + found.duals.sum()) else None


def solve_mip(
    highs: Highs,
    seconds: float,
    stop: Callable[[], bool],
    *,
    start: Floats | None = None,
    on_solution: Callable[[Floats], object] | None = None,
    on_bound: Callable[[float], object] | None = None,
) -> tuple[float, Floats | None, bool]:
    """A bound (infinite if there is no solution), the best solution found, and whether the search ended.

    `start` is a solution to begin from, with a whole number for every whole column. An exception in a
    callback stops the search and is raised here.
    """
    guard = CallbackGuard()
    # HiGHS would complete an earlier run's solution in a smaller MIP, and report its bounds as this one's.
    highs.clearSolver()
    if start is not None:
        highs.setSolution(len(start), np.arange(len(start), dtype=np.int32), np.asarray(start, float))
    if on_solution:
        highs.cbMipImprovingSolution.subscribe(
            guard.guarded(lambda event: on_solution(np.array(event.data_out.mip_solution)))
        )
    if on_bound:
        highs.cbMipInterrupt.subscribe(guard.guarded(lambda event: on_bound(event.data_out.mip_dual_bound)))
    with _stopping(highs, highs.cbMipInterrupt, lambda: guard.has_failed or stop()):
        set_options(highs, time_limit=max(seconds, 1e-3))
        highs.run()
    highs.cbMipImprovingSolution.clear()
    guard.raise_if_failed()
    status, solution = highs.getModelStatus(), highs.getSolution()
    if status in INFEASIBLE:
        return np.inf, None, True
    found = highs.getInfo().primal_solution_status == highspy.kSolutionStatusFeasible
    stopped = status in (highspy.HighsModelStatus.kTimeLimit, highspy.HighsModelStatus.kInterrupt)
    bound = highs.getInfo().mip_dual_bound if stopped or status == OPTIMAL else -np.inf
    return bound, np.array(solution.col_value) if found else None, not stopped


@contextmanager
def _stopping(highs: Highs, interrupt: Any, stop: Callable[[], bool]) -> Iterator[None]:
    interrupt.subscribe(lambda event: event.interrupt(stop()))
    try:
        yield
    finally:
        interrupt.clear()
        set_options(highs, time_limit=np.inf)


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

"""Runs a CP-SAT model under a `Run`: within its time and threads, and stopping when it says so."""

import threading
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from ortools.sat.python import cp_model

from aerovia.solving.run import Run

# One value for each variable, at the variable's `index`.
Values = NDArray[np.int64]
_POLL_S = 0.02


@dataclass(frozen=True)
class Result:
    """How a search ended. All of it is about the model given, which may be only a part of the problem."""

    values: Values | None = None
    objective: float | None = None
    optimal: bool = False
    infeasible: bool = False


def solve(
    model: cp_model.CpModel,
    run: Run,
    *,
    seconds: float | None = None,
    workers: int | None = None,
    on_solution: Callable[[Values], object] | None = None,
    on_bound: Callable[[float], object] | None = None,
    give_up: Callable[[], bool] = lambda: False,
    **parameters: Any,
) -> Result:
    """Searches for `seconds` at most, by default on all of the run's threads and for all of its time.

    `on_bound` also hears the last bound, so pass `run.prove` only for a model of the whole problem. An
    exception in a callback stops the search and is raised here. `parameters` are CP-SAT's own.
    """
    if run.should_stop() or give_up():
        return Result()
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = workers or run.limits.threads
    solver.parameters.max_time_in_seconds = min(
        run.seconds_left, float("inf") if seconds is None else seconds
    )
    solver.parameters.catch_sigint_signal = False
    for name, value in parameters.items():
        if isinstance(value, list | tuple):
            getattr(solver.parameters, name).extend(value)
        else:
            setattr(solver.parameters, name, value)

    with _Watch(solver, lambda: run.should_stop() or give_up()) as watch:
        if on_bound:
            solver.best_bound_callback = watch.guarded(on_bound)
        status = solver.solve(model, _Solutions(watch.guarded(on_solution)) if on_solution else None)

    if status == cp_model.MODEL_INVALID:
        raise ValueError(f"CP-SAT refused the model: {model.validate() or solver.solution_info()}")
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return Result(infeasible=status == cp_model.INFEASIBLE)
    if on_bound:
        on_bound(solver.best_objective_bound)
    values = np.array(solver.response_proto.solution, dtype=np.int64)
    return Result(values, solver.objective_value, optimal=status == cp_model.OPTIMAL)


class _Solutions(cp_model.CpSolverSolutionCallback):
    def __init__(self, hear: Callable[[Values], object]) -> None:
        super().__init__()
        self._hear = hear

    def on_solution_callback(self) -> None:
        self._hear(np.array(self.response_proto.solution, dtype=np.int64))


class _Watch:
    """Stops a search from a thread of its own, and carries callbacks' exceptions out of CP-SAT's threads."""

    def __init__(self, solver: cp_model.CpSolver, should_stop: Callable[[], bool]) -> None:
        self._solver = solver
        self._should_stop = should_stop
        self._errors: list[BaseException] = []
        self._ended = threading.Event()
        self._thread = threading.Thread(target=self._poll, daemon=True)

    def __enter__(self) -> "_Watch":
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._ended.set()
        self._thread.join()
        if self._errors:
            raise self._errors[0]

    def guarded(self, callback: Callable[[Any], object]) -> Callable[[Any], None]:
        def call(argument: Any) -> None:
            try:
                callback(argument)
            except BaseException as error:
                self._errors.append(error)

        return call

    def _poll(self) -> None:
        # Asking to stop does nothing before the search has started, so keep asking.
        while not self._ended.wait(_POLL_S):
            if self._errors or self._should_stop():
                self._solver.stop_search()

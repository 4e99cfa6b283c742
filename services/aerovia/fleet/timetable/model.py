"""A network as a CP-SAT model."""

from typing import Any

import numpy as np
from ortools.sat.python import cp_model

from aerovia.fleet.timetable.figures import Floats, Ints, Plan
from aerovia.fleet.timetable.network import Network

# Cents, times the minutes of an hour: most profits are whole numbers of these.
_USUAL_SCALE = 6000.0
# Sums up to here are exact in floating point, in which CP-SAT reports them.
_LARGEST_SUM = 2.0**52
# The relaxation is tight, so CP-SAT does best to solve all of it at once and spend little on anything else.
LEAN_SEARCH: dict[str, Any] = {
    "linearization_level": 2,
    "add_lp_constraints_lazily": False,
    "root_lp_iterations": 100_000,
    "cut_level": 0,
    "cp_model_probing_level": 0,
    "symmetry_level": 0,
    "max_presolve_iterations": 1,
}


class Model:
    def __init__(self, network: Network, hint: Plan | None = None) -> None:
        self.cp = cp_model.CpModel()
        self._network = network
        self._add_columns()
        self._add_equations()
        self._scale, self._rounding = self._maximise_profit()
        if hint is not None:
            self.cp.proto.solution_hint.vars.extend(range(network.choices))
            self.cp.proto.solution_hint.values.extend(
                (hint[network.flight] == network.kind).astype(int).tolist()
            )

    def profit_bound(self, bound: float) -> float:
        """CP-SAT's bound in money, widened by all that rounding can have hidden."""
        return self._network.settled_profit - bound / self._scale + self._rounding

    def _add_columns(self) -> None:
        variables = self.cp.proto.variables
        for upper in self._network.upper.tolist():
            variables.add().domain.extend((0, upper))

    def _add_equations(self) -> None:
        matrix, constraints = self._network.matrix, self.cp.proto.constraints
        starts, columns, entries = matrix.indptr.tolist(), matrix.indices.tolist(), matrix.data.tolist()
        for start, end, target in zip(starts, starts[1:], self._network.target.tolist(), strict=False):
            equation = constraints.add().linear
            equation.vars.extend(columns[start:end])
            equation.coeffs.extend(entries[start:end])
            equation.domain.extend((target, target))

    def _maximise_profit(self) -> tuple[float, float]:
        network = self._network
        profit = np.where(network.upper > 0, network.profit, 0)
        scale, whole = _whole_numbers(profit, network.upper)
        columns = np.flatnonzero(whole)
        self.cp.proto.objective.vars.extend(columns.tolist())
        self.cp.proto.objective.coeffs.extend((-whole[columns]).tolist())
        self.cp.proto.objective.scaling_factor = 1
        hidden = np.zeros(len(network.settled))
        np.maximum.at(hidden, network.flight, (profit - whole / scale)[: network.choices])
        return scale, float(hidden.sum())


def _whole_numbers(profit: Floats, upper: Ints) -> tuple[float, Ints]:
    finest = _LARGEST_SUM / max(1.0, float(np.abs(profit) @ upper))
    usual = profit * _USUAL_SCALE
    fits = finest >= _USUAL_SCALE and np.allclose(usual, np.rint(usual), rtol=1e-13, atol=1e-7)
    scale = _USUAL_SCALE if fits else finest
    return scale, np.rint(profit * scale).astype(np.int64)

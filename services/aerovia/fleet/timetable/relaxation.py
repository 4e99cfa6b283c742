"""The linear relaxation of a network, in HiGHS."""

from dataclasses import dataclass
from functools import cached_property

import highspy
import numpy as np

from aerovia.fleet.timetable.figures import Floats, Mask
from aerovia.fleet.timetable.network import Network
from aerovia.solving.run import Run

# A smaller share of a flight is only the interior point's imprecision.
USED = 1e-3


@dataclass(frozen=True)
class Relaxed:
    """An optimum of the relaxation."""

    network: Network
    values: Floats
    duals: Floats

    @cached_property
    def shares(self) -> Floats:
        """By flight and type: how much of the flight the type flies."""
        network = self.network
        shares = network.by_flight_and_type(self.values)
        settled = np.setdiff1d(np.arange(len(shares)), network.flight)
        shares[settled, network.settled[settled]] = 1
        return shares

    @cached_property
    def aircraft_worth(self) -> Floats:
        """What one more aircraft of each type would earn."""
        return self.duals[-self.network.types :]

    @cached_property
    def bound(self) -> float:
        """No plan of the network earns more. This holds for any duals, however roughly they were solved."""
        network = self.network
        gains = np.maximum(self._reduced_profit(), 0) @ network.upper
        return network.settled_profit + float(self.duals @ network.target + gains)

    def regret(self, choices: Mask) -> Floats:
        """By flight and type: a plan that makes this choice falls at least so far short of `bound`."""
        regret = self.network.by_flight_and_type(np.maximum(-self._reduced_profit(), 0))
        return np.where(choices, regret, np.inf)

    def likely(self, choices: Mask, width: int) -> Mask:
        """The choices that it uses, and those of least regret: `width` for each flight, on average."""
        regret = self.regret(choices)
        cut = np.sort(regret, axis=None)[: width * len(regret)][-1]
        return choices & ((regret <= cut) | (self.shares > USED))

    def _reduced_profit(self) -> Floats:
        return self.network.profit - self.duals @ self.network.matrix


class Relaxation:
    """Each solve gives None if the relaxation has no solution, or if the run stops first."""

    def __init__(self, network: Network, run: Run) -> None:
        self.network = network
        self._run = run
        self._unit = (
            float(np.abs(network.profit[: network.choices]).mean() if network.choices else 0) / 10 or 1.0
        )
        self._highs = highspy.Highs()
        self._set(output_flag=False, threads=1)
        self._highs.cbIpmInterrupt += lambda event: event.interrupt(run.should_stop())
        matrix, target = network.matrix, network.target.astype(float)
        # The equations imply every other upper limit, and the solver is quicker without them.
        upper = np.full(len(network.upper), np.inf)
        upper[-network.types :] = network.upper[-network.types :]
        self._highs.passModel(
            *(len(upper), len(target), matrix.nnz, highspy.MatrixFormat.kRowwise, highspy.ObjSense.kMinimize),
            *(0.0, -network.profit / self._unit, np.zeros_like(upper), upper, target, target),
            *(matrix.indptr, matrix.indices, matrix.data.astype(float), np.zeros(len(upper), np.int32)),
        )

    def centre(self, rough: bool = False) -> Relaxed | None:
        """The middle of the optimal face, whose duals give a regret to every choice that no optimum makes."""
        self._set(ipm_optimality_tolerance=1e-6 if rough else 1e-9)
        return self._solve(run_crossover="off")

    def corner(self) -> Relaxed | None:
        """An optimal vertex, which has few split flights."""
        return self._solve(run_crossover="on")

    def _solve(self, **options: str) -> Relaxed | None:
        if self._run.should_stop():
            return None
        self._set(solver="ipm", time_limit=self._run.seconds_left, **options)
        self._highs.run()
        solution = self._highs.getSolution()
        # An interior point that is slightly imprecise is called unknown, and is still of use.
        usable = (highspy.HighsModelStatus.kOptimal, highspy.HighsModelStatus.kUnknown)
        if self._highs.getModelStatus() not in usable or not (solution.value_valid and solution.dual_valid):
            return None
        values, duals = np.array(solution.col_value), -self._unit * np.array(solution.row_dual)
        return Relaxed(self.network, values, duals) if np.isfinite(values.sum() + duals.sum()) else None

    def _set(self, **options: float | str) -> None:
        for name, value in options.items():
            self._highs.setOptionValue(name, value)

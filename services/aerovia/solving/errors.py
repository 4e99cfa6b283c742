"""The ways in which solving ends without a plan."""

from collections.abc import Sequence

from aerovia.v1.common_pb2 import Finding


class InvalidProblem(Exception):
    """The problem is malformed."""

    def __init__(self, faults: Sequence[Finding]) -> None:
        super().__init__("; ".join(f"{fault.field}: {fault.message}" for fault in faults))
        self.faults = faults


class Infeasible(Exception):
    """Raised by a solver that has proven that no plan exists. Its text says why, in the planner's words."""


class BrokenPlan(Exception):
    """Raised by a checker. Its text names the rule that the plan breaks."""


class FalseBound(Exception):
    """A checked plan is better than a bound that the solver claimed: a fault in the solver."""

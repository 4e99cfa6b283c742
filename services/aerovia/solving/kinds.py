"""The registry of problem kinds.

A kind's package has three modules, each with one entry point:

- `validate.validate(problem, findings)` loads no solver library, so the gateway can call it;
- `search.solve(problem, run)` offers plans and bounds to the `Run`, or raises `Infeasible`;
- `check.check(problem, solution)` returns the objective, worked out anew, or raises `BrokenPlan`.
"""

from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from typing import Any

from aerovia.solving.findings import Findings
from aerovia.v1.jobs_pb2 import Problem


@dataclass(frozen=True)
class Kind:
    name: str
    worker: str
    package: str
    maximise: bool = False
    # Where set, plans are proven to within this much money, whatever gap was asked for.
    absolute_gap: float | None = None

    def entry_point(self, module: str, function: str) -> Callable[..., Any]:
        return getattr(import_module(f"{self.package}.{module}"), function)


KINDS = {
    kind.name: kind
    for kind in (
        Kind("geo", "geo", "aerovia.geo"),
        Kind("tankering", "tankering", "aerovia.tankering", absolute_gap=0.005),
        Kind("routes", "fleet", "aerovia.fleet.routes", maximise=True),
        Kind("timetable", "fleet", "aerovia.fleet.timetable", maximise=True),
        Kind("network", "network", "aerovia.network"),
    )
}
WORKERS = tuple(dict.fromkeys(kind.worker for kind in KINDS.values()))


def kind_of(problem: Problem) -> Kind:
    return KINDS[problem.WhichOneof("kind") or ""]


def validate(problem: Problem) -> Findings:
    findings = Findings()
    if problem.WhichOneof("kind") is None:
        findings.fault("", f"a problem is required, of one of the kinds {', '.join(KINDS)}")
    else:
        kind = kind_of(problem)
        kind.entry_point("validate", "validate")(getattr(problem, kind.name), findings)
    return findings

"""A worker's metrics. They live in the parent, so they outlast a solver child."""

from prometheus_client import Counter, Gauge, Histogram

from aerovia.jobs.metrics import declare_endings
from aerovia.solving.kinds import KINDS

_SECONDS = (0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30, 65, 120, 310, 900, 3600, 14400)
_GAPS = (1e-6, 1e-4, 3e-4, 0.001, 0.003, 0.01, 0.03, 0.1, 0.3, 1)
_RETRY_REASONS = ("solver_failed", "memory_limit", "worker_lost", "handed_back")

WAIT = Histogram(
    "aerovia_job_wait_seconds", "From submission to the first start.", ["kind"], buckets=_SECONDS
)
SOLVE = Histogram("aerovia_job_solve_seconds", "Solving time of ended jobs.", ["kind"], buckets=_SECONDS)
FIRST_PLAN = Histogram(
    "aerovia_job_first_plan_seconds", "Solving time to the first checked plan.", ["kind"], buckets=_SECONDS
)
FINAL_GAP = Histogram("aerovia_job_final_gap_ratio", "The gap when a search ended.", ["kind"], buckets=_GAPS)
INCUMBENTS = Counter("aerovia_incumbents_total", "Better plans that were stored.", ["kind"])
RETRIES = Counter("aerovia_job_retries_total", "Attempts that had to be made again.", ["kind", "reason"])
FAILED_CHECKS = Counter("aerovia_failed_checks_total", "Plans and bounds that failed their check.", ["kind"])
BUSY = Gauge("aerovia_worker_busy", "1 while the worker has a job.", ["worker"])
MEMORY = Gauge("aerovia_solver_memory_bytes", "Resident memory of the solver child.", ["worker"])
MEMORY_LIMIT = Gauge("aerovia_solver_memory_limit_bytes", "Where the solver child is killed.", ["worker"])


def declare(worker: str, memory_limit_bytes: int) -> None:
    """Starts each series at 0, or Prometheus would not see its first increase."""
    kinds = [kind.name for kind in KINDS.values() if kind.worker == worker]
    declare_endings(kinds)
    for kind in kinds:
        for metric in (WAIT, SOLVE, FIRST_PLAN, FINAL_GAP, INCUMBENTS, FAILED_CHECKS):
            metric.labels(kind)
        for reason in _RETRY_REASONS:
            RETRIES.labels(kind, reason)
    BUSY.labels(worker)
    MEMORY_LIMIT.labels(worker).set(memory_limit_bytes)

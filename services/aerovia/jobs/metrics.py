"""Metrics of the gateway and the workers alike. A gateway ends the jobs that are cancelled."""

from collections.abc import Iterable

from prometheus_client import Counter, Gauge

from aerovia.v1 import jobs_pb2 as pb

CONNECTED = Gauge("aerovia_nats_connected", "1 while the job store on NATS answers the service.")
_ENDED = Counter("aerovia_jobs_ended_total", "Jobs that ended, by outcome.", ["kind", "outcome"])
OUTCOMES = ("optimal", "feasible", "infeasible", "unknown", "failed", "cancelled")


def outcome_of(job: pb.Job) -> str:
    """The plan's status for a job that ran its course, and otherwise the job's state."""
    if job.state == pb.JOB_STATE_SUCCEEDED:
        return pb.PlanStatus.Name(job.status).removeprefix("PLAN_STATUS_").lower()
    return pb.JobState.Name(job.state).removeprefix("JOB_STATE_").lower()


def declare_endings(kinds: Iterable[str]) -> None:
    """Starts each series at 0, or Prometheus would not see its first increase."""
    for kind in kinds:
        for outcome in OUTCOMES:
            _ENDED.labels(kind, outcome)


def count_ending(job: pb.Job) -> None:
    _ENDED.labels(job.kind, outcome_of(job)).inc()

"""A job's result as one HTML page."""

from collections.abc import Sequence

from aerovia.v1.jobs_pb2 import Job, JobEvent, Problem

__all__ = ["render_report"]


def render_report(problem: Problem, job: Job, events: Sequence[JobEvent] = ()) -> str:
    """A page that needs no network and no scripts. With `events` it shows a long search's progress."""
    # Imported late, so that a command that writes no page does not load the templates' engine.
    from aerovia.report.page import render_job

    return render_job(problem, job, events)

"""Shows a job's events on standard error: live in a terminal, and as plain lines elsewhere."""

import sys
import time
from collections import deque
from collections.abc import Iterable

from aerovia.cli.exits import plain, say
from aerovia.v1 import jobs_pb2 as pb

_LINES_SHOWN = 8


def follow(events: Iterable[pb.JobEvent], title: str = "") -> pb.Job:
    """Returns the job as its last event left it."""
    if sys.stderr.isatty():
        return _follow_live(events, title)
    for event in events:
        if line := _line(event):
            say(f"{title}: {line}" if title else line)
    return event.job


def _follow_live(events: Iterable[pb.JobEvent], title: str) -> pb.Job:
    from rich.console import Console, Group
    from rich.live import Live
    from rich.spinner import Spinner
    from rich.text import Text

    lines: deque[str] = deque(maxlen=_LINES_SHOWN)
    job, heard_at, spinner = pb.Job(), time.monotonic(), Spinner("dots")

    def render() -> Group:
        doing = "waiting for a worker"
        if job.state == pb.JOB_STATE_RUNNING:
            seconds = job.solve_time_s + time.monotonic() - heard_at
            doing = f"solving, {seconds:.0f} s of {job.options.time_limit_s:g}  {_figures(job)}"
        spinner.update(text=Text(plain(f"{title}: {doing}" if title else doing)))
        return Group(*(Text(line, style="dim") for line in list(lines)), spinner)

    console = Console(stderr=True)
    with Live(get_renderable=render, console=console, transient=True, redirect_stdout=False):
        for event in events:
            job, heard_at = event.job, time.monotonic()
            if event.type != pb.EVENT_TYPE_BOUND and (line := _line(event)):
                lines.append(plain(line))
    return job


def _line(event: pb.JobEvent) -> str:
    job = event.job
    if event.type == pb.EVENT_TYPE_QUEUED:
        what = f"queued again: {job.message}" if job.attempts else f"queued as job {job.id}"
    elif event.type == pb.EVENT_TYPE_STARTED:
        what = f"started, attempt {job.attempts}" if job.attempts > 1 else "started"
    elif event.type == pb.EVENT_TYPE_INCUMBENT:
        what = f"new plan   {_figures(job)}"
    elif event.type == pb.EVENT_TYPE_BOUND:
        what = f"new bound  {_figures(job)}"
    else:
        return ""
    return f"{job.solve_time_s:7.2f} s  {what}".rstrip()


def _figures(job: pb.Job) -> str:
    shown = (("objective", "plan {:,.2f}"), ("bound", "bound {:,.2f}"), ("gap", "gap {:.3%}"))
    return "  ".join(form.format(getattr(job, name)) for name, form in shown if job.HasField(name))  # type: ignore[arg-type]

"""Sets a report's content as an HTML page."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC
from functools import cache

from jinja2 import Environment, PackageLoader, StrictUndefined

from aerovia.report import outcome
from aerovia.report.content import Column, Section, Summary, tabulate
from aerovia.report.progress import progress_section
from aerovia.report.wording import duration, gap_percent, number, printable, shortened
from aerovia.v1.jobs_pb2 import Job, JobEvent, Problem

_REQUEST_PREFIX = re.compile(r"^problem(\.\w+\.?|$)")


@dataclass(frozen=True)
class Page:
    kind: str
    title: str
    summary: Summary
    verdict: outcome.Verdict
    sections: Sequence[Section]
    # The small print at the foot, by its heading.
    record: dict[str, str]

    def html(self) -> str:
        return _environment().get_template("page.html").render(page=self)


def render_job(problem: Problem, job: Job, events: Sequence[JobEvent]) -> str:
    kind, case = outcome.kind_of(problem)
    objective = outcome.objective_of(problem, job)
    sections = outcome.of_kind(problem, job, "sections", "sections") if outcome.has_plan(job) else []
    return Page(
        kind=outcome.KIND_TITLES[kind],
        title=shortened(case.name, 200) or outcome.KIND_TITLES[kind],
        summary=outcome.summarise(problem, job),
        verdict=outcome.verdict(problem, job),
        sections=[*_warnings(job), *sections, *progress_section(objective, job, events)],
        record=_record(objective, job),
    ).html()


def _warnings(job: Job) -> list[Section]:
    columns = [
        Column("Where", lambda row: _REQUEST_PREFIX.sub("", row.field), "left"),
        Column("Doubt", lambda row: row.message, "left"),
    ]
    lead = "Rows are counted from 0, not counting the header."
    table = tabulate(job.warnings, columns, most=10)
    return [Section("Doubts about the input", lead, [table])] if job.warnings else []


def _record(objective: outcome.Objective, job: Job) -> dict[str, str]:
    record = {"Job": job.id}
    if job.HasField("end_time"):
        record["Ended"] = f"{job.end_time.ToDatetime(UTC):%Y-%m-%d %H:%M} UTC"
    record["Time to solve"] = duration(job.solve_time_s)
    if job.HasField("objective"):
        record[objective.name] = number(job.objective, 2)
    if job.HasField("bound"):
        record["Bound"] = number(job.bound, 2)
    if job.HasField("gap"):
        record["Gap"] = gap_percent(job.gap)
    return record


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("aerovia.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=lambda value: printable(value) if type(value) is str else value,
    )
    environment.tests["a"] = lambda value, name: type(value).__name__ == name
    return environment

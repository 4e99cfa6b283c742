"""What a job found and how far it can be trusted."""

import math
from dataclasses import dataclass, replace
from importlib import import_module
from typing import Any

from aerovia.report.content import Summary
from aerovia.report.wording import Money, duration, gap_percent, number, sentence
from aerovia.v1 import jobs_pb2 as jobs
from aerovia.v1.routes_pb2 import ROUTES_OBJECTIVE_SEATS

KIND_TITLES = {
    "geo": "Distances",
    "tankering": "Fuel plan",
    "routes": "Route plan",
    "timetable": "Fleet assignment",
    "network": "Offshore network plan",
}
_NO_GAP = 1e-9
_STOPPED = {
    jobs.JOB_STATE_CANCELLED: "The job was cancelled",
    jobs.JOB_STATE_FAILED: "The job failed",
    jobs.JOB_STATE_RUNNING: "The job is still running",
    jobs.JOB_STATE_QUEUED: "The job is waiting for a worker",
}


@dataclass(frozen=True)
class Objective:
    name: str
    beyond_bound: str
    money: Money

    def bound(self, value: float) -> str:
        """Rounded away from the plan, so that it stays true."""
        step = self.money.divisor / 10**self.money.decimals
        away = math.floor(value / step + 1e-6) if self.name == "Cost" else math.ceil(value / step - 1e-6)
        return self(away * step)

    def __call__(self, value: float) -> str:
        return self.money(value) if self.name != "Passengers" else number(value) + " passengers"


@dataclass(frozen=True)
class Verdict:
    badge: str
    text: str
    # One of `good`, `fair` and `bad`.
    tone: str


def kind_of(problem: jobs.Problem) -> tuple[str, Any]:
    kind = problem.WhichOneof("kind") or ""
    return kind, getattr(problem, kind)


def objective_of(problem: jobs.Problem, job: jobs.Job) -> Objective:
    kind, case = kind_of(problem)
    size = job.objective if job.HasField("objective") else job.bound
    money = Money.fitting(case.currency, [size], in_millions=kind == "network")
    if kind == "routes" and case.objective == ROUTES_OBJECTIVE_SEATS:
        return Objective("Passengers", "carries more than", Money(""))
    if kind in ("routes", "timetable"):
        return Objective("Profit", "earns more than", money)
    return Objective("Cost", "costs less than", money)


def has_plan(job: jobs.Job) -> bool:
    return job.solution.WhichOneof("kind") is not None


def of_kind(problem: jobs.Problem, job: jobs.Job, room: str, function: str) -> Any:
    """Calls a function in the kind's own package with the problem and the plan."""
    kind, case = kind_of(problem)
    module = import_module(f"aerovia.report.{kind}.{room}")
    return getattr(module, function)(case, getattr(job.solution, kind))


def summarise(problem: jobs.Problem, job: jobs.Job) -> Summary:
    summary = of_kind(problem, job, "summary", "summarise") if has_plan(job) else _without_plan(problem, job)
    return replace(summary, cautions=[*summary.cautions, *standing_cautions(kind_of(problem)[0])])


def standing_cautions(kind: str) -> list[str]:
    return ["This does not replace the approved flight manual."] if kind == "tankering" else []


def _without_plan(problem: jobs.Problem, job: jobs.Job) -> Summary:
    if job.status == jobs.PLAN_STATUS_INFEASIBLE:
        return Summary("No plan is possible.")
    if job.HasField("objective"):
        return Summary(f"The best plan comes to {objective_of(problem, job)(job.objective)}.")
    waiting = job.state in (jobs.JOB_STATE_QUEUED, jobs.JOB_STATE_RUNNING)
    return Summary("There is no plan yet." if waiting else "No plan was found.")


def verdict(problem: jobs.Problem, job: jobs.Job) -> Verdict:
    if job.status == jobs.PLAN_STATUS_INFEASIBLE:
        return Verdict("Impossible", sentence(job.message), "bad")
    ending = _ending(job)
    if not has_plan(job) and not job.HasField("objective"):
        advice = "A plan may still exist."
        if job.stop_reason == jobs.STOP_REASON_TIME_LIMIT:
            advice = "A plan may still exist: allow more time."
        return Verdict("No plan", _joined(ending, sentence(job.message), advice), "bad")
    if not job.HasField("objective"):
        return Verdict("Checked", _joined(ending, "Each distance was confirmed by a second method."), "good")
    failure = sentence(job.message) if job.state == jobs.JOB_STATE_FAILED else ""
    if not job.HasField("bound"):
        text = "This is the best plan found; nothing is proven about how good it is."
        return Verdict("Not proven", _joined(ending, failure, text), "fair")
    objective, proven = objective_of(problem, job), job.status == jobs.PLAN_STATUS_OPTIMAL
    if proven and (job.gap <= _NO_GAP or problem.HasField("tankering")):
        return Verdict("Proven best", _joined(ending, f"No plan {objective.beyond_bound} this one."), "good")
    limit = f"plan {objective.beyond_bound} {objective.bound(job.bound)}."
    if proven:
        return Verdict(f"Proven within {gap_percent(job.gap)}", _joined(ending, f"No {limit}"), "good")
    text = _joined(ending, failure, f"A better plan may exist, but no {limit}")
    return Verdict(f"Gap {gap_percent(job.gap)}", text, "fair")


def _ending(job: jobs.Job) -> str:
    if job.state in _STOPPED:
        return _STOPPED[job.state] + "."
    if job.stop_reason == jobs.STOP_REASON_TIME_LIMIT:
        return f"Time ran out after {duration(job.solve_time_s)}."
    return ""


def _joined(*sentences: str) -> str:
    return " ".join(filter(None, sentences))

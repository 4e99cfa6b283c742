"""The chaos run's three zeros mean something only if each fault would be counted."""

import copy
import random

import pytest

from aerovia.jobs import records
from aerovia.jobs.record_pb2 import Payload
from aerovia.solving.solve import solve
from aerovia.v1 import jobs_pb2 as pb
from benchmarks import service_cases
from benchmarks.chaos_audit import Trial, audit


def run_of(make):
    problem = make(random.Random(1))
    kind, outcome = problem.WhichOneof("kind"), solve(problem)
    log = [records.submitted("t", pb.Job(id="a", kind=kind, request_id="r"), Payload())]
    log.append(records.claimed(log[-1], "holder", 1))
    log.append(records.progressed(log[-1], Payload(inline=b"plan"), outcome.objective, outcome.bound))
    log.append(records.finished(log[-1], False))
    events = [copy.deepcopy(record.event) for record in log]
    getattr(events[-1].job.solution, kind).CopyFrom(outcome.plan)
    return Trial("r", problem, ["a", "a"], events, events[-1].job), log


def counts(trial, log):
    verdict = audit([trial], log)
    return len(verdict.lost), len(verdict.finished_twice), len(verdict.wrong)


@pytest.mark.parametrize("make", [service_cases.route, service_cases.six_leg_day])
def test_each_kind_of_fault_is_counted(make):
    trial, log = run_of(make)
    assert counts(trial, log) == (0, 0, 0)
    assert counts(trial, log[:-1]) == counts(trial, []) == (1, 0, 0)
    assert counts(trial, [*log, log[-1]]) == (0, 1, 0)
    assert counts(Trial(**{**vars(trial), "job_ids": ["a", "b"]}), log) == (0, 1, 0)
    assert counts(Trial(**{**vars(trial), "events": trial.events[1:]}), log) == (0, 0, 1)
    assert counts(Trial(**{**vars(trial), "problem": make(random.Random(2))}), log) == (0, 0, 1)

"""Problems, services and assertions that the tests of the running service share."""

import json
import random
from contextlib import contextmanager
from pathlib import Path

import psutil
import pytest

from aerovia.cases import read_case
from aerovia.client import ServiceError
from aerovia.v1 import jobs_pb2 as pb
from benchmarks.cluster import eventually
from tests.support import EXAMPLES

SCRIPTED = {"PYTHONPATH": str(Path(__file__).parent / "scripted")}
# Of a plan or problem that is too large to stand in a record, and for one NATS message.
LARGE = 1_200_000


def route(name="", padding=0):
    problem = pb.Problem()
    problem.geo.name = name
    problem.geo.currency = random.Random(0).randbytes(padding).hex()
    problem.geo.routes.add(route="equator", points=["0000N00000E", "0000N00100E"])
    return problem


def scripted(*steps, padding=0):
    """Each step is a name, or a tuple of a name and arguments: see scripted/sitecustomize.py."""
    return route(
        json.dumps([[step] if isinstance(step, str) else step for step in steps], default=str), padding
    )


def unserved():
    """A valid problem of a kind whose worker no test starts, so that its job stays queued."""
    return read_case(EXAMPLES / "routes-four-airports").problem


def start_worker(cluster, *flags):
    return cluster.worker("geo", "--lease", "2", *flags, **SCRIPTED)


def with_objective(client, job, objective):
    return eventually(lambda: client.get(job.id).objective == objective, f"a plan of {objective}")


def objectives(events):
    return [event.job.objective for event in events if event.type == pb.EVENT_TYPE_INCUMBENT]


def assert_whole(events):
    assert [event.sequence for event in events] == list(range(1, len(events) + 1))
    assert [event.type == pb.EVENT_TYPE_ENDED for event in events] == [False] * (len(events) - 1) + [True]


def stored(cluster, job):
    """The job's records, read from the stream itself."""
    return [record for record in cluster.records() if record.event.job.id == job.id]


def is_dead(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@contextmanager
def refused(code, reason=None, match=None):
    with pytest.raises(ServiceError, match=match) as caught:
        yield caught
    assert caught.value.code.name == code
    assert reason is None or caught.value.reason == reason


def succeeds(call):
    """For `eventually`: the call's result, or None while it is refused."""

    def attempt():
        try:
            return call() or True
        except ServiceError:
            return None

    return attempt

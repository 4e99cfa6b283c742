"""What each release offered still stands, and what it stored still opens."""

import csv
import json
import shutil
import zipfile
from pathlib import Path

import pytest

from aerovia.cases import read_case, write_results
from aerovia.report import render_report
from aerovia.v1 import jobs_pb2 as pb
from benchmarks.cluster import Cluster
from tests.release.surface import surface

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/saved.zip"))
CENTURY_S = 100 * 365 * 86400


@pytest.fixture(scope="module", params=RELEASES, ids=lambda path: path.name)
def release(request):
    return request.param


@pytest.fixture(scope="module")
def saved(release, tmp_path_factory):
    folder = tmp_path_factory.mktemp("saved")
    with zipfile.ZipFile(release / "saved.zip") as archive:
        archive.extractall(folder)
    return folder


def job_in(folder):
    problem = pb.Problem.FromString((folder / "problem.binpb").read_bytes())
    return problem, pb.Job.FromString((folder / "job.binpb").read_bytes())


def holds(now, then):
    """Whether `now` says all that `then` did. It may say more."""
    if isinstance(then, dict):
        return all(key in now and holds(now[key], value) for key, value in then.items())
    if isinstance(then, list):
        return len(now) == len(then) and all(map(holds, now, then))
    return now == then


def rows(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def test_there_is_a_release_to_hold_to():
    assert RELEASES


def test_its_commands_names_and_metrics_remain(release):
    assert set((release / "surface.txt").read_text().splitlines()) - surface() == set()


def test_its_cases_read_the_same(saved):
    cases = list((saved / "cases").iterdir())
    assert cases
    for case in cases:
        assert read_case(case).problem == job_in(saved / "jobs" / case.stem)[0], case.name


def test_its_job_store_opens_whole_and_gives_the_same_results(saved, tmp_path):
    shutil.copytree(saved / "store", tmp_path / "nats-0")
    with Cluster(tmp_path) as cluster:
        client = cluster.client(cluster.gateway("--retention", str(CENTURY_S)))
        assert {job.request_id for job in client.jobs()} == {path.name for path in (saved / "jobs").iterdir()}
        for folder in (saved / "jobs").iterdir():
            problem, job = job_in(folder)
            assert (client.problem(job.id), client.get(job.id)) == (problem, job)
            assert client.submit(problem, request_id=folder.name).id == job.id
            if (folder / "result.json").exists():
                events, again = list(client.watch(job.id)), tmp_path / folder.name
                write_results(again, job, events)
                assert holds(*(json.loads((each / "result.json").read_text()) for each in (again, folder)))
                for table in folder.glob("*.csv"):
                    assert holds(rows(again / table.name), rows(table)), table
                assert "<svg" in render_report(problem, job, events)

        cluster.worker("tankering")
        finished = client.wait(job_in(saved / "jobs/queued")[1].id)
        assert finished.objective == pytest.approx(job_in(saved / "jobs/bizjet-fees")[1].objective, abs=0.01)

"""Saves what a release offers and stores, for all later ones to be held to.

Run it once for each release, as `python -m tests.release.save`. Never change an earlier release's folder.
"""

import shutil
import tempfile
import zipfile
from importlib.metadata import version
from pathlib import Path

from aerovia.cases import read_case, write_results
from aerovia.cases.templates import copy_case
from aerovia.solving.kinds import WORKERS
from aerovia.v1.jobs_pb2 import Problem
from benchmarks.cluster import Cluster
from tests.release.surface import surface
from tests.support import EXAMPLES

CASES = (
    "geo-brazil",
    "seneca-route",
    "bizjet-fees",
    "routes-four-airports",
    "timetable-regional",
    "offshore-small",
    "single-weekend",
    "jet-two-tanks",
    "turboprop-speeds",
    "timetable-week",
    "offshore-new-field",
    "sorties-small",
)


def large_problem():
    """Both it and its plan go to the object store."""
    places = [
        {"place": f"P{n}", "latitude": f"{n * 0.6180339 % 80:.7f}", "longitude": f"{n * 1.4142135 % 170:.7f}"}
        for n in range(2000)
    ]
    matrix = {"origins": ["P0"], "destinations": [f"P{n}" for n in range(600)]}
    return Problem(geo={"places": places, "matrix": matrix})


def save_jobs(client, cluster, folder):
    problems = {}
    for name in CASES:
        copy_case(EXAMPLES / name, folder / "cases" / name)
        copy_case(EXAMPLES / name, folder / "cases" / f"{name}.xlsx")
        problems[name] = read_case(EXAMPLES / name).problem
    problems["large"] = large_problem()
    workers = [cluster.worker(worker) for worker in WORKERS]
    jobs = {name: client.solve(problem, request_id=name) for name, problem in problems.items()}
    for worker in workers:
        worker.terminate()
        worker.exit_code()
    problems["cancelled"] = problems["queued"] = problems["bizjet-fees"]
    jobs["cancelled"] = client.cancel(client.submit(problems["cancelled"], request_id="cancelled").id)
    jobs["queued"] = client.submit(problems["queued"], request_id="queued")
    for name, job in jobs.items():
        saved = folder / "jobs" / name
        saved.mkdir(parents=True)
        (saved / "problem.binpb").write_bytes(problems[name].SerializeToString())
        (saved / "job.binpb").write_bytes(job.SerializeToString())
        if name in CASES:
            write_results(saved, job, list(client.watch(job.id)))


def main():
    release = Path(__file__).parent / version("aerovia")
    release.mkdir()
    (release / "surface.txt").write_text("".join(f"{line}\n" for line in sorted(surface())))
    with tempfile.TemporaryDirectory() as work, tempfile.TemporaryDirectory() as kept:
        with Cluster(Path(work)) as cluster:
            save_jobs(cluster.client(cluster.gateway()), cluster, Path(kept))
            cluster.nats[0].terminate()
            cluster.nats[0].exit_code()
        shutil.copytree(Path(work) / "nats-0", Path(kept) / "store")
        with zipfile.ZipFile(release / "saved.zip", "w", zipfile.ZIP_LZMA) as archive:
            for path in sorted(Path(kept).rglob("*")):
                archive.write(path, path.relative_to(kept))


if __name__ == "__main__":
    main()

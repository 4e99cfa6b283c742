"""What HTTP adds to a job beside gRPC, whether 200 watchers each get every event, and the editor's pace."""

import argparse
import asyncio
import http.client
import json
import os
import random
import shutil
import statistics
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

from google.protobuf.json_format import MessageToDict
from playwright.sync_api import Page, sync_playwright

from aerovia.client import Client
from aerovia.kinds import kind_named
from aerovia.runtime.address import Address
from aerovia.v1 import jobs_pb2 as pb
from benchmarks import service_cases as cases
from benchmarks.cluster import Cluster, Process, eventually
from benchmarks.harness import print_table, seconds

WARM_UP = 10
WATCHERS = 200
MOST_ADDED_MS = 15


def _over_grpc(client: Client, problem: pb.Problem) -> float:
    return client.solve(problem).objective


def _over_http(connection: http.client.HTTPConnection, body: bytes) -> float:
    """Submits, and follows the events to the plan: the same two calls that `Client.solve` makes."""
    connection.request("POST", "/v1/jobs", body, {"Content-Type": "application/json"})
    job = json.load(connection.getresponse())["job"]
    connection.request("GET", f"/v1/jobs/{job['id']}/events")
    return float(_events_in(connection.getresponse().read())[-1]["job"]["objective"])


def _events_in(stream: bytes) -> list[dict[str, Any]]:
    return [json.loads(line[6:])["event"] for line in stream.splitlines() if line.startswith(b"data: ")]


def _timed(call: Callable[..., float], *arguments: Any) -> tuple[float, float]:
    began = time.perf_counter()
    objective = call(*arguments)
    return 1000 * (time.perf_counter() - began), objective


def latency(client: Client, web: Process, count: int) -> None:
    rows, rng = [], random.Random(1)
    connection = http.client.HTTPConnection(web.address.host, web.address.port)
    for name, make in {"four-leg trip": cases.four_leg_trip, "six-leg day": cases.six_leg_day}.items():
        grpc_ms, http_ms = [], []
        # Each problem goes both ways in turn, so that a busy moment costs both alike.
        for problem in (make(rng) for _ in range(WARM_UP + count)):
            body = json.dumps({"problem": MessageToDict(problem, preserving_proto_field_name=True)}).encode()
            (by_grpc, expected), (by_http, objective) = (
                _timed(_over_grpc, client, problem),
                _timed(_over_http, connection, body),
            )
            if abs(objective - expected) > 0.01:
                raise RuntimeError(f"HTTP gave {objective}, and gRPC {expected}")
            grpc_ms.append(by_grpc)
            http_ms.append(by_http)
        medians = [statistics.median(times[WARM_UP:]) for times in (grpc_ms, http_ms)]
        tails = [statistics.quantiles(times[WARM_UP:], n=20)[-1] for times in (grpc_ms, http_ms)]
        added = medians[1] - medians[0]
        rows.append(
            [
                name,
                *(f"{each:.1f}" for each in (*medians, added, *tails)),
                "yes" if added <= MOST_ADDED_MS else "NO",
            ]
        )
    header = [
        "Job",
        "gRPC, median ms",
        "HTTP, median ms",
        "Added ms",
        "gRPC, 95% ms",
        "HTTP, 95% ms",
        f"Within {MOST_ADDED_MS} ms",
    ]
    print_table(f"Submit to result, {count} tankering jobs one at a time", header, rows)


async def _watched(address: Address, job_id: str) -> tuple[bytes, float]:
    """The whole stream, and when it ended. HTTP/1.0 is answered without chunks, and then closed."""
    reader, writer = await asyncio.open_connection(address.host, address.port)
    writer.write(f"GET /v1/jobs/{job_id}/events HTTP/1.0\r\nHost: {address}\r\n\r\n".encode())
    stream = await reader.read()
    writer.close()
    return stream, time.time()


def _is_watched_by(web: Process, count: int) -> bool:
    return web.metric("aerovia_web_watchers") == count


async def watchers(cluster: Cluster, client: Client, web: Process) -> None:
    rows = []
    for count in (1, WATCHERS):
        job = client.submit(cases.example("offshore-small"))
        watching = asyncio.gather(*(_watched(web.address, job.id) for _ in range(count)))
        await asyncio.to_thread(eventually, partial(_is_watched_by, web, count))
        worker = cluster.worker("network")
        streams, endings = zip(*await watching, strict=True)
        worker.terminate()
        worker.exit_code()
        job = client.get(job.id)
        heard = [[event["sequence"] for event in _events_in(stream)] for stream in streams]
        delays = [1000 * (ending - job.end_time.ToNanoseconds() / 1e9) for ending in endings]
        whole = heard.count(list(range(1, job.last_sequence + 1)))
        rows.append(
            [count, job.last_sequence, whole, f"{statistics.median(delays):.0f}", f"{max(delays):.0f}"]
        )
    header = ["Watchers", "Events", "Got each once, in order", "End to result, median ms", "Worst ms"]
    print_table("Watchers of one offshore-small job, over HTTP", header, rows)


def _editing(page: Page) -> Iterator[str]:
    """Takes a step, and names it once the page shows its effect."""
    card = page.get_by_role("region", name=kind_named("network").title)
    card.get_by_text("More examples").click()
    card.get_by_role("button", name="offshore-full").click()
    demand = page.get_by_role("navigation", name="Parts of the case").get_by_role("button", name="Demand")
    demand.wait_for()
    yield "From choosing the example to the editor"
    page.locator(".status", has_text="Ready to solve").wait_for()
    yield "From then until the case is checked, during which it can be edited"
    demand.click()
    page.locator(".pager", has_text="1 to 50 of").wait_for()
    yield "Showing the demand table"
    page.get_by_role("button", name="Next").click()
    page.locator(".pager", has_text="51 to 100 of").wait_for()
    yield "Turning to its next 50 rows"
    page.get_by_label("2030, row 100", exact=True).fill("1")
    page.locator(".status", has_text="Checking").wait_for()
    yield "Typing in a cell"


def editor(web: Process, chromium: str) -> None:
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=chromium, chromium_sandbox=os.geteuid() != 0, args=["--disable-gpu"]
        )
        page, rows = browser.new_page(), []
        page.goto(f"http://{web.address}", wait_until="networkidle")
        began = time.perf_counter()
        for step in _editing(page):
            rows.append([step, seconds(time.perf_counter() - began)])
            began = time.perf_counter()
    print_table("offshore-full in the editor", ["Step", "Time"], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="a tenth of the jobs")
    count = 20 if parser.parse_args().quick else 200
    with tempfile.TemporaryDirectory(prefix="aerovia-bench-") as folder, Cluster(Path(folder)) as cluster:
        gateway = cluster.gateway()
        web, worker = cluster.web(gateway), cluster.worker("tankering")
        worker.ready()
        client = cluster.client(gateway)
        latency(client, web.ready(), count)
        asyncio.run(watchers(cluster, client, web))
        if chromium := shutil.which("chromium"):
            editor(web, chromium)


if __name__ == "__main__":
    main()

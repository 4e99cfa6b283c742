"""What the benchmarks share: running the product and its baselines alike, and printing tables."""

import csv
import json
import math
import multiprocessing
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

import psutil
import yaml
from google.protobuf.json_format import MessageToDict
from google.protobuf.message import Message

from aerovia.solving.run import relative_gap
from aerovia.v1.jobs_pb2 import Problem

AEROVIA = Path(sys.executable).with_name("aerovia")
_SAMPLE_S = 0.2
_NO_PLAN = 3
# A baseline that stops itself on time needs a moment to say what it found.
_GRACE_S = 1.0

# A baseline calls this with its best objective and its bound, either of which may be None.
Report = Callable[[float | None, float | None], None]


@dataclass(frozen=True)
class Sample:
    seconds: float
    objective: float | None
    bound: float | None

    @property
    def gap(self) -> float | None:
        return (
            None if self.objective is None or self.bound is None else relative_gap(self.objective, self.bound)
        )


@dataclass
class Trace:
    """How one run went. Each sample holds the best objective and bound up to its time."""

    samples: list[Sample] = field(default_factory=list)
    wall_s: float = 0.0
    peak_mb: float = 0.0
    # The product's `result.json`.
    result: dict[str, Any] = field(default_factory=dict)
    # Why a baseline ended badly, if it did.
    failure: str = ""

    def add(self, seconds: float, objective: float | None, bound: float | None) -> None:
        objective = objective if objective is not None and math.isfinite(objective) else self.last.objective
        bound = bound if bound is not None and math.isfinite(bound) else self.last.bound
        self.samples.append(Sample(seconds, objective, bound))

    @property
    def last(self) -> Sample:
        return self.samples[-1] if self.samples else Sample(0, None, None)

    def at(self, seconds: float) -> Sample:
        return next((s for s in reversed(self.samples) if s.seconds <= seconds), Sample(seconds, None, None))

    @property
    def first_plan_s(self) -> float | None:
        return next((sample.seconds for sample in self.samples if sample.objective is not None), None)

    def seconds_to_gap(self, gap: float) -> float | None:
        return next((s.seconds for s in self.samples if s.gap is not None and s.gap <= gap + 1e-9), None)


def write_case(problem: Problem, folder: Path) -> Path:
    """Writes `case.yaml`, with a CSV file for each table that is flat."""
    folder.mkdir(parents=True, exist_ok=True)
    kind = problem.WhichOneof("kind") or ""
    settings = type(getattr(problem, kind))()
    settings.CopyFrom(getattr(problem, kind))
    for table, rows in getattr(problem, kind).ListFields():
        if table.is_repeated and table.message_type and _write_table(folder / f"{table.name}.csv", rows):
            settings.ClearField(table.name)
    tree = {"kind": kind, **MessageToDict(settings, preserving_proto_field_name=True)}
    (folder / "case.yaml").write_text(yaml.safe_dump(tree, sort_keys=False, allow_unicode=True), "utf-8")
    return folder


def _write_table(path: Path, rows: Sequence[Message]) -> bool:
    used = {column for row in rows for column, _ in row.ListFields()}
    if any(column.is_repeated or column.message_type or column.enum_type for column in used):
        return False
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, [column.name for column in sorted(used, key=lambda c: c.number)])
        writer.writeheader()
        writer.writerows({column.name: value for column, value in row.ListFields()} for row in rows)
    return True


def run_product(case: Problem | Path, time_limit_s: float, *options: str) -> Trace:
    """Runs `aerovia solve`. Times count from the job's start; memory is that of its whole stack."""
    trace = Trace()
    with tempfile.TemporaryDirectory() as scratch:
        out, log = Path(scratch) / "out", Path(scratch) / "log"
        path = case if isinstance(case, Path) else write_case(case, Path(scratch) / "case")
        command = [str(AEROVIA), "solve", str(path), "--time-limit", str(time_limit_s), "--out", str(out)]
        began = time.monotonic()
        with (
            log.open("w") as output,
            subprocess.Popen([*command, *options], stdout=output, stderr=output) as run,
        ):
            while run.poll() is None:
                trace.peak_mb = max(trace.peak_mb, _memory_mb(run.pid))
                with suppress(subprocess.TimeoutExpired):
                    run.wait(_SAMPLE_S)
        trace.wall_s = time.monotonic() - began
        if run.returncode not in (0, _NO_PLAN):
            raise RuntimeError(f"aerovia solve ended with code {run.returncode}:\n{log.read_text()[-2000:]}")
        trace.result = json.loads((out / "result.json").read_bytes())
        with (out / "progress.csv").open(encoding="utf-8-sig", newline="") as file:
            for row in csv.DictReader(file):
                objective, bound = (
                    float(row[name]) if row[name] else None for name in ("objective", "bound")
                )
                trace.add(float(row["seconds"]), objective, bound)
    return trace


def run_baseline(
    baseline: Callable[..., None], *arguments: Any, time_limit_s: float, memory_limit_mb: float = 8000
) -> Trace:
    """Calls `baseline(*arguments, report)` in a child process, which is killed at either limit.

    Solvers overrun their own time limits. The clock starts once the child has its arguments.
    """
    trace, context = Trace(), multiprocessing.get_context("spawn")
    inbox, outbox = context.Pipe(duplex=False)
    child = context.Process(target=_call_baseline, args=(baseline, arguments, outbox), daemon=True)
    child.start()
    outbox.close()
    began, sampled = time.monotonic(), 0.0
    try:
        inbox.recv()
        began = time.monotonic()
        while (now := time.monotonic() - began) < time_limit_s + _GRACE_S:
            if now >= sampled:
                trace.peak_mb, sampled = max(trace.peak_mb, _memory_mb(child.pid or 0)), now + _SAMPLE_S
            if trace.peak_mb > memory_limit_mb:
                trace.failure = "out of memory"
                break
            if inbox.poll(_SAMPLE_S):
                trace.add(min(time.monotonic() - began, time_limit_s), *inbox.recv())
    except EOFError:
        child.join()
        trace.failure = f"ended with code {child.exitcode}" if child.exitcode else ""
    finally:
        trace.wall_s = time.monotonic() - began
        child.kill()
        child.join()
    return trace


def _call_baseline(baseline: Callable[..., None], arguments: tuple[Any, ...], outbox: Connection) -> None:
    outbox.send(None)
    baseline(*arguments, lambda objective, bound: outbox.send((objective, bound)))


def _memory_mb(pid: int) -> float:
    """Resident in a process and all its descendants."""
    total = 0
    with suppress(psutil.Error):
        parent = psutil.Process(pid)
        for process in (parent, *parent.children(recursive=True)):
            with suppress(psutil.Error):
                total += process.memory_info().rss
    return total / 1e6


def percent(share: float | None) -> str:
    return "-" if share is None else f"{share:.3%}" if share < 0.001 else f"{share:.2%}"


def seconds(value: float | None) -> str:
    return "-" if value is None else f"{value:.1f} s"


def number(value: float | None, decimals: int = 0) -> str:
    return "-" if value is None else f"{value:,.{decimals}f}"


def print_table(title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Prints each row as it comes, so that a generator of slow runs shows its progress."""
    print(f"\n### {title}\n\n| {' | '.join(header)} |\n|{'---|' * len(header)}", flush=True)
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)

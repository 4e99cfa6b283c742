"""Seconds from `aerovia solve` to its answer on small examples, and seconds to compile each search."""

import argparse
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from aerovia.solving.kinds import KINDS
from benchmarks.harness import AEROVIA, print_table, seconds

_EXAMPLES = Path(__file__).resolve().parent.parent / "examples"
_SMALL = (
    "geo-brazil",
    "seneca-route",
    "routes-four-airports",
    "timetable-regional",
    "offshore-small",
    "sorties-small",
)
_BAD_INPUT = 2


def _timed(command: list[str], is_compiled: bool = True) -> float | None:
    """None if it refuses its input, as an earlier release does a later kind."""
    with tempfile.TemporaryDirectory() as scratch:
        cache = {} if is_compiled else {"NUMBA_CACHE_DIR": str(Path(scratch) / "kernels")}
        began = time.perf_counter()
        done = subprocess.run(command, cwd=scratch, env=os.environ | cache, capture_output=True, text=True)
        if done.returncode not in (0, _BAD_INPUT):
            raise RuntimeError(f"{command} ended with code {done.returncode}:\n{done.stderr[-2000:]}")
        return None if done.returncode else time.perf_counter() - began


def _answer_row(example: str, ways: list[tuple[Path, bool]], rounds: int) -> list[str]:
    arguments = ["solve", str(_EXAMPLES / example), "--out", "out"]
    # The ways take turns, in case the machine's speed drifts.
    runs = [
        [_timed([str(each), *arguments], is_compiled) for each, is_compiled in ways] for _ in range(rounds)
    ]
    return [example, *(_summary([run for run in way if run]) for way in zip(*runs, strict=True))]


def _summary(times: list[float]) -> str:
    return f"{statistics.median(times):.1f} ({max(times):.1f})" if times else "-"


def _compiling_row(kind: str) -> list[str]:
    program = f"from aerovia.solving.warm_up import compile_kernels; compile_kernels({KINDS[kind].package!r})"
    command = [sys.executable, "-c", program]
    return [kind, seconds(_timed(command, is_compiled=False)), seconds(_timed(command))]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--baseline", metavar="PYTHON", type=Path, help="the interpreter of another release")
    parser.add_argument("--quick", action="store_true", help="one run of each example, and no compiling")
    options = parser.parse_args()
    rounds = 1 if options.quick else 5
    ways = {"Compiled": (AEROVIA, True), "Nothing compiled": (AEROVIA, False)}
    if options.baseline:
        ways["Baseline"] = options.baseline.absolute().with_name("aerovia"), True
    rows = (_answer_row(example, list(ways.values()), rounds) for example in _SMALL)
    print_table(f"Seconds from command to answer: median (slowest) of {rounds}", ["Example", *ways], rows)
    if not options.quick:
        compiling = map(_compiling_row, ("routes", "timetable", "network", "sorties"))
        print_table("Getting a search ready", ["Kind", "Nothing compiled", "Compiled"], compiling)


if __name__ == "__main__":
    main()

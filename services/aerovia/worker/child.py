"""The solver child: loads its solvers once, then solves one task after another."""

import os
import pickle
import queue
import signal
import socket
import sys
import threading
import traceback
from collections.abc import Callable

from aerovia.solving.errors import BrokenPlan, FalseBound
from aerovia.solving.kinds import KINDS
from aerovia.solving.run import Progress, Run
from aerovia.solving.solve import search
from aerovia.v1.jobs_pb2 import Problem, Solution
from aerovia.worker.messages import LENGTH, Done, Failed, Found, Ready, Task, frame

Tasks = queue.SimpleQueue[tuple[Task, threading.Event]]


def listen(line: socket.socket, tasks: Tasks) -> None:
    stop = threading.Event()
    try:
        with line.makefile("rb") as reader:
            while header := reader.read(LENGTH.size):
                message = pickle.loads(reader.read(*LENGTH.unpack(header)))
                if isinstance(message, Task):
                    stop = threading.Event()
                    tasks.put((message, stop))
                else:
                    stop.set()
    finally:
        # The worker is gone.
        os._exit(1)


def attempt(task: Task, stop: threading.Event, send: Callable[[object], None]) -> Done | Failed:
    def report(progress: Progress) -> None:
        plan = progress.solution.SerializeToString() if progress.solution else None
        send(Found(plan, progress.objective, progress.bound))

    try:
        problem = Problem.FromString(task.problem)
        run = Run(problem, task.limits, report, stop)
        if task.plan is not None:
            run.offer(getattr(Solution.FromString(task.plan), run.kind.name))
        if task.bound is not None:
            run.prove(task.bound)
        if run.proven:
            return Done()
        outcome = search(problem, run)
        return Done(outcome.reason if outcome.status == "infeasible" else None)
    except (BrokenPlan, FalseBound) as error:
        return Failed(f"the solver's answer failed its check: {error}", traceback.format_exc(), True)
    except MemoryError:
        return Failed("the solver ran out of memory", out_of_memory=True)
    except Exception as error:
        return Failed(f"the solver failed with {type(error).__name__}: {error}", traceback.format_exc())


def main() -> None:
    worker, line = sys.argv[1], socket.socket(fileno=int(sys.argv[2]))
    # A service manager may signal the whole group; it is for the worker to decide when we stop.
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.SIG_IGN)
    tasks: Tasks = queue.SimpleQueue()
    threading.Thread(target=listen, args=(line, tasks), daemon=True).start()
    for kind in KINDS.values():
        if kind.worker == worker:
            kind.entry_point("search", "solve")
            kind.entry_point("check", "check")

    def send(message: object) -> None:
        line.sendall(frame(message))

    send(Ready())
    while True:
        send(attempt(*tasks.get(), send))


if __name__ == "__main__":
    main()

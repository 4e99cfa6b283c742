"""Runs the real `aerovia` command."""

import json
import os
import re
import signal
import subprocess
import sysconfig
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil

SCRIPTS = Path(sysconfig.get_path("scripts"))
AEROVIA = SCRIPTS / "aerovia"


def start(*arguments, env=None, **options):
    inherited = {key: value for key, value in os.environ.items() if not key.startswith("AEROVIA_")}
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, **options}
    return subprocess.Popen(
        [AEROVIA, *map(str, arguments)], env=inherited | (env or {}), text=True, **options
    )


def aerovia(*arguments, code=0, **options):
    process = start(*arguments, **options)
    stdout, stderr = process.communicate()
    assert process.returncode == code, stderr
    assert "Traceback" not in stderr
    return subprocess.CompletedProcess(arguments, code, stdout, stderr)


def answer(*arguments, **options):
    return json.loads(aerovia(*arguments, "--json", **options).stdout)


def eventually(condition, seconds=90):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.05)
    return result


def is_gone(process):
    with suppress(psutil.NoSuchProcess):
        return not process.is_running() or process.status() == psutil.STATUS_ZOMBIE
    return True


@contextmanager
def serving(data, *arguments):
    """`aerovia up` on a free port: its process and its address."""
    log = Path(f"{data}.log")
    with log.open("w") as output:
        process = start(
            "up", "--listen", "127.0.0.1:0", "--data", data, *arguments, stdout=output, stderr=output
        )

    def address():
        assert process.poll() is None, log.read_text()
        return re.search(r"ready on (\S+),", log.read_text())

    try:
        yield process, eventually(address)[1]
    finally:
        process.send_signal(signal.SIGINT)
        process.wait()

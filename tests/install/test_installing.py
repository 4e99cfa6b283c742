"""Installs with plain pip, in empty environments outside the checkout."""

import json
import os
import subprocess
import sys

import pytest

from tests.cli.running import serving
from tests.support import ROOT, program

KINDS = ["geo", "tankering", "routes", "timetable", "network"]


def run(*command, cwd):
    environment = {key: value for key, value in os.environ.items() if key != "PYTHONPATH"}
    return subprocess.run([*map(str, command)], cwd=cwd, env=environment, capture_output=True, text=True)


def succeed(*command, cwd):
    done = run(*command, cwd=cwd)
    assert done.returncode == 0, done.stderr
    return done.stdout


def install(requirement, folder):
    succeed(sys.executable, "-m", "venv", "env", cwd=folder)
    succeed(folder / "env/bin/pip", "install", requirement, cwd=folder)
    return folder / "env/bin"


def built_wheel(folder):
    succeed(ROOT / ".tools/bin/uv", "build", ROOT, "--out-dir", "dist", cwd=folder)
    return next((folder / "dist").glob("*.whl"))


def git_url(folder):
    program("git")
    return f"git+file://{ROOT}"


@pytest.mark.parametrize("source", [built_wheel, git_url])
def test_an_install_solves_every_kind(source, tmp_path):
    aerovia = install(source(tmp_path), tmp_path) / "aerovia"
    for kind in KINDS:
        succeed(aerovia, "example", kind, kind, cwd=tmp_path)
        printed = succeed(aerovia, "solve", kind, "--json", "--out", f"{kind}-out", cwd=tmp_path)
        assert json.loads(printed)["status"] == "optimal"
        assert "<svg" in (tmp_path / f"{kind}-out/report.html").read_text()


def test_the_client_installs_alone_and_talks_to_a_server(tmp_path):
    scripts = install(ROOT / "clients/python", tmp_path)
    installed = succeed(scripts / "pip", "freeze", cwd=tmp_path).lower()
    assert not [name for name in ("ortools", "highspy", "pyomo", "ipopt", "nats") if name in installed]

    aerovia = scripts / "aerovia"
    succeed(aerovia, "example", "seneca-table8", "case.xlsx", cwd=tmp_path)
    alone = run(aerovia, "solve", "case.xlsx", cwd=tmp_path)
    assert alone.returncode == 2
    assert "only the client is installed" in alone.stderr

    with serving(tmp_path / "data") as (_, server):
        printed = succeed(
            aerovia, "solve", "case.xlsx", "--server", server, "--json", "--out", "out", cwd=tmp_path
        )
    assert json.loads(printed)["objective"] == pytest.approx(1914.61, abs=0.005)
    assert (tmp_path / "out/report.html").exists()

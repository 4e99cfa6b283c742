import json
import re
import subprocess
import sys

import pytest

from benchmarks.cluster import Cluster
from tests.deploy.loopback import plain_environment
from tests.support import EXAMPLES


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with Cluster(tmp_path_factory.mktemp("api")) as cluster:
        cluster.worker("geo")
        yield str(cluster.gateway().ready().address)


def run(example, *arguments):
    command = [sys.executable, EXAMPLES / "api" / example, *arguments]
    done = subprocess.run(command, env=plain_environment(), capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done


def test_ten_lines_of_python_follow_a_job_to_its_plan(server):
    assert len((EXAMPLES / "api/follow.py").read_text().splitlines()) <= 10
    output = run("follow.py", server, EXAMPLES / "geo-brazil").stdout
    assert re.findall(r"^\d+", output, re.MULTILINE)[:3] == ["1", "2", "3"]
    assert "distance_km: " in output


def test_a_reflection_client_solves_with_no_code_of_ours(server):
    assert not re.search(
        r"^(from|import) aerovia", (EXAMPLES / "api/reflection.py").read_text(), re.MULTILINE
    )
    done = run("reflection.py", server)
    assert "CancelJob" in done.stderr
    (route,) = json.loads(done.stdout)["event"]["job"]["solution"]["geo"]["routes"]
    assert route["distanceKm"] == pytest.approx(7900, abs=50)

import pytest

from benchmarks.cluster import Cluster


@pytest.fixture
def cluster(tmp_path):
    with Cluster(tmp_path) as cluster:
        yield cluster


@pytest.fixture
def settings(cluster):
    return cluster.settings

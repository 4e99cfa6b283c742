import pytest

from aerovia.runtime.quotas import cpu_count, memory_bytes


@pytest.fixture(autouse=True)
def eight_cores(monkeypatch):
    monkeypatch.setattr("os.sched_getaffinity", lambda _: range(8), raising=False)


@pytest.mark.parametrize(
    ("quota", "cores"), [("max 100000", 8), ("250000 100000", 2), ("50000 100000", 1), ("9900000 100000", 8)]
)
def test_threads_follow_the_containers_quota(tmp_path, quota, cores):
    (tmp_path / "cpu.max").write_text(quota)
    assert cpu_count(tmp_path) == cores


@pytest.mark.parametrize(("quota", "cores"), [("-1", 8), ("300000", 3)])
def test_the_older_cgroup_layout_is_read_too(tmp_path, quota, cores):
    (tmp_path / "cpu").mkdir()
    (tmp_path / "cpu/cpu.cfs_quota_us").write_text(quota)
    (tmp_path / "cpu/cpu.cfs_period_us").write_text("100000")
    assert cpu_count(tmp_path) == cores


def test_memory_is_the_containers_limit_or_else_the_machines(tmp_path):
    (tmp_path / "memory.max").write_text("max")
    assert memory_bytes(tmp_path) > 2**28
    (tmp_path / "memory.max").write_text("1048576")
    assert memory_bytes(tmp_path) == 2**20

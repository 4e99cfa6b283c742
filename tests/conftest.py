import os

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item, call):
    """Where every outside program is meant to be installed, a test may not skip for want of one."""
    report = yield
    if report.skipped and os.environ.get("REQUIRE_PROGRAMS") and "is not installed" in str(report.longrepr):
        report.outcome = "failed"
    return report

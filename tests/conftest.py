import os

import numpy as np
import pytest
from hypothesis import settings

from validation.designs import DATA

os.environ["FROBNET_OFFLINE"] = "1"
settings.register_profile("seeded", derandomize=True, max_examples=40, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture
def rng():
    return np.random.default_rng(0)


@pytest.fixture(scope="session")
def data():
    if not DATA.is_dir():
        pytest.skip(f"no real data in {DATA}; set FROBNET_DATA")
    return DATA


def pytest_sessionfinish(session):
    """CI sets FROBNET_NO_SKIPS once it has the data and has installed every tool."""
    reporter = session.config.pluginmanager.get_plugin("terminalreporter")
    skipped = reporter.stats.get("skipped", []) if reporter else []
    avoidable = [report for report in skipped if "need root" not in report.longreprtext]
    if os.environ.get("FROBNET_NO_SKIPS") and avoidable:
        session.exitstatus = pytest.ExitCode.TESTS_FAILED

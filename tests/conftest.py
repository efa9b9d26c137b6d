import os

import pytest

# Each test process gets one core: BLAS threads would only fight over the rest.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# No test may write to the user's own folder. Those that keep work on disk name another.
os.environ["STREAMSIM_WORK_FOLDER"] = "off"


@pytest.fixture(scope="session", autouse=True)
def quiet_children():
    """Warnings of default encodings are for this process, where our filters sort them."""
    os.environ.pop("PYTHONWARNDEFAULTENCODING", None)


def pytest_addoption(parser):
    parser.addoption("--no-skips", action="store_true", help="fail any test that would skip")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if "chromium" in item.fixturenames:
            item.add_marker(pytest.mark.slow)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    report = yield
    if report.skipped and item.config.getoption("--no-skips"):
        report.outcome = "failed"
        report.longrepr = f"Skipped under --no-skips: {report.longrepr}"
    return report

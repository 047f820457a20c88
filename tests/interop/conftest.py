"""What every test gets: a way to start peers, and their logs when it fails."""

import contextlib

import pytest

pytest.register_assert_rewrite("peers")

from peers.waiting import raise_background_failure  # noqa: E402

LOG_LINES = 60


@pytest.fixture
def start():
    """Takes a peer, gives it back, and closes it after the test; the last started goes first."""
    with contextlib.ExitStack() as stack:
        stack.callback(raise_background_failure)
        yield lambda peer: stack.enter_context(contextlib.closing(peer))


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    report = yield
    directory = (item.funcargs or {}).get("tmp_path")
    if report.failed and directory:
        for log in sorted(directory.glob("*.log")):
            lines = log.read_text().splitlines()
            report.sections.append((str(log), "\n".join(lines[-LOG_LINES:])))
    return report


def pytest_terminal_summary(terminalreporter):
    """Prints the figures that tests give to `record_property`."""
    for report in terminalreporter.getreports("passed"):
        for name, value in report.user_properties:
            terminalreporter.line(f"{report.head_line}: {name}: {value}")

"""The tests that cannot run on Windows, or under Wine, each with its reason. A pytest plug-in."""

import ctypes
import sys

import pytest

ON_WINDOWS = sys.platform == "win32"
UNDER_WINE = ON_WINDOWS and hasattr(ctypes.windll.ntdll, "wine_get_version")

# By file, which is then not even imported, or by the name of the test.
NOT_ON_WINDOWS = {
    "tests/plugin/test_faults.py": "a process cannot be stopped by a signal",
    "tests/ports/test_jack_faults.py": "the JACK backend does not run",
    "test_the_browser_is_opened_on_the_page": "a shell script cannot stand in for the browser",
}
NOT_UNDER_WINE = {
    "test_senders_can_be_restricted": "every loopback address is 127.0.0.1",
}


def _reason(name):
    if ON_WINDOWS and name in NOT_ON_WINDOWS:
        return f"on Windows, {NOT_ON_WINDOWS[name]}"
    return f"under Wine, {NOT_UNDER_WINE[name]}" if UNDER_WINE and name in NOT_UNDER_WINE else None


@pytest.hookimpl(tryfirst=True)
def pytest_make_collect_report(collector):
    reason = _reason(collector.nodeid)
    return reason and pytest.CollectReport(collector.nodeid, "skipped", (str(collector.path), 1, reason), [])


def pytest_itemcollected(item):
    if reason := _reason(item.originalname):
        item.add_marker(pytest.mark.skip(reason=reason))

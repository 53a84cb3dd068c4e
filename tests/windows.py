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
    "tests/ports/test_jack_control.py": "the JACK backend does not run",
    "test_a_wire_that_is_not_read_refuses_whole_packets_and_never_blocks": "the JACK backend does not run",
    "test_a_signal_ends_a_long_job_with_one_line_and_no_partial_file": "one process cannot be sent a signal",
    "test_on_macos_it_is_described_and_then_signed": "a shell script cannot stand in for codesign",
    "test_the_browser_is_opened_on_the_page": "a shell script cannot stand in for the browser",
}
NOT_UNDER_WINE = {
    "test_senders_can_be_restricted": "every loopback address is 127.0.0.1",
    "test_a_linked_preset_finds_its_neighbours": "no symbolic link can be made",
    "test_nothing_is_written_through_a_link_out_of_the_folder": "no symbolic link can be made",
    "test_the_far_end_of_a_link_is_followed": "no symbolic link can be made",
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

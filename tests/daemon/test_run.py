"""What `agogic run` says."""

import os
import signal
from threading import Thread

import click
import pytest

from agogic.cli.run import command
from agogic.daemon import window_close
from agogic.daemon.status_text import recipe
from agogic.daemon.terminal import MAX_LINES, Terminal
from agogic.engine.setup import Setup
from agogic.errors import AgogicError
from tests.rig import wait_until
from tests.support import not_on_windows


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--notes-early -80", "is --notes-early 80"),
        ("--notes-early nan", "0 to 10000 ms"),
        ("--name a:b", "letters, digits or dashes"),
        ("--clock-out synth", "needs --tempo lead"),
        ("--tempo lead --echo-clock", "makes the clock"),
        ("--score a.mid --rehearse", "choose one"),
        ("--score absent.mid", "absent.mid"),
        ("--rehearsal absent/part.json", "absent"),
        ("--preset natrual", "'natural'"),
    ],
)
def test_bad_flags_are_refused_before_any_port_is_opened(monkeypatch, tmp_path, flags, cause):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("agogic.cli.running.open_backend", lambda *_: pytest.fail("a port was opened"))
    with pytest.raises((AgogicError, OSError, click.BadParameter), match=cause):
        command.main(flags.split(), standalone_mode=False)


@pytest.mark.parametrize(("lookahead_ms", "early_ms"), [(80, 0), (80, 80), (400, 80)])
def test_the_track_delay_always_comes_with_its_flag(lookahead_ms, early_ms):
    first, *rest = recipe(Setup(lookahead_ms, notes_early_ms=early_ms), reports_latency=True)
    assert f"track delay to -{lookahead_ms} ms" in first
    assert f"--notes-early {lookahead_ms}" in first
    assert bool(rest) == (not early_ms)


@not_on_windows("there are no pseudo-terminals")
def test_on_a_screen_lines_scroll_above_the_status_and_cannot_carry_escapes():
    screen, ours = os.openpty()
    terminal, shown = Terminal(ours), bytearray()
    terminal.show("120 bpm")
    wait_until(lambda: shown.extend(os.read(screen, 999)) or b"bpm" in shown)
    terminal.say("a\x1b[2Jname")
    terminal.close()
    wait_until(lambda: shown.extend(os.read(screen, 999)) or b"\n" in shown)
    assert shown.startswith(b"120 bpm\r       \ra [2Jname\r\n")
    os.close(screen)
    os.close(ours)


def test_lines_that_nobody_reads_are_left_out_and_counted():
    reader, writer = os.pipe()
    terminal = Terminal(writer)
    with os.fdopen(reader) as lines:
        terminal.say("x" * 500_000)
        lines.read(1)
        for _ in range(MAX_LINES + 7):
            terminal.say("more")
        assert [lines.readline() for _ in range(MAX_LINES + 1)][-1] == "more\n"
        terminal.say("last")
        assert lines.readline() == "(7 lines were left out)\n"
        terminal.close()
    os.close(writer)


@pytest.mark.parametrize(("event", "stops"), [(0, False), (2, True), (5, True), (6, True)])
def test_closing_the_window_stops_the_daemon_and_holds_windows_back(monkeypatch, event, stops):
    """A stand-in for Windows, which calls the handler on a new thread and then ends the process."""
    stopped, waited = [], []
    monkeypatch.setattr(window_close, "sleep", waited.append)
    before = signal.signal(signal.SIGTERM, lambda *_: stopped.append(True))
    try:
        thread = Thread(target=window_close.on_console_event, args=(event,))
        thread.start()
        thread.join()
        wait_until(lambda: bool(stopped) == stops)
    finally:
        signal.signal(signal.SIGTERM, before)
    assert bool(waited) == stops

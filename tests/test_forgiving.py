"""The command line takes what was nearly right, or names the right form."""

import os
import sys

import pytest

import agogic
from agogic.cli.main import main
from agogic.daemon.settings import default_path, read_settings
from tests.control.fixtures import band_song
from tests.rig import Process
from tests.support import AGOGIC, not_on_windows, program


@pytest.fixture
def typed(tmp_path, monkeypatch, capfd):
    """Runs a command beside in.mid, and returns its status and all that it said."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("agogic.cli.render.gc.disable", lambda: None)
    monkeypatch.setattr("agogic.cli.render.gc.freeze", lambda: None)
    (tmp_path / "in.mid").write_bytes(band_song(2))

    def run(line):
        monkeypatch.setattr(sys, "argv", ["agogic", *line.split()])
        with pytest.raises(SystemExit) as ended:
            main()
        return ended.value.code or 0, "".join(capfd.readouterr())

    return run


@pytest.mark.parametrize(
    "rest", ["-o out.mid --amount 50%", "out.mid --set amount=50%", "out.mid --amount 0,5"]
)
def test_other_ways_to_say_it(typed, tmp_path, rest):
    assert typed(f"render in.mid {rest}")[0] == 0
    assert (tmp_path / "out.mid").read_bytes() == agogic.render("in.mid", values={"amount": 0.5}).to_bytes()


def test_render_says_what_it_changed_and_that_a_wav_is_none(typed):
    assert typed("render in.mid a.mid --amount 0")[1].endswith("notes: none moved; no velocity changed\n")
    status, said = typed("render in.mid a.wav --preset deadpan --set asynchrony/offset=12")
    assert status == 0 and "a.wav is still a MIDI file" in said and "moved, by 12 ms on average" in said


@pytest.mark.parametrize(
    ("line", "hint"),
    [
        ("analyze", "Missing argument"),
        ("rendr", "did you mean 'render'?"),
        ("humanize in.mid", "did you mean 'render'?"),
        ("in.mid", "agogic open FILE.mid"),
        ("render in.mid out.mid --swing 60", "--set rubato/swing=VALUE"),
        ("render in.mid --out out.mid", "did you mean -o?"),
        ("render in.mid out.mid amount=2", "'amount=2' needs --set"),
        ("run amount=2", "'amount=2' needs --set"),
        ("render in.mid out.mid -o other.mid", "-o goes with one file"),
        ("check in.mid", "a MIDI file"),
        ("open missing.mid --osc-port 0", "missing.mid"),
    ],
)
def test_a_near_miss_names_the_right_form(typed, line, hint):
    status, said = typed(line)
    assert status and hint in said and said.count("\n") == 1


@pytest.mark.parametrize(
    "line",
    ["lokahead = 80", "resume = 3", "tempo = 'fast'", "in = ", "lookahead = 'soon'", "set = ['amont=1']"],
)
def test_a_settings_error_names_its_line(typed, line):
    default_path().parent.mkdir(parents=True)
    default_path().write_text(f"version = 1\n\n{line}\n# end\n")
    assert f"{default_path()}:3: " in typed("run --osc-port 0")[1]
    assert f"{default_path()}:3: " in typed("doctor")[1]
    assert "a settings file" in typed(f"check {default_path()}")[1]


def test_settings_pasted_from_a_web_page_are_read(tmp_path):
    (path := tmp_path / "s.toml").write_text('version\xa0=\xa01\nin\xa0=\xa0"my\xa0keys"\n', "utf-8")
    assert read_settings(path).shared == {"in": "my\xa0keys"}


@not_on_windows("there is no bash")
def test_bash_completes(tmp_path):
    (tmp_path / "agogic").write_text(f'#!/bin/sh\nexec {" ".join(AGOGIC)} "$@"\n')
    (tmp_path / "agogic").chmod(0o755)
    script = """eval "$(agogic completion bash)"
    try() { COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1)); COMPREPLY=()
      _agogic_completion agogic; echo $COMPREPLY; }
    try agogic op; try agogic open --preset rom; try agogic render --set rubato/sw"""
    path = f"{tmp_path}{os.pathsep}{os.environ['PATH']}"
    with Process([program("bash"), "-c", script], os.environ | {"PATH": path}) as bash:
        assert bash.wait() == 0 and bash.lines == ["open", "romantic", "rubato/swing="]

"""What all commands share."""

import signal
import subprocess

import pytest

from agogic.errors import AgogicError
from agogic.files.smf import write_midi
from agogic.models.table import lookup
from tests.engine.stage import song, tune
from tests.support import AGOGIC, agogic


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_ends_a_long_job_with_one_line_and_no_partial_file(tmp_path, number):
    write_midi(tmp_path / "in.mid", song(tune(9000)))
    command = [*AGOGIC, "render", "in.mid", "out.mid"]
    with subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.PIPE, preexec_fn=heed_ctrl_c) as process:
        process.stderr.read(1)  # the progress bar
        process.send_signal(number)
        said = process.stderr.read().decode()
    assert process.returncode == 0 and "interrupted" in said and "Traceback" not in said
    assert [path.name for path in tmp_path.iterdir()] == ["in.mid"]


def heed_ctrl_c():
    """A test run in the background inherits an ignored SIGINT."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)


@pytest.mark.parametrize("command", [["extract"], ["analyse", "--report"], ["analyse", "--save"]])
def test_a_second_take_is_never_taken_for_the_place_to_write(tmp_path, command):
    for name in ("a.mid", "b.mid"):
        write_midi(tmp_path / name, song(tune(4)))
    assert agogic(command[0], "a.mid", *command[1:], "b.mid", cwd=tmp_path).returncode == 1
    assert (tmp_path / "a.mid").read_bytes() == (tmp_path / "b.mid").read_bytes()


@pytest.mark.parametrize(("path", "ending"), [("emotion", "'emotion/activity'?"), ("preset", "'preset'")])
def test_a_hint_is_given_only_where_it_helps(path, ending):
    with pytest.raises(AgogicError) as refusal:
        lookup(path)
    assert str(refusal.value).endswith(ending)

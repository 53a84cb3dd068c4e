"""`agogic check` and `agogic presets`."""

import os
import re

import pytest
from click.testing import CliRunner

from agogic import folders
from agogic.cli import check, presets
from tests.presets.samples import own
from tests.support import agogic


def run(module, *arguments):
    return CliRunner().invoke(module.command, arguments, catch_exceptions=False).stdout


def test_check_goes_on_after_a_bad_preset_and_fails():
    broken = own("broken", '<rubato swnig="60"/>')
    result = agogic("check", broken, "swing")
    assert (result.returncode, result.stdout) == (1, "swing: ok\n")
    assert result.stderr == f"agogic: {broken}:2: <rubato> has no attribute 'swnig'; did you mean 'swing'?\n"


def test_a_warning_does_not_fail_the_check():
    path = own("idle", "<rubato/>")
    result = agogic("check", "idle")
    assert result.returncode == 0
    assert f"warning: {path}:2:" in result.stdout


@pytest.mark.parametrize("body", ['<asynchrony offset="-30 ms"/>', '<duration-contrast k="1"/>'])
def test_the_lookahead_that_check_advises_is_just_enough(body):
    own("mine", f'<part name="bass" channel="2">{body}</part>')
    advice = re.search(r"(\S+)  .* needs --lookahead (\d+)", run(check, "mine", "--lookahead", "live"))
    assert body.startswith(f"<{advice[1]} ")
    assert "is enough for every rule" in run(check, "mine", "--lookahead", advice[2])
    assert advice[1] in run(check, "mine", "--lookahead", str(int(advice[2]) - 1))


def test_a_phrase_rule_needs_the_part():
    assert re.search("phrase-arch .* --score or --rehearse", run(check, "romantic", "--lookahead", "studio"))


def test_presets_lists_the_good_the_broken_and_the_hidden():
    assert "None yet" in run(presets)
    own("mine", "<about>For the trio. Keep it light.</about>")
    own("broken", "<rubbato/>")
    own("swing")
    listing = run(presets)
    assert str(folders.user_presets()) in listing
    assert re.search(r"mine +For the trio\.\n", listing)
    assert re.search(r"broken +Broken:\s+\S+broken.xml:2", listing)
    assert re.search(r"swing +Hidden by yours", listing)


def test_a_terminal_that_lacks_a_letter_still_gets_the_list():
    own("mine", "<about>久 style</about>")
    result = agogic("presets", env=os.environ | {"PYTHONIOENCODING": "cp1252"}, encoding="cp1252")
    assert (result.returncode, result.stderr) == (0, "")
    assert re.search("mine .* style", result.stdout)

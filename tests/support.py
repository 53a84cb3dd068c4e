"""What tests in every folder share."""

import os
import shutil
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
DATA = Path(os.environ.get("AGOGIC_TEST_DATA", ROOT.parent / "shared" / "data"))
AGOGIC = [sys.executable, "-m", "agogic"]


def data(*parts):
    """A path in the reference data, which is not part of the project. Skips the test without it."""
    path = DATA.joinpath(*parts)
    if not path.exists():
        pytest.skip(f"the reference data {'/'.join(parts)} is absent; set AGOGIC_TEST_DATA")
    return path


def missing(what):
    """A real part is missing: a failure in CI on Linux, a skip elsewhere."""
    (pytest.fail if os.environ.get("CI") and sys.platform == "linux" else pytest.skip)(
        f"{what} is not installed"
    )


def program(name):
    return shutil.which(name) or missing(name)


def need_rtmidi():
    if not (find_spec("rtmidi") or find_spec("supriya_midi")):
        missing("python-rtmidi or supriya-midi")


def need_rtmidi_on_jack():
    """supriya-midi brings a JACK library of its own, which speaks to no server here."""
    need_rtmidi()
    if not find_spec("rtmidi"):
        pytest.skip("supriya-midi does not work on jackd2")


def not_on_windows(reason):
    """A mark for a test that cannot run there."""
    return pytest.mark.skipif(sys.platform == "win32", reason=f"on Windows, {reason}")


def agogic(*arguments, **options):
    """Run the command as a user would."""
    command = [*AGOGIC, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, timeout=120, **options)

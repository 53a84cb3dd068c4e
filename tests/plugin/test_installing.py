import os
import plistlib
import sys

import pytest

from agogic.errors import AgogicError
from agogic.plugin import installing
from agogic.plugin.build import BuildTarget, build, compilers, this_computer
from tests.rig.process import unique
from tests.support import agogic, program


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.delenv("CC", raising=False)
    return tmp_path


@pytest.fixture
def quick_compiler(tmp_path, monkeypatch):
    """Where the binary does not matter."""
    script = tmp_path / "quick cc.py"
    script.write_text("import sys; open(sys.argv[sys.argv.index('-o') + 1], 'w').write('made')")
    monkeypatch.setenv("CC", f'"{sys.executable}" "{script}"')
    return script


def test_install_and_remove(home):
    program("cc")
    result = agogic("plugin", "install")
    bundle = home / ".vst3/Agogic.vst3"
    assert result.returncode == 0 and str(bundle) in result.stdout, result.stderr
    assert (bundle / this_computer().binary).read_bytes().startswith(b"\x7fELF")
    assert sys.executable in (bundle / "Contents/Resources/installation.txt").read_text()
    assert installing.installed() == [bundle] and not list(installing.troubles(bundle))
    assert str(bundle) in agogic("plugin", "remove").stdout
    assert not list(bundle.parent.iterdir())
    assert "not installed" in agogic("plugin", "remove").stdout


def test_another_folder_is_remembered_and_a_failure_keeps_what_was_there(home, quick_compiler):
    folder = home / "my plug-ins/é"
    for _ in range(2):
        bundle = installing.install(folder, print)
    quick_compiler.write_text("import sys; sys.exit('x.c:1: error: no stdio.h')")
    result = agogic("plugin", "install", "--into", folder)
    assert result.returncode == 1 and result.stderr.count("\n") == 1 and "no stdio.h" in result.stderr
    assert list(folder.iterdir()) == [bundle] and not list(installing.troubles(bundle))
    assert installing.remove(None) == [bundle] and not bundle.exists()


def test_what_is_not_ours_is_left_alone(home, quick_compiler):
    (home / ".vst3/Agogic.vst3").mkdir(parents=True)
    with pytest.raises(AgogicError, match="in the way"):
        installing.install(home / ".vst3", print)
    assert not installing.remove(home / ".vst3") and (home / ".vst3/Agogic.vst3").is_dir()


def test_a_compiler_on_windows_keeps_its_backslashes(monkeypatch):
    target = BuildTarget("win32", "x86_64")
    monkeypatch.setenv("CC", r'"C:\My Tools\zig" cc -IC:\include')
    with monkeypatch.context() as patch:
        patch.setattr(sys, "platform", "win32")
        patch.setattr("shutil.which", lambda name: None)
        found = compilers(target)
    assert found == [[r"C:\My Tools\zig", "cc", r"-IC:\include"]]


def test_without_a_compiler_it_says_how_to_get_one(home):
    with pytest.raises(AgogicError, match="pip install ziglang"):
        build(home / "Agogic.vst3", this_computer(), [])


@pytest.mark.parametrize(
    ("line", "text", "words", "is_problem"),
    [
        (1, "/gone/python", "which is gone", True),
        (1, __file__, "another Agogic", False),
        (3, "1", "another version", True),
        (4, "0", "newer plug-in", False),
    ],
)
def test_troubles(home, quick_compiler, line, text, words, is_problem):
    bundle = installing.install(home, print)
    file = bundle / "Contents/Resources/installation.txt"
    lines = file.read_text().splitlines()
    file.write_text("\n".join([*lines[:line], text, *lines[line + 1 :]]))
    ((found, problem),) = installing.troubles(bundle)
    assert words in found and problem == is_problem


def test_on_macos_it_is_described_and_then_signed(home, quick_compiler, monkeypatch):
    """With a stand-in for codesign, which shows only how that is called."""
    codesign = home / "codesign"
    codesign.write_text(
        f'#!/bin/sh\necho "$1 $2 $3" $(ls "$4/Contents" "$4/Contents/Resources") >{home}/signed\n'
    )
    codesign.chmod(0o755)
    monkeypatch.setenv("PATH", f"{home}:{os.environ['PATH']}")
    monkeypatch.setattr(installing, "this_computer", lambda: BuildTarget("darwin", "aarch64"))
    bundle = installing.install(home / "VST3", print)
    name = plistlib.loads((bundle / "Contents/Info.plist").read_bytes())["CFBundleExecutable"]
    assert (bundle / "Contents/MacOS" / name).exists()
    signed = (home / "signed").read_text()
    assert signed.startswith("--force --sign -") and "Info.plist" in signed and "installation.txt" in signed


def test_the_doctor_checks_it(home, quick_compiler, monkeypatch):
    bundle = installing.install(home / "elsewhere", print)
    (bundle / this_computer().binary).unlink()
    monkeypatch.setenv("JACK_DEFAULT_SERVER", unique("absent"))
    result = agogic("doctor", "--backend", "jack")
    assert result.returncode == 1 and f"plug-in   {bundle}" in result.stdout
    assert "has no binary for this computer" in result.stdout

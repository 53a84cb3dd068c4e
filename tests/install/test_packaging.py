"""Agogic as pip installs it. Nothing is fetched: the libraries are lent by the environment of the tests."""

import os
import re
import shutil
import subprocess
import sys
import sysconfig
import venv
from importlib.metadata import distribution
from pathlib import Path

import pytest

from agogic.presets.library import preset_names
from tests.support import ROOT, program


def run(*command, cwd):
    env = {name: value for name, value in os.environ.items() if not name.startswith(("PYTHONPATH", "GIT_"))}
    result = subprocess.run(command, cwd=cwd, env=env, capture_output=True, text=True, timeout=180)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


def as_wheel(source):
    run(sys.executable, "-m", "build", "--no-isolation", cwd=source)  # by way of the source archive
    (wheel,) = (source / "dist").glob("*.whl")
    return wheel


def as_git_url(source):
    git = [program("git"), "-c", "user.name=test", "-c", "user.email=test@example.invalid"]
    for step in (["init"], ["add", "."], ["commit", "--no-gpg-sign", "-m", "test"]):
        run(*git, *step, cwd=source)
    return f"git+{source.as_uri()}"


@pytest.mark.parametrize("package", [as_wheel, as_git_url])
def test_the_demo_plays_outside_the_checkout(tmp_path, package):
    source, home = tmp_path / "source", tmp_path / "venv"
    for folder in ("bridge", "presets"):
        shutil.copytree(ROOT / folder, source / folder, ignore=shutil.ignore_patterns("__pycache__"))
    for file in ("pyproject.toml", "README.md", "LICENSE", ".gitignore"):
        shutil.copy(ROOT / file, source)
    venv.create(home, symlinks=os.name == "posix")
    scripts, site = (
        Path(sysconfig.get_path(name, "venv", {"base": home})) for name in ("scripts", "purelib")
    )
    python, agogic = scripts / "python", scripts / "agogic"
    # Python reads no further .pth files there, and so does not find the checkout.
    (site / "lent.pth").write_text(
        f"{sysconfig.get_path('purelib')}\n{distribution('pip').locate_file('')}\n"
    )
    offline = ["--no-index", "--no-deps", "--no-build-isolation", "--ignore-installed", "--no-compile"]
    run(python, "-m", "pip", "install", *offline, package(source), cwd=tmp_path)
    shutil.rmtree(source)

    output = run(agogic, "demo", "--seconds", "3", "--no-browser", "--osc-port", "0", cwd=tmp_path)
    assert "ready" in output
    assert int(re.findall(r"(\d+) notes", output)[-1]) > 0
    assert str(site) in run(agogic, "presets", cwd=tmp_path)
    assert run(agogic, "check", *preset_names(), cwd=tmp_path).count(": ok") == len(preset_names())
    ours = ROOT / "bridge/agogic"
    files = {path.relative_to(ours) for path in ours.rglob("*.*") if "__pycache__" not in path.parts}
    assert [file for file in files if not (site / "agogic" / file).exists()] == []

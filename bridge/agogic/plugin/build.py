"""Compiling the plug-in, and laying it out as a bundle."""

import os
import platform
import plistlib
import shlex
import shutil
import subprocess
import sys
from collections.abc import Callable, Sequence
from hashlib import blake2b
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory, TemporaryFile
from typing import NamedTuple

from agogic import __version__
from agogic.errors import AgogicError
from agogic.plugin.knobs import table_header

BUNDLE_NAME = "Agogic.vst3"
SOURCE = Path(__file__).with_name("source")

_FLAGS = ("-std=c11", "-O2", "-shared", "-fvisibility=hidden")
_TICK_S = 0.5
_PROCESSORS = {"x86_64": "x86_64", "amd64": "x86_64", "aarch64": "aarch64", "arm64": "aarch64"}
_ZIG_SYSTEMS = {"linux": "linux-gnu.2.17", "darwin": "macos.11.0", "win32": "windows-gnu"}
_NO_COMPILER = "there is no C compiler: install one, or have pip fetch one with: pip install ziglang"


class BuildTarget(NamedTuple):
    system: str  # as `sys.platform` names it
    processor: str  # x86_64 or aarch64

    @property
    def binary(self) -> str:
        """Its place in the bundle."""
        if self.system == "win32":
            return f"Contents/{'arm64' if self.processor == 'aarch64' else self.processor}-win/{BUNDLE_NAME}"
        return "Contents/" + (
            "MacOS/Agogic" if self.system == "darwin" else f"{self.processor}-linux/Agogic.so"
        )


def this_computer() -> BuildTarget:
    processor = _PROCESSORS.get(platform.machine().lower())
    if not processor or sys.platform not in _ZIG_SYSTEMS:
        raise AgogicError(f"the plug-in is for 64-bit Linux, macOS and Windows, not {platform.platform()}")
    return BuildTarget(sys.platform, processor)


def zig(target: BuildTarget) -> list[str]:
    """A compiler for any target, if `ziglang` is installed."""
    return [
        sys.executable,
        "-m",
        "ziglang",
        "cc",
        "-target",
        f"{target.processor}-{_ZIG_SYSTEMS[target.system]}",
    ]


def compilers(target: BuildTarget) -> list[list[str]]:
    """Those that may build for this computer, the best first. `CC` names the only one to try."""
    if chosen := os.environ.get("CC", "").strip():
        words = shlex.split(chosen.replace("\\", "\\\\") if sys.platform == "win32" else chosen)
        return [[chosen] if shutil.which(chosen) else words]
    found = [[path] for name in ("cc", "gcc", "clang") if (path := shutil.which(name))][:1]
    if target.system == "darwin":  # a host may run under Rosetta while Python does not, or the other way
        has_tools = found and not subprocess.run(["xcode-select", "-p"], capture_output=True).returncode
        found = (
            [[*found[0], "-arch", "arm64", "-arch", "x86_64", "-mmacosx-version-min=11"]] if has_tools else []
        )
    return found + ([zig(target)] if find_spec("ziglang") else [])


def source_digest() -> str:
    """Changes whenever a new build would differ."""
    texts = [table_header(), *(path.read_text("utf-8") for path in sorted(SOURCE.glob("*.[ch]")))]
    return blake2b("".join(texts).encode(), digest_size=8).hexdigest()


def build(
    bundle: Path,
    target: BuildTarget,
    candidates: Sequence[Sequence[str]],
    on_progress: Callable[[str], object] = lambda compiler: None,
) -> None:
    """Make the bundle with the first compiler that works. `on_progress` is called twice a second."""
    binary, complaint = bundle / target.binary, _NO_COMPILER
    binary.parent.mkdir(parents=True, exist_ok=True)
    with TemporaryDirectory(prefix="agogic-") as scratch:
        Path(scratch, "table.h").write_text(table_header(), encoding="utf-8")
        made = Path(scratch, "plugin.dll" if target.system == "win32" else "plugin")
        for compiler in candidates:
            if not (complaint := _compile(compiler, target, made, on_progress)):
                shutil.copy(made, binary)
                break
        else:
            raise AgogicError(complaint)
    if target.system == "darwin":
        _describe_to_macos(bundle)


def _compile(
    compiler: Sequence[str], target: BuildTarget, made: Path, on_progress: Callable[[str], object]
) -> str:
    """What went wrong, if anything."""
    name = "ziglang" if "ziglang" in compiler else Path(compiler[0]).name
    libraries = {"linux": ["-fPIC", "-pthread", "-ldl"], "darwin": [], "win32": ["-lws2_32", "-lshell32"]}
    stripped = ["-s"] if name == "ziglang" else []
    files = [f"-I{made.parent}", *map(str, sorted(SOURCE.glob("*.c"))), "-o", str(made)]
    with TemporaryFile() as log:
        try:
            command = [*compiler, *_FLAGS, *stripped, *files, *libraries[target.system]]
            child = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=log, stderr=log)
        except OSError as error:
            return f"cannot run {name}: {error.strerror}"
        with child:
            while not _has_ended(child):
                on_progress(name)
        log.seek(0)
        lines = log.read().decode(errors="replace").splitlines()
    if not child.returncode and made.exists():
        return ""
    cause = next((line for line in lines if "error" in line), lines[-1] if lines else "it gave no reason")
    return f"{name} could not build the plug-in: {cause.strip()}"


def _has_ended(child: "subprocess.Popen[bytes]") -> bool:
    try:
        child.wait(_TICK_S)
    except subprocess.TimeoutExpired:
        return False
    return True


def _describe_to_macos(bundle: Path) -> None:
    description = {
        "CFBundleExecutable": "Agogic",
        "CFBundleIdentifier": "org.agogic.plugin",
        "CFBundleName": "Agogic",
        "CFBundlePackageType": "BNDL",
        "CFBundleShortVersionString": __version__,
        "CFBundleVersion": __version__,
    }
    (bundle / "Contents/Info.plist").write_bytes(plistlib.dumps(description))
    (bundle / "Contents/PkgInfo").write_text("BNDL????", encoding="ascii")

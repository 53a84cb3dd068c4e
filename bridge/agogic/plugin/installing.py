"""Putting the plug-in where hosts look, taking it away again, and checking on it."""

import json
import os
import shutil
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from agogic import folders
from agogic.disk.atomic import write_atomically
from agogic.errors import AgogicError
from agogic.plugin.address import daemon_folder
from agogic.plugin.build import BUNDLE_NAME, build, compilers, source_digest, this_computer
from agogic.plugin.knobs import listed, signature

_FIRST_LINE = "agogic plug-in 1"
_INSTALLATION = "Contents/Resources/installation.txt"
_PLACES_VERSION = 1
_AGAIN = "run `agogic plugin install` again"


class Installation(NamedTuple):
    """The lines of a file in the bundle, after the first. The plug-in reads these two..."""

    python: str
    daemon_folder: str
    signature: str  # ...and the doctor these
    source_digest: str


def usual_folder() -> Path:
    """Where hosts look for one user's plug-ins."""
    if sys.platform == "win32":
        return Path(os.environ.get("LOCALAPPDATA") or Path.home() / "AppData/Local", "Programs/Common/VST3")
    return Path.home() / ("Library/Audio/Plug-Ins/VST3" if sys.platform == "darwin" else ".vst3")


def install(folder: Path, on_progress: Callable[[str], object]) -> Path:
    """A failure leaves what was there."""
    bundle, target = folder.absolute() / BUNDLE_NAME, this_computer()
    if os.path.lexists(bundle) and not _is_ours(bundle):
        raise AgogicError(f"{bundle} is in the way, and was not made by `agogic plugin install`")
    _check_reach()
    folder.mkdir(parents=True, exist_ok=True)
    with TemporaryDirectory(prefix=".agogic-", dir=folder, ignore_cleanup_errors=True) as scratch:
        draft, old = Path(scratch, BUNDLE_NAME), Path(scratch, "old")
        build(draft, target, compilers(target), on_progress)
        furnish(draft, sys.executable, daemon_folder())
        if target.system == "darwin":
            _sign(draft)
        try:
            if bundle.exists():
                bundle.rename(old)
            draft.rename(bundle)
        except OSError as error:
            raise AgogicError(f"cannot replace {bundle}: {error.strerror}; close your DAW first") from None
    _remember([*(other for other in installed() if other != bundle), bundle])
    return bundle


def furnish(bundle: Path, python: str, folder: Path) -> None:
    """Tell a bundle where Agogic is, where its daemon is to live, and which presets there are."""
    lines = Installation(python, str(folder), str(signature()), source_digest())
    if not all(line.isprintable() for line in lines):
        raise AgogicError("the path of Python or of your home folder has a letter that cannot be recorded")
    resources = (bundle / _INSTALLATION).parent
    resources.mkdir(parents=True, exist_ok=True)
    (bundle / _INSTALLATION).write_bytes("\n".join((_FIRST_LINE, *lines, "")).encode())
    (resources / "presets.txt").write_bytes("\n".join(listed()).encode())
    shutil.copyfile(Path(__file__).with_name("bounce.html"), resources / "bounce.html")


def remove(folder: Path | None) -> list[Path]:
    """From `folder`, or from wherever it has been installed. Returns what was removed."""
    bundles = [folder.absolute() / BUNDLE_NAME] if folder else installed()
    bundles = [bundle for bundle in bundles if _is_ours(bundle)]
    for bundle in bundles:
        try:
            for binary in bundle.glob("Contents/*/Agogic*"):  # first, as Windows refuses while it is loaded
                binary.unlink()
            shutil.rmtree(bundle)
        except OSError as error:
            raise AgogicError(f"cannot remove {bundle}: {error.strerror}; close your DAW first") from None
    _remember(installed())
    return bundles


def installed() -> list[Path]:
    places = [usual_folder() / BUNDLE_NAME]
    with suppress(OSError, ValueError, LookupError, TypeError):
        places += [Path(each) for each in json.loads(_places_file().read_bytes())["bundles"]]
    return [bundle for bundle in dict.fromkeys(places) if _is_ours(bundle)]


def troubles(bundle: Path) -> Iterator[tuple[str, bool]]:
    """What is amiss with an installed bundle, and whether that keeps it from playing."""
    try:
        lines = Installation(*(bundle / _INSTALLATION).read_text("utf-8").splitlines()[1:5])
    except (OSError, ValueError, TypeError):
        yield f"{bundle} is damaged: {_AGAIN}", True
        return
    if not (bundle / this_computer().binary).is_file():
        yield f"{bundle} has no binary for this computer: {_AGAIN}", True
    elif not Path(lines.python).is_file():
        yield f"the plug-in looks for Agogic at {lines.python}, which is gone: {_AGAIN}", True
    elif Path(lines.python).parent != Path(sys.executable).parent:
        yield (
            f"the plug-in plays with another Agogic, that of {lines.python}; to use this one, {_AGAIN}",
            False,
        )
    elif lines.signature != str(signature()):
        yield f"the plug-in was built for another version of Agogic: {_AGAIN}", True
    elif lines.source_digest != source_digest():
        yield f"there is a newer plug-in than {bundle}: {_AGAIN}", False
    with suppress(OSError):
        log = Path(lines.daemon_folder, "log.txt")
        if said := log.read_text("utf-8", "replace").strip().splitlines():
            yield f"the plug-in's daemon last said: {said[-1]} (more in {log})", False


def _check_reach() -> None:
    """The plug-in starts Python without the host's PYTHONPATH or folder."""
    if subprocess.run([sys.executable, "-E", "-P", "-c", "import agogic"], capture_output=True).returncode:
        raise AgogicError(f"the plug-in could not start Agogic, which is not installed in {sys.executable}")


def _is_ours(bundle: Path) -> bool:
    return not bundle.is_symlink() and (bundle / _INSTALLATION).is_file()


def _places_file() -> Path:
    return folders.state() / "plugin.json"


def _remember(bundles: list[Path]) -> None:
    if not bundles:
        _places_file().unlink(missing_ok=True)
        return
    folders.state().mkdir(parents=True, exist_ok=True)
    places = {"version": _PLACES_VERSION, "bundles": list(map(str, bundles))}
    write_atomically(_places_file(), json.dumps(places, indent=1).encode())


def _sign(bundle: Path) -> None:
    """Ad hoc. The linker's own signature seals no bundle, and some hosts refuse that."""
    result = subprocess.run(["codesign", "--force", "--sign", "-", bundle], capture_output=True, text=True)
    if result.returncode:
        raise AgogicError(f"codesign could not sign the plug-in: {result.stderr.strip()}")

"""Sound files, through libsndfile."""

from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from agogic.disk.bounded import read_bounded
from agogic.errors import AgogicError

MAX_SECONDS = 600
_RATES_HZ = range(8000, 384_001)
_SUFFIXES = (".wav", ".wave", ".flac", ".aif", ".aiff", ".aifc", ".ogg", ".mp3", ".m4a", ".caf")
_BLOCK_FRAMES = 1 << 16

Samples = NDArray[np.float32]


class Audio(NamedTuple):
    samples: Samples  # one channel
    rate_hz: int


def is_audio(path: Path) -> bool:
    """By what it begins with or, failing that, by its name."""
    start = read_bounded(path, 12) if path.is_file() else b""
    if start.startswith(b"MThd") or start[8:12] == b"RMID":
        return False
    return start.startswith((b"RIFF", b"RF64", b"fLaC", b"FORM")) or path.suffix.lower() in _SUFFIXES


def read_audio(path: Path) -> Audio:
    try:
        import soundfile
    except (ImportError, OSError):  # the second: its library is missing
        raise AgogicError("reading sound needs the soundfile package; install Agogic's audio extra") from None
    try:
        with path.open("rb") as opened, soundfile.SoundFile(opened) as file:
            if file.samplerate not in _RATES_HZ:
                raise AgogicError(f"{path} has {file.samplerate} samples a second; save it with 44,100")
            if file.frames > MAX_SECONDS * file.samplerate:
                raise AgogicError(f"{path} is over the limit of {MAX_SECONDS // 60} minutes; cut out a loop")
            blocks = [np.zeros(0, np.float32)]
            while len(block := file.read(_BLOCK_FRAMES, "float32", always_2d=True)):
                blocks.append(np.clip(np.nan_to_num(block), -1e3, 1e3).mean(axis=1))
            return Audio(np.concatenate(blocks), file.samplerate)
    except soundfile.LibsndfileError as error:
        cause = error.error_string.rstrip(".")
        raise AgogicError(f"cannot read {path} as sound ({cause}); save it as WAV, FLAC or AIFF") from None
    except OSError as error:
        raise AgogicError(f"cannot read {path}: {error.strerror}") from None

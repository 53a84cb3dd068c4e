"""RtMidi, through python-rtmidi or, where that has no wheel, supriya-midi. Only this module knows which."""

import gc
import os
import sys
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from enum import IntEnum
from importlib import import_module
from pathlib import Path
from time import sleep
from typing import Any, TypeVar

from agogic.errors import AgogicError
from agogic.ports.backend import Unavailable
from agogic.ports.names import in_ascii

_CALLBACK_ENDS_S = 0.02
_Result = TypeVar("_Result")

# CoreMIDI tells of new and vanished ports only the thread that made the process's first client.
_port_thread = ThreadPoolExecutor(1, "rtmidi")


class Api(IntEnum):
    """RtMidi's own numbers, which both libraries keep."""

    CORE_MIDI, ALSA, JACK, WINDOWS = 1, 2, 3, 4


class RtClient:
    """One `MidiIn` or `MidiOut`. Whatever goes wrong in it is an `AgogicError`. One thread at a time."""

    def __init__(self, name: str, is_input: bool) -> None:
        """On the system's own MIDI, or else on RtMidi's JACK, which rounds all timing to periods."""
        library = _library()
        self._supriya = library.__name__ == "supriya_midi"
        self._listening = False
        self._held: list[object] = []
        compiled = library.get_compiled_apis() if self._supriya else library.get_compiled_api()
        for number in sorted(set(compiled) & set(Api), key=lambda number: (number == Api.JACK, number)):
            self.api = Api(number)
            self.name = in_ascii(name) if self.api is Api.CORE_MIDI else name
            native = library.RtMidiAPI(number) if self._supriya else int(number)
            with suppress(AgogicError), _hushed():
                self.native = _call(library.MidiIn if is_input else library.MidiOut, native, self.name)
                if self.api is not Api.JACK or _call(_jack_answers, self.native):
                    self.system = str(library.get_api_display_name(native))
                    return
        if sys.platform == "linux":
            raise Unavailable("ALSA has no sequencer (sudo modprobe snd-seq)")
        raise Unavailable("the system's MIDI service does not answer")

    @property
    def library(self) -> str:
        return "supriya-midi" if self._supriya else "python-rtmidi"

    def ports(self) -> list[str]:
        """By number. It fails if one goes between being counted and being named."""
        options = {} if self._supriya else {"encoding": "utf-8"}  # as RtMidi gives them on every system
        return [name or "" for name in _call(lambda: self.native.get_ports(**options))]

    def open(self, other: str, own: str) -> None:
        if other not in (ports := self.ports()):
            raise AgogicError("it has gone")
        _call(self.native.open_port, ports.index(other), own)

    def open_virtual(self, own: str) -> None:
        """CoreMIDI shows a port's name without its client's."""
        _call(self.native.open_virtual_port, f"{self.name}:{own}" if self.api is Api.CORE_MIDI else own)

    def listen(self, on_bytes: Callable[[bytes], None]) -> None:
        """`on_bytes` is called from a thread of RtMidi's."""
        self._stop_listening()
        self.native.ignore_types(sysex=False, timing=False, active_sense=False)
        if self._supriya:
            self.native.set_callback(lambda message, *_: on_bytes(bytes(message)))
        else:
            self.native.set_callback(lambda event, _: on_bytes(bytes(event[0])))
        self._listening = True

    def send(self, message: bytes) -> bool:
        try:
            self.native.send_message(message)
        except Exception:  # RtMidi's errors differ from one system to the next
            return False
        return True

    def close(self) -> None:
        with suppress(AgogicError):  # a device that has gone may refuse even this
            self._stop_listening()
            _call(self.native.close_port)

    def _stop_listening(self) -> None:
        """Both libraries hold the interpreter's lock while they wait for a thread that may be waiting for it.

        So let a callback that is under way finish, and keep alive what it points at.
        """
        if self._listening:
            self._listening, self._held = False, gc.get_referents(self.native)
            _call(self.native.cancel_callback)
            sleep(_CALLBACK_ENDS_S)


def _library() -> Any:
    for name in ("rtmidi", "supriya_midi"):
        with suppress(ImportError):
            return import_module(name)
    raise Unavailable("neither python-rtmidi nor supriya-midi can be loaded (pip install supriya-midi)")


def _call(function: Callable[..., _Result], *arguments: object) -> _Result:
    try:
        return _port_thread.submit(function, *arguments).result()
    except Exception as error:  # each library and each system has its own kinds
        raise AgogicError(str(error)) from None


def _jack_answers(native: Any) -> bool:
    """Without a server RtMidi only warns, and lists nothing; with one, there may be nothing to list."""
    warnings: list[str] = []
    native.set_error_callback(lambda _, text, __: warnings.append(text))
    native.get_port_count()
    native.set_error_callback(_raise)
    return not warnings


def _raise(_: int, text: str, __: object) -> None:
    raise ValueError(text)


@contextmanager
def _hushed() -> Iterator[None]:
    """ALSA and JACK write their own complaints straight to standard error."""
    saved = os.dup(2)
    try:
        with Path(os.devnull).open("wb") as nowhere:
            os.dup2(nowhere.fileno(), 2)
        yield
    finally:
        os.dup2(saved, 2)
        os.close(saved)

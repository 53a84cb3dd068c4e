"""A stand-in for python-rtmidi 1.5.8 on macOS and Windows, written from its source and RtMidi's.

It has only their habits with names, numbers and threads, and is no evidence that either system works.
"""

import threading
from functools import partial

CORE_MIDI, WINDOWS = 1, 4
_SYSEX_BUFFER_BYTES = 1024


class StandInSystem:
    """Takes the place of the module `rtmidi`. `devices` are other programs' ports, each both ways."""

    __name__ = "rtmidi"

    def __init__(self, api, *devices):
        self.api, self.devices = api, list(devices)
        self.sent, self.clients = [], []  # (port, message); every MidiIn and MidiOut
        self.vanishing = 0  # so many listings will fail
        self.MidiIn = self.MidiOut = partial(_Client, self)
        self._known, self._first_thread = list(devices), None

    def get_compiled_api(self):
        return [self.api]

    def get_api_display_name(self, api):
        return {CORE_MIDI: "CoreMidi", WINDOWS: "Windows MultiMedia"}[api]

    def play(self, port, message):
        step = _SYSEX_BUFFER_BYTES if self.api == WINDOWS else len(message)
        for client in self.clients:
            for start in range(0, len(message), step) if client.port == port and client.callback else ():
                client.callback((list(message[start : start + step]), 0.0), None)

    def names(self):
        """CoreMIDI brings its list up to date only on the thread that made the first client."""
        self._first_thread = self._first_thread or threading.current_thread()
        if self.api == WINDOWS or threading.current_thread() is self._first_thread:
            self._known = list(self.devices)
        return self._known


class _Client:
    def __init__(self, system, api, name):
        self._system, self.port, self.callback = system, None, None
        system.names()
        system.clients.append(self)

    def get_ports(self, encoding="auto"):
        system = self._system
        if system.vanishing:
            system.vanishing -= 1
            raise ValueError("the 'portNumber' argument (2) is invalid.")
        if encoding == "auto":
            encoding = "latin-1" if system.api == WINDOWS else "mac-roman"
        names = [name.encode().decode(encoding) for name in system.names()]
        return [f"{name} {index}" for index, name in enumerate(names)] if system.api == WINDOWS else names

    def open_port(self, index, name):
        self.port = self._system.names()[index]

    def open_virtual_port(self, name):
        self.port = name.encode().decode("ascii")
        self._system.devices.append(self.port)

    def close_port(self):
        self.port = None

    def ignore_types(self, sysex, timing, active_sense):
        assert not (sysex or timing or active_sense)

    def set_callback(self, callback):
        self.callback = callback

    def cancel_callback(self):
        self.callback = None

    def send_message(self, message):
        self._system.sent.append((self.port, bytes(message)))

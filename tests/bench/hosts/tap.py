"""A JACK client that listens in on other programs' ports, MIDI and audio, all on one count of frames."""

import numpy as np

from agogic.ports.relay.client import open_client
from tests.rig.process import unique


class Tap:
    def __init__(self, midi, audio):
        """Both map a name of ours to the port to listen to."""
        self.client = client = open_client(unique("tap"))
        self._midi = {name: client.midi_inports.register(name) for name in midi}
        self._audio = {name: client.inports.register(name) for name in audio}
        self.events = {name: [] for name in midi}
        self._blocks = {name: [] for name in audio}
        self.now = self.dropouts = 0
        self._origin = None
        client.set_process_callback(self._process)
        client.set_xrun_callback(self._count_dropout)
        client.activate()
        for name, port in (self._midi | self._audio).items():
            port.connect((midi | audio)[name])

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.client.deactivate()
        self.client.close()

    def sound(self, name):
        samples = np.zeros(self.now, np.float32)
        for start, block in self._blocks[name]:
            samples[start : start + len(block)] = block[: max(len(samples) - start, 0)]
        return samples

    def _count_dropout(self, _):
        self.dropouts += 1

    def _process(self, frames):
        self._origin = self._origin or self.client.last_frame_time
        start = (self.client.last_frame_time - self._origin) & 0xFFFFFFFF
        for name, port in self._midi.items():
            self.events[name] += [
                (start + offset, bytes(data)) for offset, data in port.incoming_midi_events()
            ]
        for name, port in self._audio.items():
            self._blocks[name].append((start, port.get_array().copy()))
        self.dropouts += start != self.now  # PipeWire does not announce them all
        self.now = start + frames

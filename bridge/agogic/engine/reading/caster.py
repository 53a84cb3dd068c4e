"""Deciding what each channel is in the band, for a preset that casts by itself."""

from collections.abc import Callable

from agogic.engine.style_mixer import StyleMixer
from agogic.listening.roles import HeardNote, bass_pitch, role_of_notes
from agogic.music.roles import KIT, role_of_program
from agogic.music.sheet import Note

_DECIDES_AFTER_BARS = 1.75
_MOST_NOTES = 128


class Caster:
    """A program decides at once, and notes within two bars.

    After that a channel changes only by another program, or by turning out to be a kit. Engine's thread.
    """

    def __init__(self, mixer: StyleMixer, is_kit: Callable[[int], bool]) -> None:
        self._mixer, self._is_kit = mixer, is_kit
        self._programs: dict[int, str] = {}
        self._new_programs: set[int] = set()
        self._undecided: dict[int, list[HeardNote]] = {}
        self._basses: dict[int, float] = {}

    def hear_program(self, channel: int, program: int) -> None:
        """Many sequencers send program 1 on every channel, so that is no evidence."""
        if program:
            self._programs[channel] = role_of_program(program)
            self._new_programs.add(channel)

    def expect(self, channel: int, is_drums: bool) -> None:
        """Call before a note is read."""
        mixer = self._mixer
        if channel in mixer.stated_roles:
            return
        if is_drums or (channel not in self._programs and self._is_kit(channel)):
            self._decide(channel, KIT)
        elif channel in self._new_programs:
            self._new_programs.discard(channel)
            self._decide(channel, self._programs[channel])

    def hear(self, note: Note) -> None:
        onset = note.onset
        if note.channel not in self._mixer.roles:
            heard = HeardNote(onset.time_ms + note.late_ms, onset.beat, note.pitch)
            self._undecided.setdefault(note.channel, []).append(heard)
        wait_ms = _DECIDES_AFTER_BARS * onset.bar.length_beats * onset.ms_per_beat - 1
        ready = {
            channel: notes
            for channel, notes in self._undecided.items()
            if onset.time_ms - notes[0].time_ms >= wait_ms or len(notes) >= _MOST_NOTES
        }
        for channel, notes in ready.items():
            if (pitch := bass_pitch(notes)) is not None:
                self._basses[channel] = pitch
        for channel, notes in ready.items():
            self._decide(channel, role_of_notes(notes, self._basses.values()))

    def _decide(self, channel: int, role: str) -> None:
        self._undecided.pop(channel, None)
        if self._mixer.roles.get(channel) != role:
            self._mixer.cast(channel, role)

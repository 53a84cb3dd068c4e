"""The operations that move a passage's onsets."""

from collections.abc import Callable, Mapping, Sequence
from itertools import groupby, pairwise
from math import inf
from statistics import fmean
from typing import NamedTuple

from agogic.takes import calculus
from agogic.takes.calculus import Warp
from agogic.takes.passage import Passage, PlayedChord, Tone, rising
from agogic.takes.structure import LEVELS, SLACK_BEATS
from agogic.takes.take import RecordedNote

InVoice = Callable[[Tone], bool]


class LeadScaling(NamedTuple):
    """Where and about what the distance between two voices is scaled."""

    against: InVoice | None = None  # the second voice; None is all the other notes
    reference: float = 1.0  # 0 is the first voice's timing, 1 the second's
    level: str | None = None  # only at the start of each beat, bar or phrase
    follow: bool = True  # notes of neither voice move with the second


def scale_tempo(passage: Passage, level: str, factor: float) -> None:
    """Chords shift, keep their spread, and stop at the next onset."""
    warp = _tempo_warp(passage, passage.chords, level, factor)
    shifts = [warp(chord.start_ms) - chord.start_ms for chord in passage.chords]
    _place(
        passage, [[t.start_ms + by for t in c.tones] for c, by in zip(passage.chords, shifts, strict=True)]
    )


def retime_voice(passage: Passage, in_voice: InVoice, level: str, factor: float, follow: bool = True) -> None:
    """Scale one voice's tempo. Others that `follow` are stretched between its onsets."""
    parts = (PlayedChord(chord.beat, list(filter(in_voice, chord.tones))) for chord in passage.chords)
    voice = [chord for chord in parts if chord.tones]
    warp = _tempo_warp(passage, voice, level, factor)
    shifts = {tone: warp(chord.start_ms) - chord.start_ms for chord in voice for tone in chord.tones}
    for tone in passage.plain_tones():
        if tone in shifts:
            tone.move(tone.start_ms + shifts[tone])
        elif follow:
            tone.move(warp(tone.start_ms))


def _tempo_warp(passage: Passage, chords: Sequence[PlayedChord], level: str, factor: float) -> Warp:
    """From old times to new. The first and last onsets stay, and so does every boundary of the level."""
    span, starts = passage.structure.span, passage.structure.starts
    written_ms = passage.score.tempo.ms_at
    onsets = rising((chord.beat, chord.start_ms) for chord in chords)
    first, last = onsets[0][0], onsets[-1][0]
    below = LEVELS[LEVELS.index(level) - 1] if level != LEVELS[0] else None
    parts = [
        (b, ms) for b, ms in onsets if b in (first, last) or not below or starts(below, b) or starts(level, b)
    ]
    played_ms = Warp((written_ms(beat), time_ms) for beat, time_ms in parts)
    points = [(time_ms, time_ms) for _, time_ms in onsets[-1:]]
    for (start, end), inside in groupby((beat for beat, _ in parts[:-1]), lambda beat: span(level, beat)):
        start, end = max(start, first), min(end, last)
        written = [written_ms(b) for b in (start, *(b for b in inside if b > start + SLACK_BEATS), end)]
        played = [played_ms(time_ms) for time_ms in written]
        points += zip(played, calculus.scale_tempo(written, played, factor), strict=True)
    return Warp(points)


def scale_spread(passage: Passage, factor: float) -> None:
    _place(passage, [calculus.scale_spread([t.start_ms for t in c.tones], factor) for c in passage.chords])


def _place(passage: Passage, starts: Sequence[Sequence[float]]) -> None:
    """Move each chord's notes. None passes the next onset by more than it did."""
    following = [
        *((c.start_ms, min(new)) for c, new in zip(passage.chords, starts, strict=True)),
        (inf, inf),
    ][1:]
    for chord, new, (was_ms, now_ms) in zip(passage.chords, starts, following, strict=True):
        onset_ms = min(new)
        for tone, start_ms in zip(chord.tones, new, strict=True):
            tone.move(min(start_ms, max(now_ms + max(tone.start_ms - was_ms, 0.0), onset_ms)))


def scale_lead(passage: Passage, in_voice: InVoice, factor: float, how: LeadScaling | None = None) -> None:
    """Scale two voices' distances from a reference, where they are struck together.

    The second voice moves as a whole. No note passes the onsets before and after.
    """
    against, reference, level, follow = how or LeadScaling()
    starts = [-inf, *(chord.start_ms for chord in passage.chords), inf]
    for chord, before_ms, after_ms in zip(passage.chords, starts, starts[2:], strict=False):
        first = [tone for tone in chord.tones if in_voice(tone)]
        second = [tone for tone in chord.tones if not in_voice(tone) and (not against or against(tone))]
        if not (first and second) or (level and not passage.structure.starts(level, chord.beat)):
            continue
        first_ms, second_ms = (fmean(tone.start_ms for tone in voice) for voice in (first, second))
        reference_ms = _mix(first_ms, second_ms, reference)
        for tone in chord.tones:
            if tone in first or tone in second or follow:
                own_ms = tone.start_ms if tone in first else second_ms
                start_ms = tone.start_ms + (factor - 1) * (own_ms - reference_ms)
                tone.move(min(max(start_ms, min(before_ms, tone.start_ms)), max(after_ms, tone.start_ms)))


def scale_ornaments(passage: Passage, tempi: Mapping[Tone, float], factor: float) -> None:
    """`tempi` holds the tempo at which each main note was played. Main notes stay."""
    before_ms = -inf
    for chord in passage.chords:
        for main in (tone for tone in chord.tones if tone.graces):
            first, stretch = main.graces[0], factor
            played_ms = main.start_ms - first.start_ms
            written_ms = (
                main.written.start_ms - first.written.start_ms if main.written and first.written else 0.0
            )
            if written_ms > 1 and played_ms > 0:  # an appoggiatura, which takes its time from the note before
                wanted_ms = calculus.scale_appoggiatura(written_ms, played_ms, tempi[main], factor)
                stretch = min(wanted_ms, max(main.start_ms - before_ms, played_ms)) / played_ms
            for grace in main.graces:
                grace.start_ms = main.start_ms - stretch * (main.start_ms - grace.start_ms)
        before_ms = chord.start_ms


def blend(passage: Passage, other: Mapping[RecordedNote, RecordedNote], mix: float) -> None:
    """Go `mix` of the way to another take, given by written note. What it lacks follows its neighbours."""
    partners = {t: other[t.written] for t in passage.tones.values() if t.written and t.written in other}
    shared = [tones for chord in passage.chords if (tones := [t for t in chord.tones if t in partners])]
    onsets = [(min(t.start_ms for t in c), min(partners[t].start_ms for t in c)) for c in shared]
    mixed = [max(_mix(*pair, mix), 0.0) for pair in onsets[:1]]
    for (ours, theirs), (our_next, their_next) in pairwise(onsets):
        mixed.append(mixed[-1] + calculus.mixed_length(our_next - ours, their_next - theirs, mix))
    warp = Warp((ours, onset_ms) for (ours, _), onset_ms in zip(onsets, mixed, strict=True))
    starts = {tone: warp(tone.start_ms) for tone in passage.plain_tones()}
    for tones, (ours, theirs), onset_ms in zip(shared, onsets, mixed, strict=True):
        starts |= {t: onset_ms + _mix(t.start_ms - ours, partners[t].start_ms - theirs, mix) for t in tones}
    for main, start_ms in starts.items():
        for grace in (grace for grace in main.graces if grace in partners and main in partners):
            theirs = partners[main].start_ms - partners[grace].start_ms
            grace.start_ms = main.start_ms - _mix(main.start_ms - grace.start_ms, theirs, mix)
        if main not in partners:
            main.length_ms = warp(main.start_ms + main.length_ms) - warp(main.start_ms)
        main.move(start_ms)
    for tone, partner in partners.items():
        tone.length_ms = max(_mix(tone.length_ms, partner.length_ms, mix), 0.0)
        tone.velocity = _mix(tone.velocity, partner.velocity, mix)


def _mix(ours: float, theirs: float, mix: float) -> float:
    return ours + mix * (theirs - ours)

"""Making a take's expression more, less or different."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace

from agogic.errors import AgogicError
from agogic.files.smf import MidiFile
from agogic.takes import calculus, retime
from agogic.takes.align import Alignment, align
from agogic.takes.calculus import Warp
from agogic.takes.passage import Passage, Tone
from agogic.takes.rewrite import Follow, rewritten
from agogic.takes.take import Recording

_SHORTEST_MS = 10.0  # no note is made shorter than this, nor measured against a shorter span


@dataclass(frozen=True)
class Reshaping:
    """Each factor keeps at 1, removes at 0, exaggerates above 1 and inverts below 0."""

    level: str = "bar"
    tempo: float = 1.0
    spread: float = 1.0
    ornaments: float = 1.0
    articulation: float = 1.0
    dynamics: float = 1.0
    lead: float = 1.0
    keep: str = "proportion"  # the measure of articulation
    voice: str | int | None = None  # `melody`, `bass` or a channel: the one that is retimed, and that leads
    other: Recording | None = None  # to blend with, before all else
    mix: float = 0.5
    against: str | int | None = None  # the voice that `voice` leads; None is all the others
    reference: float = 1.0  # the timing that stays as the lead is scaled: 0 is `voice`'s, 1 the other's
    lead_at: str | None = None  # a level, at whose boundaries alone the lead is scaled
    follow: bool = True  # whether the accompaniment goes with a voice that is moved


def reshape(alignment: Alignment, how: Reshaping) -> MidiFile:
    passage = Passage(alignment)
    if how.other:
        retime.blend(
            passage, dict(align(how.other, replace(alignment.score, name=alignment.take.name)).pairs), how.mix
        )
    spans = _spans(passage)
    measures = {t: calculus.articulation(how.keep, t.length_ms, played) for t, (_, played) in spans.items()}
    if how.ornaments != 1:
        tempi = {tone: written / played for tone, (written, played) in spans.items()}
        retime.scale_ornaments(passage, tempi, how.ornaments)
    _move_onsets(passage, how)
    velocities = {tone: tone.velocity for tone in passage.tones.values()}
    velocities |= _scaled(passage, velocities, how.level, how.dynamics)
    measures |= _scaled(passage, measures, how.level, how.articulation)
    for tone, (_, span_ms) in _spans(passage).items():
        tone.length_ms = calculus.length_for(how.keep, measures[tone], span_ms)
    follow = _follow(passage.plain_tones())
    for tone in passage.loose:
        tone.start_ms = follow(tone.played.channel, tone.played.start_ms)
    changed = {}
    for note, tone in passage.tones.items():
        start_ms = max(tone.start_ms, 0.0)
        end_ms = start_ms + max(tone.length_ms, min(note.length_ms, _SHORTEST_MS))
        changed[note] = replace(
            note, start_ms=start_ms, end_ms=end_ms, velocity=min(max(round(velocities[tone]), 1), 127)
        )
    return rewritten(alignment.take, changed, _follow(passage.tones.values()))


def _move_onsets(passage: Passage, how: Reshaping) -> None:
    in_voice = _voice(passage, how.voice) if how.voice is not None else None
    if in_voice and how.tempo != 1:
        retime.retime_voice(passage, in_voice, how.level, how.tempo, how.follow)
    elif how.tempo != 1:
        retime.scale_tempo(passage, how.level, how.tempo)
    if how.spread != 1:
        retime.scale_spread(passage, how.spread)
    if how.lead != 1:
        against = _voice(passage, how.against) if how.against is not None else None
        scaling = retime.LeadScaling(against, how.reference, how.lead_at, how.follow)
        retime.scale_lead(passage, in_voice or _voice(passage, "melody"), how.lead, scaling)


def _voice(passage: Passage, name: str | int) -> retime.InVoice:
    def holds(tone: Tone) -> bool:
        if isinstance(name, int):
            return tone.played.channel == name
        return tone.written is not None and passage.structure.voice_of(tone.written) == name

    if not (tones := set(filter(holds, passage.plain_tones()))):
        raise AgogicError(
            f"the take has no {f'notes on channel {name + 1}' if isinstance(name, int) else name}"
        )
    return tones.__contains__


def _spans(passage: Passage) -> dict[Tone, tuple[float, float]]:
    """The written and the played time from each note to the next onset of its line."""
    timing, written_ms = passage.timing(), passage.score.tempo.ms_at
    spans = {}
    for chord in passage.chords:
        for tone in chord.tones:
            next_ms = written_ms(passage.next_beat(chord, tone))
            spans[tone] = next_ms - written_ms(chord.beat), max(timing(next_ms) - tone.start_ms, _SHORTEST_MS)
            for grace, following in zip(tone.graces, [*tone.graces[1:], tone], strict=False):
                spans[grace] = 0.0, max(abs(following.start_ms - grace.start_ms), _SHORTEST_MS)
    return spans


def _scaled(passage: Passage, values: dict[Tone, float], level: str, factor: float) -> dict[Tone, float]:
    """About the mean of each player or drum within the level; a grace note about its main note."""
    if factor == 1:
        return {}
    groups = defaultdict(list)
    for chord in passage.chords:
        span = passage.structure.span(level, chord.beat)
        for tone in chord.tones:
            groups[span, tone.played.player, tone.played.drum and tone.played.pitch].append(tone)
    scaled = {}
    for tones in groups.values():
        for tone, value in zip(
            tones, calculus.scale_about_mean([values[t] for t in tones], factor), strict=True
        ):
            scaled[tone] = value
            scaled |= {grace: value + factor * (values[grace] - values[tone]) for grace in tone.graces}
    return scaled


def _follow(tones: Iterable[Tone]) -> Follow:
    """Whatever is not a note goes with the notes of its channel or, if there are none, with all."""
    points: dict[int | None, list[tuple[float, float]]] = defaultdict(list)
    for tone in tones:
        for key in (tone.played.channel, None):
            points[key].append((tone.played.start_ms, tone.start_ms))
    warps = {key: Warp(moves) for key, moves in points.items()}
    return lambda channel, time_ms: warps.get(channel, warps[None])(time_ms)

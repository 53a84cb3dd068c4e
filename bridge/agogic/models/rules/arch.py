"""Phrases start slow and soft, press on, and ease off again."""

from collections.abc import Sequence
from math import inf
from typing import ClassVar

from agogic.listening import TUNE, Level, LineEvent, Phrase, phrase_at
from agogic.listening.lines import may_rest
from agogic.listening.scope import SLACK_BEATS, hears_whole_piece, onsets_between
from agogic.models.base import Needs, Touch
from agogic.models.parameters import Kind, Param, choice
from agogic.models.rules.rule import AMP, DUR, K, Timing, is_long_past
from agogic.music.scene import Scene, Settings
from agogic.music.sheet import Onset


def _shape(power: float, next: float, second: float) -> tuple[Param, ...]:
    return (
        Param("power", power, 0.5, 6, "", "The curve: higher keeps the change closer to the ends"),
        Param("next", next, 0, 4, "", "A factor on the ending where the next larger phrase ends too"),
        Param("second-next", second, 0, 4, "", "The same, where the one above that ends too"),
        Param("last", 1.0, 0, 4, "", "A factor on the last note's lengthening"),
    )


class _Arch(Timing):
    group = "Phrasing rules"
    needs = Needs(position=True, phrase=True)
    sets_level = True

    def phrase(self, onset: Onset, settings: Settings, scene: Scene) -> Phrase | None:
        raise NotImplementedError

    def ease(self, beat: float, near: Onset, phrase: Phrase, settings: Settings, scene: Scene) -> float:
        """How far the music is held back: 0 at the turn, about 1 on the last note."""
        raise NotImplementedError

    def strike(self, touches: Sequence[Touch], settings: Settings, scene: Scene) -> None:
        onset = touches[0].note.onset
        if settings.amp:
            softer_db = settings.k * settings.amp * self._place(onset, settings, scene)[1]
            for touch in touches:
                touch.level_db -= softer_db

    def _place(self, onset: Onset, settings: Settings, scene: Scene) -> tuple[Phrase | None, float]:
        """The onset's phrase and its ease. Level and timing both ask, often with nothing new known."""
        given = settings, scene.settings_at, onset.sheet.known_beat
        kept: tuple[object, Phrase | None, float] | None = onset.memo.get(self.name)
        if not kept or kept[0] != given:
            phrase = self.phrase(onset, settings, scene)
            ease = self.ease(onset.beat, onset, phrase, settings, scene) if phrase else 0.0
            kept = onset.memo[self.name] = given, phrase, ease
        return kept[1], kept[2]

    def stretch_ms(self, onset: Onset, settings: Settings, scene: Scene) -> float:
        """Where no rest follows, it does not matter which line leads, and none need be drawn."""
        if not onset.next or may_rest(onset, onset.next) or is_long_past(onset):
            return super().stretch_ms(onset, settings, scene)
        ms = (onset.next.beat - onset.beat) * onset.ms_per_beat
        return self._longer_ms(onset, ms, 0.0, settings, scene)

    def longer_ms(self, event: LineEvent, ms: float, settings: Settings, scene: Scene) -> float:
        return self._longer_ms(event.onset, ms, event.rest_ms, settings, scene)

    def _longer_ms(self, onset: Onset, ms: float, rest_ms: float, settings: Settings, scene: Scene) -> float:
        phrase, ease = self._place(onset, settings, scene) if settings.dur else (None, 0.0)
        if not phrase:
            return 0.0
        eased_ms = ms * ease
        if onset.beat > phrase.last_beat - SLACK_BEATS:
            eased_ms *= settings.last
        elif 0 < rest_ms < inf:
            eased_ms += rest_ms * self.ease(
                onset.beat + ms / onset.ms_per_beat, onset, phrase, settings, scene
            )
        return float(0.2 * settings.k * settings.dur * eased_ms)


def _ending(beat: float, turn_beat: float, phrase: Phrase, level: Level, settings: Settings) -> float:
    if phrase.last_beat < turn_beat + SLACK_BEATS or beat <= turn_beat:
        return 0.0
    size = (1.0, settings.next, settings.second_next)[min(level - phrase.closes, 2)]
    return float(size * min((beat - turn_beat) / (phrase.last_beat - turn_beat), 1.0) ** settings.power)


class _WholeArch(_Arch):
    level: ClassVar[Level]
    params = (
        K,
        AMP,
        DUR,
        Param("turn", 0.5, 0, 1, "", "How far through the phrase it is quickest and loudest"),
        Param(
            "turn-note", 0, 0, 16, "", "Turn this many notes in, instead; live, this many beats", Kind.WHOLE
        ),
        Param("acc", 1.0, 0, 4, "", "A factor on the slow start"),
        *_shape(2.0, 1.0, 1.0),
    )

    def phrase(self, onset: Onset, settings: Settings, scene: Scene) -> Phrase | None:
        return phrase_at(onset, self.level, scene)

    def ease(self, beat: float, near: Onset, phrase: Phrase, settings: Settings, scene: Scene) -> float:
        turn_beat = phrase.start_beat + settings.turn * (phrase.last_beat - phrase.start_beat)
        if settings.turn_note:
            turn_beat = min(_note_beat(near, phrase, settings.turn_note, scene), phrase.last_beat)
        if beat > turn_beat - SLACK_BEATS:
            return _ending(beat, turn_beat, phrase, self.level, settings)
        share = (turn_beat - beat) / max(turn_beat - phrase.start_beat, SLACK_BEATS)
        return float(0.5 * settings.acc * min(share, 1.0) ** settings.power)


def _note_beat(near: Onset, phrase: Phrase, count: int, scene: Scene) -> float:
    """Where the phrase's note number `count` is, from 0. Live, it could be too far back to know."""
    if not hears_whole_piece(near.sheet, scene):
        return phrase.start_beat + count * near.bar.metre.unit_beats
    turns: dict[tuple[Phrase, int], float] = near.sheet.memo.setdefault("turns", {})
    if (phrase, count) not in turns:
        beats = [
            o.beat for o in onsets_between(near, phrase.start_beat, phrase.end_beat) if TUNE.pick(o, None)
        ]
        turns[phrase, count] = beats[count] if count < len(beats) else phrase.last_beat
    return turns[phrase, count]


class SectionArch(_WholeArch):
    """An arch of tempo and level over each section, of about eight bars."""

    name = "section-arch"
    level = Level.SECTION


class PhraseArch(_WholeArch):
    """An arch of tempo and level over each phrase, of about four bars."""

    name = "phrase-arch"
    level = Level.PHRASE


class SubphraseArch(_WholeArch):
    """An arch of tempo and level over each subphrase, of about two bars."""

    name = "subphrase-arch"
    level = Level.SUBPHRASE


class GroupArch(_WholeArch):
    """An arch of tempo and level over each group of a few notes."""

    name = "group-arch"
    level = Level.GROUP


class PhraseRitardando(_Arch):
    """Slows and softens into the end of a phrase."""

    name = "phrase-ritardando"
    params = (
        K,
        Param("amp", 2.0, AMP.low, AMP.high, "", AMP.help),
        DUR,
        choice("level", tuple(level.name.lower() for level in Level), "The size of phrase"),
        Param("time", 2500.0, 200, 10000, "ms", "How long before the last note it begins"),
        *_shape(3.5, 1.5, 2.0),
    )

    def phrase(self, onset: Onset, settings: Settings, scene: Scene) -> Phrase | None:
        return phrase_at(onset, Level[settings.level.upper()], scene)

    def ease(self, beat: float, near: Onset, phrase: Phrase, settings: Settings, scene: Scene) -> float:
        turn_beat = max(phrase.last_beat - settings.time / near.ms_per_beat, phrase.start_beat)
        return _ending(beat, turn_beat, phrase, Level[settings.level.upper()], settings)

"""Short notes against long ones."""

from collections.abc import Sequence

from agogic.listening import LineEvent
from agogic.models.base import Needs, Touch
from agogic.models.parameters import choice
from agogic.models.rules.rule import AMP, DUR, Gap, K, Stress, Timing, under
from agogic.music.scene import Scene, Settings


def shortness(ms: float) -> float:
    """0 at 30 ms, 11 at 200, 7 at 400, and 0 from 600 on."""
    if ms < 200:
        return max(ms - 30, 0.0) * 11 / 170
    return 11 - (ms - 200) / 50 if ms < 400 else max(600 - ms, 0.0) * 7 / 200


class DurationContrast(Stress, Timing):
    """Plays short notes shorter and softer still."""

    name = "duration-contrast"
    group = "Timing rules"
    needs = Needs(pitch=True, onsets_ahead=3)
    params = (K, AMP, DUR)

    def strike(self, touches: Sequence[Touch], settings: Settings, scene: Scene) -> None:
        if settings.amp:
            super().strike(touches, settings, scene)

    def level_db(self, event: LineEvent, settings: Settings, scene: Scene) -> float:
        return float(-0.075 * settings.k * settings.amp * _contrast(event))

    def longer_ms(self, event: LineEvent, ms: float, settings: Settings, scene: Scene) -> float:
        return float(settings.dur and -1.5 * settings.k * settings.dur * _contrast(event))


def _contrast(event: LineEvent) -> float:
    size = shortness(event.ms) if event.ms else 0.0
    return 0.0 if size and (_opens_pair(event, 2) or _opens_pair(event.before, 2)) else size


def _opens_pair(event: LineEvent | None, ratio: int) -> bool:
    """Whether a long note is followed by one `ratio` times shorter, and then by a longer one again."""
    short = event.after if event and event.ms else None
    if not event or not event.ms or not short or not short.ms or abs(event.ms / short.ms - ratio) > 0.02:
        return False
    last = short.after
    return bool(last and under(short.ms, 1000) and last.ms and under(short.ms, 0.99 * last.ms))


class DurationContrastArticulation(Gap):
    """Detaches short notes."""

    name = "duration-contrast-articulation"
    group = "Articulation rules"
    needs = Needs(pitch=True, onsets_ahead=1)
    params = (K,)

    def gap_ms(self, event: LineEvent, ms: float, settings: Settings, scene: Scene) -> float:
        entry = scene.settings_at("slur", event.onset.beat)
        slurred = entry.mark == "legato" and not ends_slur(event, entry)
        if slurred or entry.mark == "staccato" or event.interval == 0:
            return 0.0
        return float(4.5 * settings.k * shortness(ms))


def ends_slur(event: LineEvent, slur: Settings) -> bool:
    end_beat = event.onset.beat + ((event.ms or 0.0) + event.rest_ms) / event.onset.ms_per_beat
    return end_beat > slur.end_beat - 0.01


class DoubleDuration(Timing):
    """Evens out long and short in a lilting rhythm."""

    name = "double-duration"
    group = "Timing rules"
    needs = Needs(onsets_ahead=2)
    params = (K, choice("ratio", ("2:1", "3:1"), "The rhythm: as a quarter and an eighth, or dotted"))

    def longer_ms(self, event: LineEvent, ms: float, settings: Settings, scene: Scene) -> float:
        ratio, share = (2, 0.12) if settings.ratio == "2:1" else (3, 0.3)
        moved_ms = ms * _opens_pair(event.before, ratio) - ms / ratio * _opens_pair(event, ratio)
        return float(settings.k * share * moved_ms)


class SocialDurationCare(Timing):
    """Gives a very short note among longer ones a little time from the one before."""

    name = "social-duration-care"
    group = "Timing rules"
    needs = Needs(onsets_ahead=2)
    params = (K,)

    def longer_ms(self, event: LineEvent, ms: float, settings: Settings, scene: Scene) -> float:
        return float(10 * settings.k * (_is_needy(event) - _is_needy(event.next)))


def _is_needy(event: LineEvent | None) -> bool:
    if not event or not event.ms or not under(event.ms, 100):
        return False
    previous, after = event.previous, event.after
    neighbours = (previous and (previous.rest_ms or previous.ms), after and after.ms)
    return all(ms and under(event.ms, 0.99 * ms) for ms in neighbours)

"""What a preset may state about the music, in place of leaving it to listening."""

from collections.abc import Callable, Sequence

from agogic.listening.phrases import USUAL_BARS, Level
from agogic.listening.symbols import parse_chord, parse_key
from agogic.listening.voices import Voice, state_voice
from agogic.models.base import Model, Touch
from agogic.models.parameters import Kind, Param, Value, choice
from agogic.music.scene import Scene, Settings

AUTO = "auto"


def _named(parse: Callable[[str], Value], help: str) -> Param:
    def read(text: str) -> Value:
        return AUTO if text.lower() in ("", AUTO) else parse(text)

    return Param("name", AUTO, help=help, kind=Kind.TEXT, read=read)


class Statement(Model):
    """The rules read these; they do nothing by themselves."""

    group = "Listening"
    order = 5


class Listening(Statement):
    """How the rules take in the music."""

    name = "listening"
    params = (
        Param(
            "phrase-bars", USUAL_BARS, 1, 16, "", "The usual length of a phrase", Kind.WHOLE, per_part=False
        ),
        choice(
            "scope",
            ("piece", "bars"),
            "Whether a whole-file render is heard as one piece, or bar by bar as if live",
            per_part=False,
        ),
    )


class StatedKey(Statement):
    """The key, in place of the file's signature or the one that is heard."""

    name = "key"
    params = (_named(parse_key, "Such as Eb or F# minor"),)


class StatedChord(Statement):
    """The chord from a given bar on, in place of the one that is heard."""

    name = "chord"
    params = (_named(parse_chord, "Such as C, F#m, Bb7 or Ddim"),)


class StatedPhrase(Statement):
    """Starts a phrase at a given bar, and with it one of every smaller size."""

    name = "phrase"
    params = (choice("level", (AUTO, *(level.name.lower() for level in Level)), "The size of what starts"),)


class Slur(Statement):
    """Marks the notes of some bars, for the articulation rules."""

    name = "slur"
    params = (choice("mark", ("none", "legato", "staccato"), "A slur, or dots"),)


class StatedVoice(Statement):
    """Which voice a part is, in place of the one that is heard."""

    name = "voice"
    params = (
        choice("role", (AUTO, Voice.MELODY.value, Voice.INNER.value, Voice.BASS.value), "The part's voice"),
    )

    def strike(self, touches: Sequence[Touch], settings: Settings, scene: Scene) -> None:
        state_voice(touches[0].note, Voice(settings.role))

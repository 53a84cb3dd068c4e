"""Parameters that the engine itself acts on."""

from math import log10, tanh

from agogic.errors import AgogicError, quoted
from agogic.models.base import Model
from agogic.models.parameters import Kind, Param, choice

# Velocity as a polynomial in dB, lowest power first, as Director Musices measured each instrument.
_CURVES = {
    "disklavier": (64.0, 3.4084),
    "pianoteq": (64.0, 4.8134, 0.0948),
    "roland-1010": (63.883, 4.0845, 0.1193, 0.0017),
    "soundblaster": (66.603, 3.2466, 0.1008, 0.0024, 0.00002),
    "yamaha-p90": (64.0, 3.3468, 0.0554),
}
KNEE_VELOCITY = 112.0
_LONGEST_NAME = 80
_QUIETEST_DB, _LOUDEST_DB = -25.0, 20.0  # every curve rises between these


def _read_player(text: str) -> str:
    if len(text) > _LONGEST_NAME or not text.isprintable():
        raise AgogicError(f"{quoted(text)} is not a name of up to {_LONGEST_NAME} characters")
    return text


class General(Model):
    """The controls that act on everything."""

    name = ""
    order = 0
    params = (
        Param("amount", 1.0, 0, 2, "", "How much expression: 0 is none, 1 as the preset says, 2 exaggerates"),
        Param(
            "timing-amount", 1.0, 0, 2, "", "The same for timing alone: 0 leaves every note where it starts"
        ),
        Param("dynamics-amount", 1.0, 0, 2, "", "The same for dynamics alone: 0 keeps every velocity"),
        Param("length-amount", 1.0, 0, 2, "", "The same for articulation alone: 0 keeps the written lengths"),
        Param("variation", 1.0, 0, 4, "", "Scales all noise; 0 removes it"),
        Param(
            "bypass",
            0,
            0,
            1,
            "",
            "Pass everything unchanged, with the same delay",
            Kind.SWITCH,
            per_part=False,
        ),
        Param(
            "seed",
            0,
            0,
            2**31 - 1,
            "",
            "Which take: the same seed plays the same",
            Kind.WHOLE,
            per_part=False,
        ),
        Param(
            "player",
            "",
            help="A name that gives this instance errors of its own, beside others with the same seed",
            kind=Kind.TEXT,
            per_part=False,
            read=_read_player,
        ),
        Param(
            "push", 0.0, -1, 1, "", "Rubato by hand: above 0 pushes ahead, below holds back", per_part=False
        ),
        Param("morph", 0.0, 0, 1, "", "From this preset (0) to its morph target (1)", per_part=False),
    )


class Change(Model):
    """How a part takes up this preset when it is chosen during play."""

    name = "change"
    order = 1
    params = (
        choice("point", ("note", "beat", "bar"), "The next point at which the part may change"),
        Param("reaction", 60.0, 0, 4000, "ms", "Reaction time; each player takes from half to all of it"),
        Param("glide", 150.0, 0, 10000, "ms", "Time to blend from the old style to the new"),
    )


class Velocity(Model):
    """How changes of level become velocity, and the limits that it keeps."""

    name = "velocity"
    order = 2
    params = (
        choice("curve", ("standard", *_CURVES), "The instrument's response; standard doubles in 12 dB"),
        Param("low", 1, 1, 127, "", "No note is softer, as for one layer of samples", Kind.WHOLE),
        Param("high", 127, 1, 127, "", "No note is louder", Kind.WHOLE),
        Param("stray", 7.0, 0, 127, "", "How far rules may move a channel's or a drum's mean over two bars"),
    )


def velocity_after(velocity: float, level_db: float, curve: str) -> float:
    """`velocity` made `level_db` louder, not yet limited to MIDI's range."""
    if curve == "standard":
        return float(velocity * 10 ** (min(level_db, 100.0) / 40))
    written_db = level_of(velocity, curve)
    return velocity + _on_curve(written_db + level_db, curve) - _on_curve(written_db, curve)


def under_the_ceiling(
    louder: float, velocity: float, knee: float = KNEE_VELOCITY, top: float = 126.49
) -> float:
    """Let a rise from `velocity` flatten out towards `top`, so that loud notes still differ."""
    knee = max(velocity, knee)
    if louder <= knee:
        return louder
    room = top - knee
    return knee + room * tanh((louder - knee) / room) if room > 0 else knee


def level_of(velocity: float, curve: str = "standard") -> float:
    """The level of a velocity, in dB above about 64."""
    if curve == "standard":
        return 40 * log10(max(velocity, 1.0) / 64)
    low, high = _QUIETEST_DB, _LOUDEST_DB
    for _ in range(10):
        middle = (low + high) / 2
        low, high = (middle, high) if _on_curve(middle, curve) < velocity else (low, middle)
    return (low + high) / 2


def _on_curve(level_db: float, curve: str) -> float:
    level_db, velocity = min(max(level_db, _QUIETEST_DB), _LOUDEST_DB), 0.0
    for coefficient in reversed(_CURVES[curve]):
        velocity = velocity * level_db + coefficient
    return velocity

"""The request that the phrasing be sent out. The engine itself acts on it."""

from agogic.models.base import Model
from agogic.models.parameters import Kind, Param, choice


def _controller(name: str, number: int, what: str) -> Param:
    return Param(
        name, number, 0, 119, "", f"The controller for {what}; 0 sends none", Kind.WHOLE, per_part=False
    )


class Phrasing(Model):
    """Sends commas, phrase ends, tempo and loudness as they sound, to drive lights or a synth."""

    name = "phrasing"
    group = "Phrasing rules"
    order = 90
    params = (
        choice("send", ("none", "midi", "osc", "both"), "As controllers, as OSC, or both", per_part=False),
        Param("channel", 16, 1, 16, "", "The channel of the controllers", Kind.WHOLE, per_part=False),
        _controller("comma-cc", 102, "commas"),
        _controller("phrase-end-cc", 103, "phrase ends"),
        _controller("tempo-cc", 104, "the tempo"),
        _controller("loudness-cc", 105, "the loudness"),
        Param("slowest", 40.0, 10, 400, "bpm", "The tempo that its controller sends as 0", per_part=False),
        Param("fastest", 167.0, 10, 400, "bpm", "The tempo that it sends as 127", per_part=False),
    )


PHRASING_PATHS = tuple(f"{Phrasing.name}/{param.name}" for param in Phrasing.params)

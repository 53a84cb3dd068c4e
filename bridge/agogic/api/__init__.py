"""The Python API. mido is imported only by what returns or is given one of its objects."""

from agogic.api.humanizer import Humanizer
from agogic.api.presets import load_preset, parameters
from agogic.api.take import Take, render
from agogic.errors import AgogicError

__all__ = ["AgogicError", "Humanizer", "Take", "load_preset", "parameters", "render"]

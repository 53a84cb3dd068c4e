"""Agogic plays quantised MIDI as a musician would.

The names in `__all__` are the Python API. They are loaded on first use, so that commands start quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from agogic.compat import importer

__version__ = "0.1.0"
__all__ = ["AgogicError", "Humanizer", "Take", "load_preset", "parameters", "render"]

if TYPE_CHECKING:
    from agogic.api import AgogicError, Humanizer, Take, load_preset, parameters, render
else:

    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(f"module 'agogic' has no attribute {name!r}")
        return getattr(import_module("agogic.api"), name)

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]


importer.install()

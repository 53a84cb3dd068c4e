"""Agogic plays quantised MIDI as a musician would.

The stable interfaces are the command line, the OSC and HTTP addresses and the file formats.
The Python modules are internal and may change between releases.
"""

__version__ = "0.1.0"

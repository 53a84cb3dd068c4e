"""Agogic against real hosts and systems. See `__main__`."""

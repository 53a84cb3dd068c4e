"""Driving an engine in real time, for any MIDI system."""

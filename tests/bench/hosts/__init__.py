"""Real Ardour, through the daemon, into real FluidSynth. See `__main__`."""

"""Where in the song a moment lies: from MIDI clock, a host's transport, a file, or a program."""

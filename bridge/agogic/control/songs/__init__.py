"""A MIDI file that has been dropped on the page. It is played in other processes, away from live timing."""

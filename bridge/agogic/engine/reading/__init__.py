"""On arrival: messages are paired, placed in the song and written onto the sheet."""

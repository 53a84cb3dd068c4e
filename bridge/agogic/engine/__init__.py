"""Time-stamped messages in, performed messages out. No clock, file or thread lives here."""

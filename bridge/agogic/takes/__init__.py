"""Played takes: matching them to a score, reshaping them, and learning what the player did."""

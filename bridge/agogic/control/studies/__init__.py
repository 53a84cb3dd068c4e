"""The listening studies: their logs, the blind comparison, and what the logs add up to."""

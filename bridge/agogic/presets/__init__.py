"""Presets: their immutable form, their files, and the watch kept on them."""

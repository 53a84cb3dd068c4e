"""The plug-in in real hosts and under load. See `__main__`."""

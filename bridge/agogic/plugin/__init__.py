"""The plug-in: its C source, how that is built and installed, and the daemon that it talks to."""

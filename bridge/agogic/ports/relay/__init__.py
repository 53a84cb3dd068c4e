"""The JACK client: a small process of its own that only carries bytes between JACK and the daemon.

A JACK callback in Python needs the interpreter's lock. Here nothing else wants it, so no preset, web page or
garbage collection in the daemon can hold up the user's audio. And if the daemon is killed, the relay is still
there to release its notes.
"""

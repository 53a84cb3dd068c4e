"""Showing a page to the person at this computer."""

import os
import sys
import webbrowser
from threading import Thread


def open_page(url: str) -> bool:
    """Only where there is a desktop: elsewhere a text browser would take over the terminal."""
    if sys.platform == "linux" and not any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY", "BROWSER"))):
        return False
    Thread(target=webbrowser.open, args=(url,), name="browser", daemon=True).start()  # some never return
    return True

"""Windows ends a process whose window is closed as soon as its handlers return. Ours takes its time."""

import _thread
import ctypes
import signal
import sys
from functools import cache
from time import sleep

_CLOSE, _LOG_OFF, _SHUT_DOWN = 2, 5, 6
_GRACE_S = 5.0  # all that Windows grants


@cache  # which also keeps the callback alive
def stop_when_window_closes() -> object:
    """From now on, closing the window, logging off and shutting down act as SIGTERM does."""
    if sys.platform != "win32":
        return None
    callback = ctypes.WINFUNCTYPE(ctypes.c_int, ctypes.c_uint)(on_console_event)
    ctypes.windll.kernel32.SetConsoleCtrlHandler(callback, True)
    return callback


def on_console_event(event: int) -> bool:
    """On a thread of Windows's own. The process ends during the wait, once it has released and saved."""
    if event not in (_CLOSE, _LOG_OFF, _SHUT_DOWN):
        return False  # Ctrl+C and Ctrl+Break are signals already
    _thread.interrupt_main(signal.SIGTERM)
    sleep(_GRACE_S)
    return True

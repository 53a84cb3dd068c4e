"""Asking the system to wake a thread promptly, by means that need no privilege and take no larger share."""

import ctypes
import os
import struct
import sys

_SLICE_NS = 500_000
_SET_TIMER_SLACK = 29
_SCHED_SETATTR = {"x86_64": 314, "aarch64": 274}  # the C library has no name for it before glibc 2.41
_ATTRIBUTES = struct.Struct("IIQiIQQQ")  # size, policy, flags, nice, priority, slice, deadline, period


def be_prompt() -> None:
    """For the calling thread and those that it starts. Where the system declines, nothing changes.

    From Linux 6.12 a thread that asks for a short slice may interrupt others as it wakes. This is no
    real-time priority, and one that the user has given stays as it is.
    """
    if sys.platform != "linux" or os.sched_getscheduler(0) != os.SCHED_OTHER:
        return
    libc, word = ctypes.CDLL(None), ctypes.c_long
    libc.prctl(_SET_TIMER_SLACK, word(1), word(0), word(0), word(0))
    if sys.maxsize > 2**32 and (call := _SCHED_SETATTR.get(os.uname().machine)):
        nice = os.getpriority(os.PRIO_PROCESS, 0)
        attributes = _ATTRIBUTES.pack(_ATTRIBUTES.size, os.SCHED_OTHER, 0, nice, 0, _SLICE_NS, 0, 0)
        libc.syscall(word(call), word(0), attributes, word(0))

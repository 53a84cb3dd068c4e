"""Sixteen instances in real time, and one in a host that works in bursts."""

import os
import re
from pathlib import Path
from statistics import median, quantiles

from tests.plugin.rig import Computer, Daw, build_rig, song_of

INSTANCES, BLOCK, SECONDS = 16, 256, 20
MOST_MB, MOST_US = 400, 50
# At 120 bpm: sixteenths over a chord on every beat.
SONG = song_of(
    [(step / 4, 0.2, 72 + step * 5 % 12) for step in range(8 * SECONDS)]
    + [(beat, 0.9, key + beat % 4) for beat in range(2 * SECONDS) for key in (48, 52, 55)]
)


def measure(folder):
    computer = Computer(build_rig(folder, ["-O2"]), folder / "computer")
    try:
        with Daw(computer) as daw:
            daw.add(preset="natural")
            yield _compare(daw, "one instance, in bursts of 200 ms", burst_s=0.2)
            for number in range(1, INSTANCES):
                daw.add(preset=("natural", "swing", "pop", "piano")[number % 4])
            yield _compare(daw, f"{INSTANCES} instances")
            took_us = [each / 1000 for each in daw.took_ns]
            middle_us, worst_us = median(took_us), quantiles(took_us, n=100)[-1]
            figure = f"{middle_us:.0f} µs, {worst_us:.0f} µs"
            yield "audio thread, an instance and block: median, 99th percentile", figure, middle_us <= MOST_US
            sizes_mb = [_resident_mb(process) for process in (computer.address().process, daw.process)]
            yield "memory: daemon, host", "{:.0f} MB, {:.0f} MB".format(*sizes_mb), sum(sizes_mb) <= MOST_MB
            yield "the machine's load", f"{os.getloadavg()[0]:.1f} on {os.cpu_count()} cores", True
    finally:
        computer.close()


def _compare(daw, label, burst_s=0.0):
    """A bounce is exact whatever the load, so real time is set beside one."""
    bounced = daw.play_all(SONG, blocks=(BLOCK,))
    daw.reactivate(daw.rate)
    daw.took_ns.clear()
    daemon = daw.computer.address().process
    busy_s = _busy_s(daemon)
    live = daw.play_all(SONG, blocks=(BLOCK,), offline=False, burst_s=burst_s)
    share = (_busy_s(daemon) - busy_s) / (SECONDS + 1)
    exact = sum(len(set(live[number]) & set(bounced[number])) for number in live)
    total = sum(map(len, bounced.values()))
    return (
        f"{label}: events on their sample",
        f"{exact} of {total}, daemon at {share:.0%} of a core",
        exact == total,
    )


def _resident_mb(process):
    return int(re.search(r"VmRSS:\s*(\d+)", Path(f"/proc/{process}/status").read_text())[1]) / 1024


def _busy_s(process):
    ticks = Path(f"/proc/{process}/stat").read_text().rpartition(")")[2].split()[11:13]
    return sum(map(int, ticks)) / os.sysconf("SC_CLK_TCK")

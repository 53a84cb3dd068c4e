"""Every speed target, each beside its peer in the same run: `python -m tests.bench.speed [PART...]`.

It needs Linux with jackd, a C compiler, jalv and x42-plugins. The exit status is 1 if a target is missed.
"""

import compileall
import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
from collections import Counter
from contextlib import ExitStack, contextmanager
from importlib import import_module
from pathlib import Path
from statistics import median

import click

from agogic import folders
from agogic.midi import CHANNELS, PROGRAM, is_note_on
from tests import rig
from tests.control.load import control_load
from tests.engine.stage import Stage, clock, notes
from tests.rig import Daemon, Host, JackServer, Process, note, note_ons
from tests.rig.process import unique
from tests.support import ROOT, program

X42_DELAY = "http://gareus.org/oss/lv2/midifilter#mididelay"
SHORT_PERIOD = 256
PERFORMED, PASSED, FLOOD = 2000, 15_000, 30_000  # notes a second; a flood may lose some
BAND = (1, 33, 25, 48, 65, 81)  # General MIDI's piano, bass, guitar, strings, saxophone and lead
PEERS = [sys.executable, "-m", "tests.bench.peers"]


class Bench:
    def __init__(self, seconds, folder, browser):
        self.seconds, self.browser, self.missed = seconds, browser, []
        self.preset = Path(shutil.copy(folders.factory_presets() / "natural.xml", folder / "mine.xml"))

    def show(self, what, figures, holds=None):
        print(f"  {what:<42}{figures}{'' if holds is None else '  ok' if holds else '  MISSED'}", flush=True)
        if holds is False:
            self.missed.append(what)

    @contextmanager
    def loaded(self, port):
        """2,000 OSC packets a second, a preset saved every second, and two pages."""
        with ExitStack() as stack:
            if self.browser:
                from tests.control.browser import chromium, opened

                browser = stack.enter_context(chromium())
                for _ in range(2):
                    stack.enter_context(opened(browser, f"http://127.0.0.1:{port}/"))
            stack.enter_context(control_load(port, self.preset, pages=0 if self.browser else 2))
            yield


def percentile(values, share):
    return sorted(values)[min(int(share * len(values)), len(values) - 1)]


def recorded(server, device, script, **options):
    with Host(server, device, script, **options) as host:
        host.finish()
    return host


@contextmanager
def x42(server):
    """Its delay is 0.16 beats at 120 bpm, which is 80 ms, and a little more since it rounds down."""
    name, controls = unique("x42"), ["-c", "bpmsrc=0", "-c", "delayBPM=120", "-c", "delayBeats=0.16001"]
    with Process([program("jalv"), "-i", "-n", name, *controls, X42_DELAY], server.env, subprocess.PIPE):
        server.wait_for(f"{name}:midiout")
        yield f"{name}:midiin", f"{name}:midiout"


def scale(seconds):
    """Twenty notes a second, falling all over the period."""
    return [
        event for step in range(int(seconds * 20)) for event in note(49.7 * step, 31.3, 48 + step * 7 % 36)
    ]


def errors(host, wanted):
    """How many events are not on their sample, and the figures to show."""
    wrong = sum((Counter(wanted) - Counter(host.heard)).values())
    lost = len(note_ons(wanted)) - len(note_ons(host.heard))
    worst_ms = max(abs(a[0] - b[0]) for a, b in zip(host.heard, wanted, strict=False)) * 1000 / rig.RATE
    size = f"{lost} notes lost" if lost else f"worst {worst_ms:.2f} ms"
    return wrong, f"{wrong} of {len(wanted)} events off their sample ({size}), {host.xruns} dropouts"


def timing(bench):
    """JACK timing in real time, 1024 frames"""
    script = scale(bench.seconds)
    delay, clocked = rig.delayed(script, 80), rig.with_clock(script, 2 * bench.seconds)
    with JackServer() as server:
        with Process([*PEERS, "delay", name := unique("plain")], server.env):
            server.wait_for(f"{name}-out:out")
            host = recorded(server, None, script, ports=(f"{name}-in:in", f"{name}-out:out"))
        bench.show("plain python-rtmidi delay", errors(host, delay)[1])

        def beside(peer, what, host, wanted):
            wrong, figures = errors(host, wanted)
            bench.show(what, figures, not wrong and host.xruns <= peer.xruns)

        with x42(server) as ports:
            idle = recorded(server, None, script, ports=ports)
            bench.show("x42 mididelay", errors(idle, delay)[1])
            # The same traffic keeps the machine as busy, and goes to a daemon outside this graph.
            with (
                JackServer() as other,
                Daemon(other, "--preset", bench.preset) as daemon,
                bench.loaded(daemon.port),
            ):
                busy = recorded(server, None, script, ports=ports)
            bench.show("x42 mididelay, control load", errors(busy, delay)[1])
        with Daemon(server, "--preset", "deadpan") as daemon:
            beside(idle, "deadpan", recorded(server, daemon.name, script), delay)
        with Daemon(server, "--preset", bench.preset) as daemon:
            exact = rig.play(server, daemon.name, clocked)
        with Daemon(server, "--preset", bench.preset) as daemon:
            beside(idle, "natural", recorded(server, daemon.name, clocked), exact)
        with Daemon(server, "--preset", bench.preset) as daemon, bench.loaded(daemon.port):
            beside(busy, "natural, control load", recorded(server, daemon.name, clocked), exact)


def callback(bench):
    """Time in the JACK callback at 256 frames, 200 notes a second in ten-note chords"""
    limit_ms = SHORT_PERIOD / 4 * 1000 / rig.RATE
    chords = [
        event
        for step in range(int(bench.seconds * 20))
        for voice in range(10)
        for event in note(50 * step, 45, 36 + 5 * voice + step * 7 % 12)
    ]
    script = rig.with_clock(chords, 2 * bench.seconds)

    def waits(host):
        waited = [waited_ms for _, waited_ms, _ in host.periods]
        return (
            f"graph waits {median(waited):.2f} ms, 99% {percentile(waited, 0.99):.2f}; {host.xruns} dropouts"
        )

    with JackServer(SHORT_PERIOD) as server:
        with x42(server) as ports:
            bench.show(
                "x42 mididelay", waits(recorded(server, None, chords, ports=ports, watch=[os.getpid()]))
            )
        for preset in ("natural", "piano"):
            with Daemon(server, "--preset", preset) as daemon:
                host = recorded(server, daemon.name, script, watch=[daemon.relay_pid])
            used_ms = percentile([used_ms for _, _, used_ms in host.periods], 0.99)
            bench.show(
                preset, f"CPU 99% {used_ms:.2f} ms of {limit_ms:.2f}; {waits(host)}", used_ms < limit_ms
            )


def timer(bench):
    """Lateness of the timer path under control load, and of a bare loop at the same time"""
    with (
        JackServer() as server,
        Process([*PEERS, "timer-path", unique("timer"), bench.seconds, bench.preset], server.env) as ours,
    ):
        port = int(re.search(r":(\d+)", ours.wait_for("OSC  "))[1])
        with (
            Process([*PEERS, "bare-loop", unique("bare"), bench.seconds], server.env) as bare,
            bench.loaded(port),
        ):
            time.sleep(bench.seconds)
            late_ms = [json.loads(each.wait_for("late [")[5:]) for each in (bare, ours)]
    peer, own = ((median(each), percentile(each, 0.99)) for each in late_ms)
    figures = "median {:.3f} ms, 99% {:.3f} ms"
    bench.show("sleep and send", figures.format(*peer))
    bench.show("natural on the timer path", figures.format(*own), own[0] <= peer[0] and own[1] <= peer[1])


def note_cost_ms(server, device, script):
    """How much longer the graph waits in a period with a note: in real time, and in freewheel.

    The way is serial, so this bounds its CPU. A process's own clock would also count what follows the note.
    """
    for freewheel in (False, True):
        periods = recorded(server, device, script, freewheel=freewheel, watch=[os.getpid()]).periods
        struck_ms, quiet_ms = (
            median(waited_ms for notes, waited_ms, _ in periods if bool(notes) == wanted)
            for wanted in (True, False)
        )
        yield struck_ms - quiet_ms


def engine_ms(preset):
    """Median CPU from a note-on to its output with no port in between, after a pause as in real playing."""
    engine, used_ms = Stage(preset, 0.0).engine, []
    for time_ms, message in sorted(clock(50) + notes([(n / 4, 0.2, 60 + n % 12) for n in range(200)])):
        struck = is_note_on(message)
        time.sleep(0.02 * struck)
        before_s = time.thread_time()
        engine.receive(time_ms, message)
        engine.advance(time_ms)
        used_ms += [(time.thread_time() - before_s) * 1000] * struck
    return median(used_ms)


def live(bench):
    """--lookahead live"""
    script = scale(bench.seconds)
    with JackServer() as server, Daemon(server, "--lookahead", "live", "--preset", "deadpan") as daemon:
        wrong, figures = errors(recorded(server, daemon.name, script), rig.delayed(script, 0))
        bench.show("deadpan, in the same period", figures, not wrong)
    figures = "{:.3f} ms a note; in freewheel, with warm caches, {:.3f} ms"
    with JackServer(SHORT_PERIOD) as server:
        with Process([*PEERS, "thru", name := unique("thru")], server.env) as peer:
            peer.wait_for("ready")
            bench.show("plain Python thru", figures.format(*note_cost_ms(server, name, script)))
        for preset in ("deadpan", "natural"):
            with Daemon(server, "--lookahead", "live", "--preset", preset) as daemon:
                cold_ms, warm_ms = note_cost_ms(server, daemon.name, script)
            bench.show(preset, figures.format(cold_ms, warm_ms))
            bench.show(f"{preset}, the engine's part of that", f"{engine_ms(preset):.2f} ms of CPU")


def load(bench):
    """Notes on 16 channels with band, in real time"""
    programs = [(0, bytes((PROGRAM | channel, BAND[channel % len(BAND)]))) for channel in CHANNELS]
    with JackServer() as server:
        for rate in (PERFORMED, PASSED, FLOOD):
            step_ms = 1000 / rate
            notes = [
                event
                for step in range(int(min(bench.seconds, 10) * rate))
                for event in note(step * step_ms, 40, 24 + step // 16 * 7 % 80, channel=step % 16)
            ]
            with Daemon(server, "--preset", "band") as daemon:
                script = rig.with_clock(programs + notes, 2 * min(bench.seconds, 10))
                host = recorded(server, daemon.name, script, tail_s=2, watch=[daemon.pid])
            lost, hung = len(notes) // 2 - len(note_ons(host.heard)), len(rig.left_down(host.heard))
            status = [line for line in daemon.lines if " notes | " in line][-1]
            unchanged, late = (
                int(found[1]) if (found := re.search(rf"(\d+) {word}", status)) else 0
                for word in ("unchanged", "late")
            )
            core = sum(used_ms for _, _, used_ms in host.periods) / 1000 / min(bench.seconds, 10)
            figures = (
                f"{lost} lost, {hung} hung, {unchanged} of {len(notes) // 2} unchanged"
                f"{' (overload reported)' * ('overload at' in daemon.output)}, {core:.0%} of a core"
                f", {late} late, {host.xruns} dropouts"
            )
            holds = (
                not hung and not (lost and rate < FLOOD) and not ((unchanged or late) and rate == PERFORMED)
            )
            bench.show(f"{rate} notes a second", figures, holds)


def processor_s(pid):
    return (
        sum(int(each.read_text().split()[0]) for each in Path(f"/proc/{pid}/task").glob("*/schedstat")) / 1e9
    )


def resident_mb(pid):
    """Without the JACK server's shared memory, which every client maps."""
    return (
        sum(map(int, re.findall(r"Rss(?:Anon|File):\s*(\d+)", Path(f"/proc/{pid}/status").read_text())))
        / 1024
    )


def footprint(bench):
    """Footprint of the daemon and its relay together"""
    with JackServer() as server:
        for preset in ("natural", "piano"):
            ready_s = []
            for _ in range(5):
                start_s = time.perf_counter()
                with Daemon(server, "--preset", preset):
                    ready_s.append(time.perf_counter() - start_s)
            bench.show(f"{preset}, ready", f"{median(ready_s):.2f} s of 1", median(ready_s) < 1)
            with Daemon(server, "--preset", preset) as daemon:
                rig.play(server, daemon.name, rig.song_script(rig.piece(64)))
                pids = daemon.pid, daemon.relay_pid
                time.sleep(2)
                before_s = sum(map(processor_s, pids))
                time.sleep(5)
                share, size_mb = (sum(map(processor_s, pids)) - before_s) / 5, sum(map(resident_mb, pids))
            bench.show(f"{preset}, idle", f"{share:.1%} of a core, of 2%", share < 0.02)
            bench.show(f"{preset}, resident after a piece", f"{size_mb:.0f} MB of 100", size_mb < 100)


def render(bench):
    """render"""
    if import_module("tests.bench.render_speed").main():
        bench.missed.append("render")


def faders(bench):
    """A moving control with 16 parts"""
    if import_module("tests.bench.faders").main():
        bench.missed.append("faders")


def memory(bench):
    """Memory over hours of virtual playing"""
    if import_module("tests.bench.memory").main():
        bench.missed.append("memory")


PARTS = {
    part.__name__: part for part in (timing, callback, timer, live, load, footprint, faders, render, memory)
}


@click.command(help=__doc__)
@click.argument("parts", nargs=-1, type=click.Choice(list(PARTS)))
@click.option("--seconds", default=20, show_default=True, help="The length of each run in real time.")
@click.option("--browser", is_flag=True, help="Open the load's two pages in Chromium, not as bare sockets.")
def main(parts, seconds, browser):
    compileall.compile_dir(ROOT / "bridge", quiet=1)  # as an installation does, and the peers' has
    with tempfile.TemporaryDirectory() as folder:
        os.environ.update({f"XDG_{name}_HOME": folder for name in ("CONFIG", "STATE")})
        bench = Bench(seconds, Path(folder), browser)
        print(
            f"{os.cpu_count()} cores, load average {os.getloadavg()[0]:.1f}, Python {sys.version.split()[0]}"
        )
        for name in parts or PARTS:
            print(PARTS[name].__doc__, flush=True)
            PARTS[name](bench)
    sys.exit(f"missed: {'; '.join(bench.missed)}" if bench.missed else 0)


if __name__ == "__main__":
    main()

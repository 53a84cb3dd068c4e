"""The programs that speed.py sets beside the daemon, each run as `python -m tests.bench.peers NAME ...`."""

import json
import signal
import sys
import time
from queue import SimpleQueue

import jack
import rtmidi

DELAY_S = 0.08
TIMED_STEP_MS, TIMED_START_MS = 25.0, 1000.0


def delay(name):
    """The plain way to delay MIDI with python-rtmidi: stamp, sleep, send."""
    waiting = SimpleQueue()
    source = rtmidi.MidiIn(rtmidi.API_UNIX_JACK, f"{name}-in")
    target = rtmidi.MidiOut(rtmidi.API_UNIX_JACK, f"{name}-out")
    source.set_callback(lambda event, _: waiting.put((time.perf_counter() + DELAY_S, event[0])))
    source.open_virtual_port("in")
    target.open_virtual_port("out")
    while True:
        due_s, message = waiting.get()
        time.sleep(max(due_s - time.perf_counter(), 0))
        target.send_message(message)


def thru(name):
    """The least that a JACK client in Python can do with a note: copy it, inside the callback."""
    client = jack.Client(name, no_start_server=True)
    source, target = client.midi_inports.register("in"), client.midi_outports.register("out")

    @client.set_process_callback
    def copy(_):
        target.clear_buffer()
        for offset, message in source.incoming_midi_events():
            target.write_midi_event(offset, message)

    with client:
        print("ready", flush=True)
        signal.pause()


def _sender(name):
    port = rtmidi.MidiOut(rtmidi.API_UNIX_JACK, name)
    port.open_virtual_port("out")
    return port.send_message


def bare_loop(name, seconds):
    """Sleep and send, with nothing else in the process. Prints how late each message was, in ms."""
    send, late_ms, start_s = _sender(name), [], time.perf_counter() + TIMED_START_MS / 1000
    for step in range(int(float(seconds) * 1000 / TIMED_STEP_MS)):
        due_s = start_s + step * TIMED_STEP_MS / 1000
        time.sleep(max(due_s - time.perf_counter(), 0))
        send(b"\x90\x3c\x00")
        late_ms.append((time.perf_counter() - due_s) * 1000)
    print("late", json.dumps(late_ms), flush=True)


def timer_path(name, seconds, preset):
    """The whole daemon on its timer path, with each message's time noted as it goes by."""
    from agogic.choices import Choices
    from agogic.control.options import ControlOptions
    from agogic.daemon.daemon import Daemon
    from agogic.engine.setup import Setup
    from agogic.ports.timer_backend import TimerBackend

    send, due_ms, sent_ms = _sender(name), [], []

    class Timed(TimerBackend):
        def start(self, runner):
            advance = runner.advance

            def noted(*times_ms):
                due = advance(*times_ms)
                due_ms.extend(time_ms for time_ms, _, _ in due)
                return due

            runner.advance = noted
            super().start(runner)

    def send_and_stamp(message, _):
        send(message)
        sent_ms.append(daemon.link.now_ms())

    path = Timed(send_and_stamp)
    with Daemon(Choices(preset, None, {}, Setup()), path, ControlOptions(port=0)) as daemon:
        daemon.announce()
        time.sleep(TIMED_START_MS / 1000)
        for step in range(int(float(seconds) * 1000 / TIMED_STEP_MS)):
            path.receive(bytes((0x90, 60 + step // 2 * 5 % 12, 0 if step % 2 else 80)))
            time.sleep(TIMED_STEP_MS / 1000)
        time.sleep(0.5)
        daemon.say(f"late {json.dumps([sent - due for due, sent in zip(due_ms, sent_ms, strict=True)])}")
        daemon.serve()


if __name__ == "__main__":
    peers = {"delay": delay, "thru": thru, "bare-loop": bare_loop, "timer-path": timer_path}
    peers[sys.argv[1]](*sys.argv[2:])

"""Real Ardour in real time, and what of MIDI and automation gets through it."""

from time import sleep

from agogic import midi
from tests.plugin.ardour import Ardour, clicks_in
from tests.plugin.rig import CHANGING, Computer, build_rig, scale
from tests.rig.compare import disagreements, rendered, struck

END_BEAT, LOOP = 29, (4, 24.5)
FOUR_BARS_ON = 71  # the key four bars after the locate and the loop's start
MESSAGES = {
    "controller": b"\xb0\x01\x40",
    "pitch bend": b"\xe0\x11\x50",
    "key pressure": b"\xa0\x25\x33",
    "channel pressure": b"\xd0\x44",
    "program change": b"\xc0\x05",
    "system exclusive": b"\xf0\x7d\x01\x02\xf7",
}
ON_ONE_SAMPLE = [b"\xb0\x65\x00", b"\xb0\x64\x00", b"\xb0\x06\x0c"]


def measure(folder):
    built = build_rig(folder, ["-O2"])
    trials = [(CHANGING, _playing(preset)) for preset in ("deadpan", "swing", "band")]
    others = [(1.1 + place / 10, message) for place, message in enumerate(MESSAGES.values())]
    trials.append((scale(16, others=others + [(2.1, message) for message in ON_ONE_SAMPLE]), _carrying))
    for number, (song, trial) in enumerate(trials):
        computer = Computer(built, folder / f"computer-{number}")
        try:
            with Ardour(computer, song, LOOP) as ardour:
                yield from trial(ardour, computer)
        finally:
            computer.close()


def _playing(preset):
    def trial(ardour, computer):
        ardour.choose(preset)
        flags = (f"--preset={preset}", "--lookahead=80", f"--set=player={ardour.player()}")
        expected = {note.pitch: note for note in rendered(CHANGING, computer.folder, *flags)}

        def row(label, tracks, from_key=0):
            """Below `from_key` a note may differ."""
            notes = _in_song_time(*tracks)
            if preset == "deadpan":
                wrong = [note for note in _from_grid(*tracks) if abs(note.start_ms) > 1e-6]
            else:
                wrong = [note for note in notes if disagreements([note], [expected[note.pitch]])]
            keys = sorted({note.pitch for note in wrong})
            figure = f"{len(notes) - len(wrong)} of {len(notes)}" + (f", not keys {keys}" if keys else "")
            return f"{preset}, {label}", figure, len(notes) > 30 and max(keys, default=-1) < from_key

        def played(start, seconds):
            ardour.heard()
            start()
            sleep(seconds)
            tracks = ardour.heard()
            ardour.do("s:request_stop(false, false, UI)")
            sleep(5)  # two bars, in which any time that was taken is paid back
            return tracks

        def from_the_top():
            ardour.locate(0, rolling=True)

        def locate_while_rolling():
            ardour.locate(28, rolling=True)
            sleep(0.4)
            ardour.locate(4, rolling=True)

        def loop():
            ardour.do("s:request_play_loop(true, false)")

        # `band` remembers what it has found the track to be, which a file's first bars have yet to show.
        settled_key = FOUR_BARS_ON if preset == "band" else 0
        yield row("export before any playing", clicks_in(ardour.export(END_BEAT)), from_key=128)
        yield row("first pass from the start", played(from_the_top, 16.5), from_key=128)
        yield row("second pass from the start", played(from_the_top, 16.5), settled_key)
        yield row("after a locate", played(locate_while_rolling, 14.5), settled_key)
        yield row("twice round a loop", played(loop, 23), settled_key)
        first, second = ardour.export(END_BEAT), ardour.export(END_BEAT)
        yield row("export", clicks_in(first))
        yield (
            f"{preset}, two exports",
            "identical" if (first == second).all() else "differ",
            (first == second).all(),
        )

    return trial


def _passes(played, plain):
    """Each note that ended on both tracks, as played and as the plain track had it."""
    ends = [
        [at for at, (_, message) in enumerate(track) if midi.is_note_off(message)]
        for track in (played, plain)
    ]
    count = min(map(len, ends))
    tracks = (
        struck(_ended(track[: end[count - 1] + 1])) for track, end in zip((played, plain), ends, strict=True)
    )
    return list(zip(*tracks, strict=True))


def _ended(track):
    last_ends = {message[1]: at for at, (_, message) in enumerate(track) if midi.is_note_off(message)}
    return [event for at, event in enumerate(track) if at <= last_ends.get(event[1][1], -1)]


def _shifted(note, by_ms):
    return note._replace(start_ms=note.start_ms + by_ms, end_ms=note.end_ms + by_ms)


def _from_grid(played, plain):
    return [_shifted(note, -written.start_ms) for note, written in _passes(played, plain)]


def _in_song_time(played, plain):
    tempo = CHANGING.tempo_map()
    return [_shifted(note, tempo.ms_at((note.pitch - 36) / 2)) for note in _from_grid(played, plain)]


def _carrying(ardour, computer):
    ardour.choose("deadpan")
    ardour.export(9)
    played, plain = ardour.messages("part"), ardour.messages("plain")
    for name, message in MESSAGES.items():
        written, passed = (
            [frame for frame, data in track if data[:2] == message[:2]] for track in (plain, played)
        )
        yield name, f"{passed[0] - written[0]} samples off" if passed else "lost", bool(written)
    orders = [[message for _, message in track if message in ON_ONE_SAMPLE] for track in (played, plain)]
    kept = "in order" if orders[0] == orders[1] else "in another order"
    yield "three controllers on one sample", f"{len(orders[0])} of {len(orders[1])}, {kept}", True

    # Swing is switched on at a note that it moves.
    for early_ms in (0, 70, 80, 100):
        ardour.automate("Swing", [(0, 50), (4.5 - early_ms / 500, 75)])
        notes = _from_grid(*clicks_in(ardour.export(9)))
        first = next(note.pitch - 36 for note in notes if note.start_ms > 100)
        yield f"automation drawn {early_ms} ms before a note", "moves it" if first == 9 else "misses it", True

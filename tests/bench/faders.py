"""What a moving control costs the timing thread, with 16 parts. Run: python -m tests.bench.faders"""

import sys
from itertools import cycle
from statistics import median
from time import thread_time

from agogic.api.presets import style_of
from agogic.clock.timeline import Timeline
from agogic.engine.commands import SetValue, SetValues
from agogic.engine.engine import Engine
from agogic.engine.setup import Setup
from agogic.engine.style_mixer import StyleMixer
from agogic.style.style import Style

MOST_MS, MOVES = 0.3, 200
PLAYERS = ("piano", "bass", "guitar", "strings", "winds", "synth", "drums", "natural")
CONTROLS = {
    "amount": ["amount"],
    "a rule's fader": ["high-loud/k"],
    "one part's fader": ["part/channel-2/amount"],
    "the emotion pad": ["emotion/activity", "emotion/valence"],
}


def cpu_ms(action, *arguments):
    before_s = thread_time()
    action(*arguments)
    return (thread_time() - before_s) * 1000


def costs_ms(style, paths):
    """Of obeying a move, and of a step of its glide, which each note that falls in the glide takes."""
    engine, mixer = Engine(Setup(), style, Timeline()), StyleMixer(style, lambda _: None)
    moves_ms, steps_ms = [], []
    for step in range(MOVES):
        moves, now_ms = tuple(SetValue(path, 0.1 + step / 300) for path in paths), 20.0 * step
        moves_ms.append(cpu_ms(engine.command, SetValues(moves), now_ms))
        mixer.set_values(moves, now_ms)
        steps_ms.append(cpu_ms(lambda ms: mixer.mix(ms)[0][0].for_key(1, 60).hooks(True, False), now_ms + 10))
    return median(moves_ms), median(steps_ms)


def main():
    parts = {str(channel): player for channel, player in zip(range(1, 17), cycle(PLAYERS))}
    style, missed = style_of("natural", None, None, parts), False
    for name, paths in CONTROLS.items():
        move_ms, step_ms = costs_ms(style, paths)
        live = dict.fromkeys(paths, 0.5)
        afresh_ms = median(cpu_ms(Style, style.preset, live) for _ in range(MOVES // 10))
        print(
            f"{name}: {move_ms:.2f} ms a move, {move_ms / afresh_ms:.2f} of compiling the preset afresh; "
            f"{step_ms:.2f} ms a step of its glide"
        )
        missed |= max(move_ms, step_ms) > MOST_MS
    return missed


if __name__ == "__main__":
    sys.exit(main())

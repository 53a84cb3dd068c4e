"""Two bars of hi-hat, swung message by message: python swung_hi_hat.py"""

from math import inf

import mido

import agogic

BPM = 96
EIGHTH_MS = 30_000 / BPM

player = agogic.Humanizer("swing", lookahead_ms=80)
player.position(0, beat=0.0, bpm=BPM)


def play_until(time_ms):
    for due_ms, message in player.advance(time_ms):
        print(f"{due_ms:7.1f} ms  {message}")  # or send it to a port


for step in range(16):
    time_ms = step * EIGHTH_MS
    play_until(time_ms)
    if step == 8:
        player.set(time_ms, "amount", 0.5)
    player.send(time_ms, mido.Message("note_on", channel=9, note=42, velocity=80))
    player.send(time_ms + 50, mido.Message("note_off", channel=9, note=42))
play_until(inf)

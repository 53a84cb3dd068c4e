"""Exports from real Ardour. Playing in real time is measured by tests/bench/plugin/."""

import numpy as np

from tests.plugin.ardour import Ardour, clicks_in
from tests.plugin.rig import CHANGING, Computer, build_rig, eventually
from tests.rig.compare import disagreements, rendered, struck

PRESETS = ("swing", "band")
END_BEAT = 29
ON_A_CHANGE = (52, 64, 71)  # keys: Ardour tells of a new metre or tempo a lookahead after these


def test_exports_equal_the_file_and_each_other_and_survive_reopening(tmp_path):
    computer = Computer(
        build_rig(tmp_path, ["-O0"]), tmp_path / "computer"
    )  # Ardour cannot load a sanitized one
    try:
        with Ardour(computer, CHANGING) as ardour:
            ardour.choose("deadpan")
            played, plain = clicks_in(ardour.export(END_BEAT))
            assert played == plain and len(plain) == 2 * 56 and plain[0][0] == 0

            player = ardour.player()
            for preset in PRESETS:
                ardour.choose(preset)
                first = ardour.export(END_BEAT)
                flags = (f"--preset={preset}", "--lookahead=80", f"--set=player={player}")
                differing = disagreements(struck(clicks_in(first)[0]), rendered(CHANGING, tmp_path, *flags))
                assert {note.pitch for note, _ in differing} <= set(ON_A_CHANGE)
                assert np.array_equal(ardour.export(END_BEAT), first)

            computer.osc("track/part/accent/depth", 30.0)
            computer.osc("track/part/amount", 1.5)
            eventually(lambda: ardour.get("Amount") == 1.5)
            ardour.set("Lookahead", 1)
            assert ardour.get("Lookahead") == 1
            # Ardour takes up a new latency in its own time, and an export before that lacks its start.
            eventually(lambda: ardour.do("return s:worst_latency_preroll()") == "19200")
            before = ardour.export(END_BEAT)
            ardour.reopen()
            assert np.array_equal(ardour.export(END_BEAT), before) and not np.array_equal(before, first)
    finally:
        computer.close()

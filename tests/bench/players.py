"""The factory presets beside recorded players: python -m tests.bench.players [PRESET...]"""

import sys
from typing import NamedTuple

from agogic.engine.setup import LOOKAHEADS_MS, WHOLE_FILE, Setup
from agogic.presets.library import load_preset
from agogic.style.style import Style
from tests.bench.likeness import humanizer, load_corpus, measure, preset_performer, report
from tests.support import DATA

CORPORA = DATA / "performances"
SETUPS = {name: Setup(ms) for name, ms in LOOKAHEADS_MS.items()} | {"lead": Setup(WHOLE_FILE, lead=True)}
NOISE_OFF = {"variation": 0.0}


class Trial(NamedTuple):
    preset: str
    corpus: str
    setup: str
    where: dict[str, str] | None = None
    values: dict[str, float] | None = None


TRIALS = [
    Trial("natural", "asap", "tight"),
    Trial("natural", "asap", "tight", values=NOISE_OFF),
    Trial("natural", "vienna4x22", "tight", {"split": "all"}),
    Trial("natural", "pop909", "tight"),
    Trial("pop", "pop909", "tight"),
    *(Trial("piano", "asap", setup) for setup in ("live", "tight", "studio", "lead")),
    Trial("piano", "asap", "studio", values=NOISE_OFF),
    Trial("piano", "giantmidi", "studio"),
    *(Trial("drums", "groove", setup) for setup in ("live", "tight")),
    Trial("drums", "groove", "tight", values=NOISE_OFF),
    Trial("guitar", "guitarset", "studio", {"mode": "comp"}),
    Trial("jazz", "wjazzd", "studio"),
    *(Trial("jazz", "jtd", "studio", {"instrument": name}) for name in ("piano", "bass", "drums")),
]


def main(presets):
    if not CORPORA.is_dir():
        return "It needs the reference data; set AGOGIC_TEST_DATA."
    for preset, corpus, setup, where, values in TRIALS:
        if preset in presets or not presets:
            pieces = load_corpus(CORPORA / corpus, **where or {})
            performer = preset_performer(Style(load_preset(preset), values or {}), SETUPS[setup])
            title = (
                f"{preset}, {setup}, {values or 'as shipped'}: {corpus} {where or ''}, {len(pieces)} pieces"
            )
            report(title, measure(pieces, performer))
    for corpus in () if presets else ("asap", "groove"):
        report(f"random humanizer: {corpus}", measure(load_corpus(CORPORA / corpus), humanizer()))
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))

"""Each rule against what Director Musices made of the same notes, chords and phrase marks."""

import numpy as np
import pytest

from agogic.engine.setup import WHOLE_FILE, Setup
from agogic.files.render import render
from agogic.listening import TUNE, comma_weight
from agogic.listening.scope import all_onsets
from tests.bench.styles import notes_of
from tests.listening.music import read_rows, read_score, style_of
from tests.models.rules.hooks import shape
from tests.support import data

MELODIES = ("bach-sarabande", "berwald", "brahms", "chopin-mazurka", "ekorrn", "synthetic")
CASES = {
    "high-loud-k1": ("high-loud", {"k": 1}),
    "melodic-charge-k1": ("melodic-charge", {"k": 1}),
    "melodic-charge-k2": ("melodic-charge", {"k": 2}),
    "harmonic-charge-k1": ("harmonic-charge", {"k": 1}),
    "chromatic-charge-k1": ("chromatic-charge", {"k": 1}),
    "duration-contrast-k1": ("duration-contrast", {"k": 1}),
    "duration-contrast-k-2": ("duration-contrast", {"k": -2}),
    "duration-contrast-art-k1": ("duration-contrast-articulation", {"k": 1}),
    "faster-uphill-k1": ("faster-uphill", {"k": 1}),
    "leap-tone-duration-k1": ("leap-duration", {"k": 1}),
    "leap-articulation-k1": ("leap-articulation", {"k": 1}),
    "double-duration-k1": ("double-duration", {"k": 1}),
    "social-duration-care-k1": ("social-duration-care", {"k": 1}),
    "inegales-k1": ("kth-inegales", {"k": 1}),
    "swing-k1": ("ensemble-swing", {"k": 1}),
    "punctuation-k1": ("punctuation", {"k": 1}),
    "punctuation-k2": ("punctuation", {"k": 2}),
    "punctuation-nochords-k1": ("punctuation", {"k": 1}),
    "phrase-arch-level5-k1.5": ("phrase-arch", {"k": 1.5, "turn": 0.3, "next": 1.3, "amp": 2}),
    "phrase-arch-level6-k1": ("subphrase-arch", {"k": 1, "turn-note": 2}),
    "phrase-arch-level6-k-1": (
        "subphrase-arch",
        {"k": -1, "amp": 2, "last": 0.2, "next": 1.3, "second-next": 1.6, "acc": 0.5, "power": 3},
    ),
    "phrase-articulation-k1": ("phrase-articulation", {"k": 1}),
    "final-ritard-k1": ("final-ritardando", {"k": 1}),
    "final-ritard-q2-k2": ("final-ritardando", {"k": 2, "q": 2}),
    "score-legato-k1": ("score-legato", {"k": 1, "notes": "marked"}),
    "score-legato-k2.7": ("score-legato", {"k": 2.7, "notes": "marked"}),
    "score-staccato-k1": ("score-staccato", {"k": 1, "notes": "marked"}),
    "score-staccato-k3": ("score-staccato", {"k": 3, "notes": "marked"}),
    "repetition-articulation-k1": ("repetition-articulation", {"k": 1}),
    "overall-articulation-k1": ("overall-articulation", {"k": 1}),
}


def load(melody, case):
    music, rows, cues = read_score(data("kth", "cases", melody, "input.csv"))
    if "nochords" in case:
        del cues["chord"]
    model, values = CASES[case]
    return music, rows, style_of({f"{model}/{name}": value for name, value in values.items()}, cues)


def expected(melody, case, music, rows):
    """For each note: the time to the next one, the gap before its written end, and its level."""
    path = data("kth", "cases", melody) / f"{case}.csv"
    unchanged = [
        {
            "pitch": r["pitch"],
            "ioi_ms": float(r["duration_beats"]) * 60_000 / music.bpm,
            "offtime_ms": 0,
            "level_db": 0,
        }
        for r in rows
    ]
    notes = []
    for row in read_rows(path) if path.exists() else unchanged:
        if row["pitch"]:
            ms = float(row["ioi_ms"])
            notes.append([ms, ms - float(row["offtime_ms"]), float(row["level_db"]), False])
        elif notes:
            notes[-1][0] += float(row["ioi_ms"])
            notes[-1][3] = True
    if (melody, case) == ("synthetic", "duration-contrast-art-k1"):
        for note in notes[8:]:  # a fault of the original: after a staccato note its rule stays off
            note[1] -= 4.5 * np.interp(note[1], (30, 200, 400, 600), (0, 11, 7, 0))
    return np.array(notes, float).T


@pytest.mark.parametrize("case", CASES)
@pytest.mark.parametrize("melody", MELODIES)
def test_rule_matches_director_musices(melody, case):
    music, rows, style = load(melody, case)
    to_next, sounding, level_db, resting = expected(melody, case, music, rows)
    start, length = np.array([note[:2] for note in music.notes]).T * 60_000 / music.bpm
    stretch, start_delay, end_delay, our_level_db, _ = np.array(shape(music, style))
    assert our_level_db == pytest.approx(level_db, abs=0.01)
    assert np.diff(start + start_delay) + stretch[:-1] == pytest.approx(to_next[:-1], abs=0.1)
    ours = length + stretch - start_delay + end_delay
    # One stretch covers a note and the rest after it, so there only their sum is defined.
    defined = ~(resting.astype(bool) & (stretch != 0))
    assert ours[defined] == pytest.approx(sounding[defined], abs=0.1)


@pytest.mark.parametrize("case", CASES)
@pytest.mark.parametrize("melody", ["ekorrn", "synthetic"])
def test_a_render_in_lead_plays_what_the_rule_asks(melody, case):
    music, rows, style = load(melody, case)
    to_next, sounding, level_db, resting = expected(melody, case, music, rows)
    notes = np.sort(notes_of(render(music.song(), style, Setup(WHOLE_FILE, lead=True))), order="ms")
    assert np.diff(notes["ms"]) == pytest.approx(to_next[:-1], abs=0.1)
    assert (notes["end_ms"] - notes["ms"])[resting == 0] == pytest.approx(sounding[resting == 0], abs=0.1)
    assert notes["velocity"] == pytest.approx(64 * 10 ** (level_db / 40), abs=0.55)


@pytest.mark.parametrize("case", ["punctuation-k1", "punctuation-nochords-k1"])
@pytest.mark.parametrize("melody", MELODIES)
def test_comma_weights_match(melody, case):
    music, _, style = load(melody, case)
    scene = style.everyone.scene(1, False, music.bars)
    theirs = [
        float(r["weight"] or 0) for r in read_rows(data("kth", "cases", melody, f"{case}.csv")) if r["pitch"]
    ]
    ours = [comma_weight(TUNE.at(onset), scene) for onset in all_onsets(music.sheet())]
    assert ours == pytest.approx(theirs, abs=0.01)


def test_every_file_of_expected_values_is_used():
    assert {path.stem for path in data("kth", "cases").glob("*/*.csv")} == {
        *CASES,
        "input",
        "default-palette-k1",
    }

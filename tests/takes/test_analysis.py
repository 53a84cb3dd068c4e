import json

import pytest

from agogic.cli.analyse import command
from agogic.errors import AgogicError
from agogic.files.smf import write_midi
from agogic.models.parameters import Length
from agogic.presets.library import load_preset
from agogic.presets.preset import Cue, Date, Preset
from agogic.takes.align import align
from agogic.takes.analysis import analyse
from agogic.takes.joins import joins_of
from agogic.takes.plane import CORNERS
from agogic.takes.replay import Replay
from agogic.takes.take import read_take
from tests.support import agogic
from tests.takes.material import minuet, song, take
from tests.takes.trials import recovery_errors, rendered

SCORE = minuet()
RULES = {
    "high-loud/k": 0.8,
    "melody-emphasis/k": 1.2,
    "melody-lead/k": 1.5,
    "duration-contrast/k": 1.5,
    "phrase-arch/k": 0.6,
    "phrase-arch/amp": 3.0,
    "final-ritardando/k": 0.6,
    "overall-articulation/k": 0.4,
    "repetition-articulation/k": 1.0,
}


@pytest.mark.parametrize("lead", [False, True])
def test_the_weights_of_a_noiseless_preset_are_recovered_from_its_render(lead):
    preset = Preset("rules", values=RULES)
    analysis = analyse(align(rendered(SCORE, preset, lead), SCORE))
    errors = recovery_errors(SCORE, preset, analysis)
    assert len(errors) == 10
    assert max(errors.values()) < 0.1, errors
    assert [path for path in analysis.values if path.endswith("/k") and path not in RULES] == []
    assert min(analysis.explained.values()) > 0.98
    assert analysis.mode == ("lead" if lead else "follow")


def test_swing_and_a_tempo_curve_are_recovered():
    curve = Cue(Date(1), {"change": -30.0, "shape": 2.0}, Date(8, 2))
    preset = Preset("bent", values={"rubato/swing": 60.0, "tempo/speed": 80.0}, cues={"tempo": (curve,)})
    values = analyse(align(rendered(SCORE, preset, lead=True), SCORE)).values
    paths = ("rubato/swing", "tempo/speed", "tempo/change", "tempo/shape")
    assert [values[path] for path in paths] == pytest.approx([60, 80, -30, 2], rel=0.03)
    assert values["rubato/frame"] == Length(1)


@pytest.mark.parametrize(("corner", "name"), CORNERS.items())
def test_each_emotion_lies_in_its_own_quadrant(corner, name):
    point = analyse(align(rendered(SCORE, load_preset(name)), SCORE)).emotion
    assert (point.activity * corner[0] > 0.2, point.valence * corner[1] > 0.2) == (True, True), point
    assert point.quadrant == name


def test_a_quantised_take_has_nothing_to_explain():
    plain = take([(note.start_ms, note.length_ms, note.pitch, 110) for note in minuet(3).notes])
    analysis = analyse(align(plain))
    assert (analysis.values, set(analysis.explained.values())) == ({}, {None})
    assert analysis.emotion.quadrant == "neutral"


def test_too_short_a_take_is_refused():
    with pytest.raises(AgogicError, match="too short"):
        analyse(align(take([(0, 100, 60), (500, 100, 62)])))


def test_the_command_writes_a_page_json_and_a_preset_that_plays_like_the_take(tmp_path):
    score = minuet(4)
    played = rendered(score, {"high-loud/k": 1.0, "rubato/swing": 58.0})
    write_midi(tmp_path / "R&B.mid", played.song)
    write_midi(tmp_path / "score.mid", score.song)
    done = agogic("analyse", "R&B.mid", "--score", "score.mid", "--save", "me.xml", "--json", cwd=tmp_path)
    found = json.loads(done.stdout)
    assert (found["version"], found["notes"]["matched"]) == (1, len(score.notes))
    assert found["parameters"]["rubato/swing"] == pytest.approx(58, abs=0.2)
    page = (tmp_path / "R&B-analysis.html").read_text("utf-8")
    assert ("R&B" in page, "R&amp;B" in page, "high-loud" in page) == (False, True, True)
    agogic("render", "score.mid", "again.mid", "--preset", "me.xml", cwd=tmp_path)
    again = read_take(tmp_path / "again.mid").notes
    for field in ("start_ms", "velocity"):
        assert [getattr(n, field) for n in again] == pytest.approx(
            [getattr(n, field) for n in played.notes], abs=1
        )


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (("--json", "other.MID"), "a name for a MIDI file"),
        (("--report", "nowhere/page.html"), "no such folder"),
        (("--report", "a.xml", "--save", "a.xml"), "two results"),
    ],
)
def test_the_command_refuses_a_bad_place_for_a_result(tmp_path, monkeypatch, words, cause):
    write_midi(tmp_path / "take.mid", song([(0, 100, 60)]))
    monkeypatch.chdir(tmp_path)
    with pytest.raises(AgogicError, match=cause):
        command.main(["take.mid", *words], standalone_mode=False)


def test_a_take_far_from_its_scores_tempo_is_given_a_tempo_of_its_own():
    score = minuet(2)
    slow = take([(6 * note.start_ms, 6 * note.length_ms, note.pitch) for note in score.notes])
    analysis = analyse(align(slow, score))
    assert (analysis.values["tempo/bpm"], analysis.fitted.bpm) == pytest.approx((20, 20), rel=0.01)
    assert analysis.emotion.quadrant == "neutral"


def scale(lengths_ms, pace_ms=500):
    pitches = [60, 62, 64, 65, 67, 67, 69, 71, 72]
    return take([(pace_ms * i, lengths_ms[i % len(lengths_ms)], pitch) for i, pitch in enumerate(pitches)])


def test_key_overlap_and_detachment_are_told_apart_and_from_repeated_keys():
    joins = joins_of(align(scale([450, 540]), scale([500])))
    assert joins == {"overlap": (4, 40, 0.08), "detachment": (3, 50, 0.1), "repetition": (1, 50, 0.1)}


def test_a_pupil_is_drawn_beside_a_model(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    for name, each in {"pupil": scale([300]), "A&B": scale([660, 660, 660, 660, 500], 600)}.items():
        write_midi(f"{name}.mid", each.song)
    command.main(["pupil.mid", "--beside", "A&B.mid", "--json", "found.json"], standalone_mode=False)
    found = json.loads((tmp_path / "found.json").read_text())
    assert found["joins"]["detachment"] == {"count": 7, "ms": 200, "ratio": 0.4}
    assert (found["beside"]["bpm"], found["beside"]["joins"]["overlap"]["ms"]) == (100, 60)
    assert "A&B.mid:\n  Tempo: 100 bpm" in capsys.readouterr().out
    page = (tmp_path / "pupil-analysis.html").read_text("utf-8")
    assert (page.count('<path class="beside"'), "A&B" in page, "A&amp;B" in page) == (
        4,
        False,
        True,
    )


@pytest.mark.parametrize(("name", "lead"), [("natural", False), ("romantic", False), ("romantic", True)])
def test_the_sketch_keeps_close_to_the_engine_and_spares_it_the_search(name, lead):
    preset, plays = load_preset(name), []
    values = {path: value for path, value in preset.values.items() if not path.startswith("imprecision")}
    alignment = align(rendered(SCORE, values, lead), SCORE)
    replay = Replay(alignment, lambda: None)
    assert min(replay.explained(replay.sketch(values, lead, values)).values()) > 0.9
    analyse(alignment, lambda: plays.append(1))
    assert len(plays) <= 5

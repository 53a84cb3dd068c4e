import numpy as np
import pytest

from agogic.cli.reshape import command
from agogic.errors import AgogicError
from agogic.files.smf import Event, MidiFile, encode_midi, parse_midi, write_midi
from agogic.presets.library import load_preset
from agogic.takes.align import align
from agogic.takes.expression_map import ExpressionMap
from agogic.takes.structure import LEVELS
from agogic.takes.take import Recording, read_take
from agogic.takes.transfer import Transfer
from tests.support import agogic
from tests.takes.material import minuet, take
from tests.takes.trials import loudness_agreement, onset_times, rendered

THEME = minuet()
PLAYED = rendered(THEME, load_preset("romantic"), lead=True, **{"tempo/speed": 80.0})
BAR_LINES = range(0, 24, 3)


def transferred(music, like=PLAYED, score=THEME, level="bar", **options):
    song = Transfer(music, ExpressionMap(align(like, score), level), **options).song()
    return Recording.of(parse_midi(encode_midi(song)))


def beats(starts_ms, length_ms=500, velocities=(64,), **options):
    return take(
        [(ms, length_ms, 60 + i % 12, velocities[i % len(velocities)]) for i, ms in enumerate(starts_ms)],
        **options,
    )


def starts(recording):
    return pytest.approx([note.start_ms for note in recording.notes], abs=0.3)


@pytest.mark.parametrize("level", LEVELS)
def test_a_take_on_its_own_score_comes_back(level):
    truth, result = align(PLAYED, THEME), align(transferred(THEME, level=level), THEME)
    wanted, found = onset_times(truth), onset_times(result)
    step = {"beat": 0.25, "bar": 1, "phrase": 3}[level]
    assert max(abs(found[beat] - ms) for beat, ms in wanted.items() if beat % step == 0) < 0.5
    assert level == "beat" or max(abs(found[beat] - ms) for beat, ms in wanted.items()) > 2
    assert loudness_agreement(truth, result) > 0.99


@pytest.mark.parametrize("level", LEVELS)
def test_a_variation_in_another_metre_tempo_and_division_gets_the_themes_bars(level):
    triplets = beats([400 * n / 3 for n in range(8 * 12)], 133, ms_per_beat=400).song
    coarse = [[Event(round(tick * 24 / triplets.division), data) for tick, data in triplets.tracks[0]]]
    result = transferred(Recording.of(MidiFile(0, 24, coarse)), level=level)
    wanted = onset_times(align(PLAYED, THEME))
    assert [note.start_ms for note in result.notes[::12]] == pytest.approx(
        [wanted[b] for b in BAR_LINES], abs=0.5
    )


@pytest.mark.parametrize(
    ("mix", "second_ms", "velocity", "length_ms"), [(0, 500, 40, 500), (0.5, 600, 49, 450), (1, 700, 60, 350)]
)
def test_mix_says_how_much(mix, second_ms, velocity, length_ms):
    like = beats(range(0, 5600, 700), 350, [96])
    first, second, *_ = transferred(
        beats(range(0, 4000, 500), 500, [40]), like, beats(range(0, 4000, 500)), mix=mix
    ).notes
    assert (second.start_ms, first.velocity, first.length_ms) == pytest.approx(
        (second_ms, velocity, length_ms), abs=0.3
    )


def test_a_pedalled_take_is_not_taken_for_staccato_and_an_overlap_does_not_grow_with_the_note():
    score, whole_notes = beats(range(0, 4000, 500)), beats([0, 2000], 2000)
    pedalled = beats(range(0, 4000, 500), 100, others=[(0, b"\xb0\x40\x7f")])
    assert transferred(whole_notes, pedalled, score).notes[0].length_ms == pytest.approx(2000)
    legato = beats(range(0, 4000, 500), 540)
    assert transferred(whole_notes, legato, score).notes[0].length_ms == pytest.approx(2040)


def test_which_bars_go_together():
    score, like = beats([0, 2000, 4000, 6000], 2000), beats([0, 1000, 3000, 6000], 900)
    assert starts(transferred(beats([2000, 4000]), like, score)) == [1000, 3000]  # it comes in later
    assert starts(transferred(beats([0, 2000]), like, score, from_bar=3)) == [0, 3000]
    assert starts(transferred(beats([16_000, 18_000]), like, score)) == [16_000, 17_000]
    twice = transferred(beats(range(0, 14_000, 2000)), like, score)
    assert starts(twice) == [0, 1000, 3000, 6000, 9000, 10_000, 12_000]
    counted_in = beats([4000, 4550, 5000, 5450, 6000], 400, [40, 80])
    result = transferred(beats(range(0, 2500, 500)), counted_in, None)
    assert starts(result) == [0, 550, 1000, 1450, 2000]
    assert [note.velocity for note in result.notes[:2]] == [46, 91]


def test_played_music_loses_its_own_rubato_when_its_score_is_given():
    score, like = beats(range(0, 4000, 500)), beats(range(0, 4800, 600))
    uneven = beats([0, 300, 900, 1200, 2000, 2300, 2500, 3100])
    assert starts(transferred(align(uneven, score), like, score)) == list(range(0, 4800, 600))


def test_the_saved_map_plays_like_the_file(tmp_path):
    write_midi(tmp_path / "theme.mid", THEME.song)
    write_midi(tmp_path / "take.mid", PLAYED.song)
    words = "reshape theme.mid out.mid --like take.mid --like-score theme.mid --level beat --save map.xml"
    done = agogic(*words.split(), cwd=tmp_path)
    assert "bars 1 to 8 played like take.mid from bar 1\n" in done.stdout, done.stderr
    preset = load_preset(str(tmp_path / "map.xml"))
    assert not preset.warnings
    file, live = read_take(tmp_path / "out.mid").notes, rendered(THEME, preset, lead=True).notes
    for field, within in (("start_ms", 2), ("velocity", 1)):
        assert [getattr(n, field) for n in live] == pytest.approx(
            [getattr(n, field) for n in file], abs=within
        )
    assert np.median([abs(a.length_ms - b.length_ms) for a, b in zip(file, live, strict=True)]) < 3


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("--like-score a.mid", "--like-score needs --like"),
        ("--like a.mid --scale-tempo 2", "--scale-tempo cannot go with --like"),
        ("--like a.mid --like-from 9", "has bars 1 to 8, and no bar 9"),
        ("--like a.mid --like-score out.mid", "one of the files being read"),
        ("--reference 0.5", "--reference needs --scale-lead"),
        ("--no-follow --scale-tempo 2", "--no-follow needs a voice"),
    ],
)
def test_flags_that_cannot_work_are_refused(tmp_path, monkeypatch, words, cause):
    monkeypatch.chdir(tmp_path)
    for name in ("a.mid", "out.mid"):
        write_midi(name, THEME.song)
    with pytest.raises(AgogicError, match=cause):
        command.main(["a.mid", "out.mid", *words.split()], standalone_mode=False)


def test_an_upbeat_at_the_very_start_does_not_delay_the_rest():
    score, like = beats([1750, 2000, 2500, 3000], 250), beats([0, 200, 900, 1600], 150)
    assert starts(transferred(score, like, score)) == [0, 200, 900, 1600]

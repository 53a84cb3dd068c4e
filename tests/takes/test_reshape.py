from collections import Counter

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from agogic.files.smf import encode_midi, parse_midi, read_midi, write_midi
from agogic.takes.align import align
from agogic.takes.calculus import MEASURES
from agogic.takes.reshape import Reshaping, reshape
from agogic.takes.structure import LEVELS, Structure
from agogic.takes.take import Recording, read_take
from tests.support import agogic
from tests.takes.material import invention, played, recordings, song, take, with_slips, written


def reshaped(performance, score=None, others=(), **how):
    """The notes by pitch, which the examples keep distinct."""
    result = reshape(align(take(performance, others), score and take(score)), Reshaping(**how))
    return {note.pitch: note for note in Recording.of(result).notes}


def starts(notes, *pitches):
    return pytest.approx([notes[pitch].start_ms for pitch in pitches or sorted(notes)], abs=0.06)


def line(times, length=200):
    return [(time, length, 60 + i) for i, time in enumerate(times)]


@pytest.mark.parametrize(("factor", "first"), [(2, 692.3), (1, 600), (0, 500), (-1, 400)])
@pytest.mark.parametrize(("level", "part_ms"), [("beat", 250), ("bar", 500), ("phrase", 2000)])
def test_tempo_in_a_sequence(level, part_ms, factor, first):
    score = line([0, part_ms, 2 * part_ms], part_ms)
    assert starts(reshaped(line([0, 600, 1000]), score, level=level, tempo=factor)) == [0, first, 1000]


def test_levels_above_keep_their_timing_and_levels_below_follow():
    score = line([0, 250, 500, 1000, 1500, 2000, 2500, 3000, 3500, 4000])
    performance = line([0, 480, 800, 1200, 1800, 2400, 2900, 3200, 3700, 4000])
    by_bar = [0, 360, 600, 1200, 1800, 2400, 2800, 3200, 3600, 4000]
    assert starts(reshaped(performance, score, level="bar", tempo=0)) == by_bar
    assert starts(reshaped(performance, score, level="beat", tempo=0), 60, 61, 62, 63) == [0, 400, 800, 1200]


def test_a_silent_bar_line_is_placed_between_the_beats_around_it():
    score, performance = line([0, 500, 1500, 2500, 3000]), line([0, 700, 1500, 2700, 3100])
    assert starts(reshaped(performance, score, tempo=0)) == [0, 525, 1575, 2600, 3100]


def test_a_beat_of_six_eight_is_three_eighths():
    assert Structure(take(line([0]), metre=(6, 8))).span("beat", 2) == (1.5, 3)


CHORD = [(0, 400, 48), (0, 400, 60), (0, 400, 72), (500, 400, 74)]


@pytest.mark.parametrize(
    ("factor", "delays"), [(2, [0, 20, 60]), (-1, [30, 20, 0]), (0, [0, 0, 0]), (20, [0, 200, 500])]
)
def test_chord_spread(factor, delays):
    performance = [(delay, *note[1:]) for delay, note in zip((0, 10, 30, 500), CHORD, strict=True)]
    assert starts(reshaped(performance, CHORD, spread=factor)) == [*delays, 500]


def test_a_moved_chord_keeps_its_spread_and_its_grace_note_its_distance():
    score = [(0, 500, 50), (500, 500, 48), (500, 500, 72), (1000, 500, 76)]
    performance = [(0, 400, 50), (530, 60, 74), (600, 300, 48), (620, 300, 72), (1000, 400, 76)]
    assert starts(reshaped(performance, score, tempo=0), 74, 48, 72) == [430, 500, 520]


@pytest.mark.parametrize("written_with_it", [[], [(500, 30, 74)]])
@pytest.mark.parametrize(("factor", "at"), [(2, 380), (0, 500), (-1, 560), (8, 20)])
def test_acciaccatura(written_with_it, factor, at):
    score = [(0, 250, 50), (250, 250, 52), (500, 500, 72), (1000, 500, 76)]
    assert starts(reshaped([*score, (440, 50, 74)], score + written_with_it, ornaments=factor), 74, 72) == [
        at,
        500,
    ]


@pytest.mark.parametrize(("factor", "length"), [(1, 100), (0, 75), (2, 133.3), (-1, 56.25)])
def test_appoggiatura(factor, length):
    score = [
        (0, 437.5, 70),
        (437.5, 62.5, 74),
        (500, 500, 72),
        (1000, 500, 76),
    ]  # its tempo is 5/8, the main's 5/6
    performance = [(0, 380, 70), (400, 90, 74), (500, 550, 72), (1100, 400, 76)]
    assert starts(reshaped(performance, score, ornaments=factor), 74, 72) == [500 - length, 500]


@pytest.mark.parametrize(("keep", "length"), [("proportion", 375), ("overlap", 350), ("duration", 450)])
def test_the_chosen_articulation_is_kept(keep, length):
    notes = reshaped(line([0, 600, 1000], 450), line([0, 500, 1000], 500), tempo=0, keep=keep)
    assert notes[60].length_ms == pytest.approx(length)


@pytest.mark.parametrize(
    ("factor", "lengths", "velocities"),
    [(0, [300, 300], [70, 70]), (2, [100, 500], [50, 90]), (9, [10, 1200], [1, 127])],
)
def test_articulation_and_dynamics_are_scaled_about_their_means(factor, lengths, velocities):
    performance = [(0, 200, 60, 60), (500, 400, 61, 80)]
    notes = reshaped(performance, line([0, 500], 500), articulation=factor, dynamics=factor)
    assert [note.length_ms for note in notes.values()] == pytest.approx(lengths)
    assert [note.velocity for note in notes.values()] == velocities


def test_pedal_and_controllers_move_with_the_notes():
    others = [(300, b"\xb0\x40\x7f"), (600, b"\xc0\x05"), (800, b"\xb0\x40\x00")]
    result = reshape(
        align(take(line([0, 600, 1000]), others), take(line([0, 500, 1000]))), Reshaping(tempo=0)
    )
    moved = [(tick / 10, data[0]) for tick, data in result.tracks[0] if 0x90 <= data[0] < 0xF0]
    assert moved == [(0, 0x90), (250, 0xB0), (500, 0xC0), (500, 0x90), (750, 0xB0), (1000, 0x90)]


def test_the_accompaniment_follows_a_retimed_voice():
    tune, bass = [(0, 500, 72), (500, 500, 74), (1000, 500, 76)], [(250, 250, 40), (500, 250, 43)]
    performance = [(0, 500, 72), (600, 400, 74), (1000, 500, 76), (240, 200, 40), (640, 200, 43)]
    assert starts(reshaped(performance, tune + bass, voice="melody", tempo=0), 74, 40, 43) == [500, 200, 550]


@pytest.mark.parametrize(("factor", "at"), [(2, 460), (0, 500), (-1, 520)])
def test_the_melodys_lead_is_scaled(factor, at):
    score = [(0, 500, 70), (500, 400, 48), (500, 400, 55), (500, 400, 72)]
    assert starts(reshaped([*score[:3], (480, 400, 72)], score, lead=factor), 48, 72) == [500, at]


@pytest.mark.parametrize(("mix", "times", "velocity"), [(0.5, [0, 500, 1100], 82), (1, [0, 400, 1200], 100)])
def test_two_takes_are_blended(mix, times, velocity):
    other = take([(*note, 100) for note in line([0, 400, 1200])])
    notes = reshaped(line([0, 600, 1000]), line([0, 500, 1000]), other=other, mix=mix)
    assert (starts(notes), notes[61].velocity) == (times, velocity)


factors = st.floats(-100, 100) | st.sampled_from([-1, 0, 0.5, 2])
messy = st.lists(
    st.tuples(
        st.integers(0, 6000),
        st.integers(1, 900),
        st.integers(60, 66),
        st.integers(1, 127),
        st.sampled_from([0, 0, 9]),
    ),
    min_size=1,
    max_size=40,
).map(lambda notes: align(take(notes, [(700, b"\xb0\x40\x7f"), (2500, b"\xb0\x40\x00")])))


def scored(seed):
    score, performance = invention(60, seed)
    return align(with_slips(score, performance, 0.05, seed)[0], take(score))


alignments = messy | st.integers(0, 99).map(scored)


@settings(max_examples=60)
@given(alignments, st.sampled_from(LEVELS), st.sampled_from(MEASURES), st.sampled_from([1, 1 + 1e-12]))
def test_a_factor_of_one_is_the_identity(alignment, level, keep, one):
    assert reshape(alignment, Reshaping(level, *[one] * 5, keep=keep)) == alignment.take.song


@settings(max_examples=100)
@given(
    alignments, st.sampled_from(LEVELS), st.sampled_from(MEASURES), st.lists(factors, min_size=5, max_size=5)
)
def test_no_note_is_lost_or_left_hanging_at_any_factor(alignment, level, keep, scales):
    result = parse_midi(encode_midi(reshape(alignment, Reshaping(level, *scales, keep=keep))))

    def messages(file):
        return Counter(data[:2] for _, data in file.tracks[0])

    assert messages(result) == messages(alignment.take.song)
    notes = Recording.of(result).notes
    assert len(notes) == len(alignment.take.notes)
    assert all(note.off and note.length_ms > 0 for note in notes)


@settings(max_examples=60)
@given(st.integers(0, 99), st.sampled_from(LEVELS), factors)
def test_length_is_kept(seed, level, factor):
    score, performance = invention(60, seed)
    before = take(performance)
    after = Recording.of(reshape(align(before, take(score)), Reshaping(level, tempo=factor)))
    for end in (0, -1):
        assert after.notes[end].start_ms == pytest.approx(before.notes[end].start_ms, abs=1)


def test_a_pianists_beats_are_evened_out_and_the_bar_lines_stay():
    rows = next(rows for entry, rows in recordings("vienna4x22") if entry["piece"].startswith("Schubert"))
    before, score = take(played(rows)), take(written(rows), metre=(3, 4))
    after = Recording.of(reshape(align(before, score), Reshaping("bar", tempo=0)))
    was, now = (
        {w.beat: p.start_ms for w, p in sorted(align(t, score).pairs, key=lambda p: -p.played.start_ms)}
        for t in (before, after)
    )
    bars = [beat for beat in now if beat % 3 == 0 and {beat + 1, beat + 3} <= now.keys()]
    assert len(bars) > 20
    assert [now[b] for b in bars] == pytest.approx([was[b] for b in bars], abs=0.1)
    assert [(now[b + 1] - now[b]) / (now[b + 3] - now[b]) for b in bars] == pytest.approx(
        [1 / 3] * len(bars), abs=0.01
    )


def test_the_command_reshapes_on_the_takes_own_grid_and_refuses_in_one_line(tmp_path):
    source, other, out = tmp_path / "take.mid", tmp_path / "other.mid", tmp_path / "out.mid"
    write_midi(source, song(line([0, 290, 500, 790, 1000])))
    write_midi(other, song(invention(99)[0]))
    assert agogic("reshape", source, out, "--level", "Beat", "--scale-tempo", "0,0").returncode == 0
    assert [note.start_ms for note in read_take(out).notes] == [0, 250, 500, 750, 1000]
    for words, cause in [
        ((out, "--score", other), "different pieces"),
        ((out, "--scale-spread", "nan"), "not a number"),
        ((source,), "being read"),
    ]:
        done = agogic("reshape", source, *words)
        assert (done.returncode != 0, done.stderr.count("\n"), cause in done.stderr) == (True, 1, True)
    assert read_midi(source) == song(line([0, 290, 500, 790, 1000]))


def trio(lead_ms=0):
    """Two bars of chords on channels 1 to 3. The top is `lead_ms` ahead of the bass, the middle half that."""
    return [
        (500 * beat + 2000 + lead_ms * (channel / 2 - 1), 400, 90 - 20 * channel + beat, 64, channel)
        for beat in range(8)
        for channel in range(3)
    ]


@pytest.mark.parametrize(
    ("how", "chord"),
    [
        ({"lead": 0}, [1990, 1980, 2000]),
        ({"lead": 0, "against": 2}, [2000, 1980, 2000]),
        ({"lead": 0, "against": "bass", "reference": 0}, [1960, 1940, 1960]),
        ({"lead": 0, "against": 2, "reference": 0, "follow": False}, [1960, 1980, 1960]),
        ({"lead": 0, "against": 2, "reference": 0.5, "follow": False}, [1980, 1980, 1980]),
        ({"lead": 2, "against": 2, "reference": 0.5, "follow": False}, [1940, 1980, 2020]),
        ({"lead": -1, "against": 2, "reference": 0.5, "follow": False}, [2000, 1980, 1960]),
    ],
)
def test_the_factor_gives_each_voices_distance_from_the_reference(how, chord):
    assert starts(reshaped(trio(40), trio(), **how), 90, 70, 50) == chord


def test_the_lead_can_be_scaled_at_bar_lines_alone():
    notes = reshaped(trio(40), trio(), lead=0, against=2, lead_at="bar")
    assert starts(notes, *range(90, 96)) == [2000, 2460, 2960, 3460, 4000, 4460]


@pytest.mark.parametrize(("follow", "bass_ms"), [(True, 500), (False, 700)])
def test_the_accompaniment_need_not_follow(follow, bass_ms):
    def duet(times):
        return [(ms, 200, top + i, 64, top < 60) for i, ms in enumerate(times) for top in (72, 48)]

    notes = reshaped(duet([0, 700, 1000]), duet([0, 500, 1000]), tempo=0, voice=0, follow=follow)
    assert starts(notes, 73, 49) == [500, bass_ms]


@pytest.mark.parametrize("in_score", [True, False])
def test_markers_state_the_phrases_even_if_set_by_hand(in_score):
    times = [0, 1000, 3000, 6000, 7000, 10_000, 11_000]
    marker = b"\xff\x06Phrase"
    score = take(line(range(0, 14_000, 2000)), [(6040, marker)] * in_score)
    performance = take(line(times), [(5950, marker)] * (not in_score))
    result = Recording.of(reshape(align(performance, score), Reshaping(level="phrase", tempo=0)))
    even = [0, 2000, 4000, 6000, 7666.7, 9333.3, 11_000]
    assert [note.start_ms for note in result.notes] == pytest.approx(even, abs=0.1)

from math import sqrt

import numpy as np
import pytest
from pytest import approx

from agogic.models.noise import stream
from agogic.presets.mpm.distributions import read_series
from agogic.presets.xmltree import read_xml
from tests.models.layers.playing import chords, lateness, lengths, line, play, velocities
from tests.presets.mpm.writing import part, save

LIMITS = 'limit.lower="-10" limit.upper="20"'
UNIFORM = f'<distribution.uniform date="0" {LIMITS} milliseconds.timingBasis="250" {{}}/>'


@pytest.fixture
def series(tmp_path):
    def read(text, is_timing=True):
        (tmp_path / "series.xml").write_text(text)
        return read_series(read_xml(tmp_path / "series.xml"), is_timing)

    return read


def samples(series, count=4000):
    return np.array([series.sample(stream(0, 1, "test"), index) for index in range(count)])


def lag_one(values):
    return np.corrcoef(values[1:], values[:-1])[0, 1]


@pytest.mark.parametrize(
    ("text", "low", "high", "mean", "deviation"),
    [
        (f"uniform {LIMITS}", -10, 20, 5, 30 / sqrt(12)),
        (f'gaussian deviation.standard="2" {LIMITS}', -10, 20, 0, 2),
        (
            'gaussian deviation.standard="5" limit.lower="0" limit.upper="99"',
            0,
            99,
            3.989,
            3.014,
        ),  # half-normal
        (f'triangular mode="-10" clip.lower="-10" clip.upper="20" {LIMITS}', -10, 20, 0, sqrt(50)),
    ],
)
def test_independent_distributions(series, text, low, high, mean, deviation):
    values = samples(series(f"<distribution.{text}/>"))
    assert low <= values.min() and values.max() <= high
    assert (values.mean(), values.std()) == approx((mean, deviation), abs=0.3)
    assert abs(lag_one(values)) < 0.05


def test_clips_pile_values_up_at_their_edge(series):
    values = samples(series(f'<distribution.triangular mode="5" clip.lower="5" clip.upper="9" {LIMITS}/>'))
    assert (values.min(), values.max(), np.mean(values == 5)) == approx((5, 9, 0.5), abs=0.03)


def test_limits_that_a_gaussian_would_never_reach_do_not_hang(series):
    values = samples(
        series('<distribution.gaussian deviation.standard="1" limit.lower="50" limit.upper="60"/>')
    )
    assert set(values) == {50}


def test_brownian_noise_takes_small_steps_through_its_whole_range(series):
    values = samples(series(f'<distribution.correlated.brownianNoise stepWidth.max="3" {LIMITS}/>'), 9000)
    assert 2.9 < abs(np.diff(values)).max() <= 3
    assert -10 <= values.min() < -9 and 19 < values.max() <= 20


def test_the_compensating_triangle_correlates_by_its_degree(series):
    text = f"""<distribution.correlated.compensatingTriangle degreeOfCorrelation="{{}}" {LIMITS}
        clip.lower="-10" clip.upper="20"/>"""
    for degree in (1, 4):  # the mean step is (low + high − 2·value) / (3·degree)
        assert lag_one(samples(series(text.format(degree)))) == approx(1 - 2 / (3 * degree), abs=0.05)


def test_a_list_repeats_and_is_read_along_straight_lines(series):
    values = '<measurement value="0"/><measurement value="10"/><measurement value="-4"/>'
    listed = series(f'<distribution.list milliseconds.timingBasis="200">{values}</distribution.list>')
    assert [listed.at(7, ms) for ms in (0, 50, 200, 400, 500, 800)] == approx([0, 2.5, 10, -4, -2, 10])


def test_the_default_basis(series):
    assert series(f"<distribution.uniform {LIMITS}/>").basis_ms == 30
    assert series(f"<distribution.uniform {LIMITS}/>", is_timing=False).basis_ms == 100


def noisy(tmp_path, kind, entries, **keywords):
    return save(tmp_path, f"<imprecisionMap.{kind}>{entries}</imprecisionMap.{kind}>", **keywords)


@pytest.mark.parametrize(
    ("kind", "moved"),
    [
        ("timing", [True, True, False]),
        ("toneduration", [False, True, False]),
        ("dynamics", [False, False, True]),
    ],
)
def test_each_map_moves_its_own_thing_from_its_date(tmp_path, kind, moved):
    played = play(noisy(tmp_path, kind, UNIFORM.format("").replace('"0"', '"720"')), line(200, length=0.5))
    changes = np.array(
        [
            lateness(played),
            [n.played_end_ms - n.written_end_ms for n in played],
            np.array(velocities(played)) - 64,
        ]
    )
    assert changes[:, 0] == approx(0, abs=1e-6)
    assert changes[:, 1:].std(1) == approx(np.multiply(moved, 30 / sqrt(12)), abs=1)


def test_one_note_of_a_chord_strays_fully_and_the_others_at_least_half_as_far(tmp_path):
    path = noisy(
        tmp_path, "timing", '<distribution.list date="0"><measurement value="20"/></distribution.list>'
    )
    late = np.reshape(lateness(play(path, chords(range(40), length=0.5))), (-1, 4))
    assert late.max(1) == approx(20)
    assert 10 <= late.min() < 13
    assert len(set(late.argmax(1))) == 4


def test_a_seed_is_shared_by_the_parts_and_variation_scales_all(tmp_path):
    notes = line(20, length=0.5, start=1) + line(20, length=0.5, start=1, channel=1)
    seeded = lateness(play(noisy(tmp_path, "timing", UNIFORM.format('seed="3"')), notes))
    assert seeded[::2] == approx(seeded[1::2])
    path = noisy(tmp_path, "timing", UNIFORM.format(""))
    free = lateness(play(path, notes))
    assert free[::2] != approx(free[1::2], abs=1)
    assert lateness(play(path, notes[10:20])) == approx(free[20::2])
    assert lateness(play(path, notes, seed=1)) != approx(free, abs=1)
    assert lateness(play(path, notes, variation=0.0)) == approx([0] * 40, abs=1e-6)


def test_a_part_replaces_only_the_maps_that_it_has(tmp_path):
    both = "".join(
        f"<imprecisionMap.{kind}>{UNIFORM.format('')}</imprecisionMap.{kind}>"
        for kind in ("timing", "dynamics")
    )
    played = play(save(tmp_path, both, parts=part(0, "<imprecisionMap.timing/>")), line(20))
    assert lengths(played) == approx([500] * 20)
    assert len(set(velocities(played))) > 5


def test_a_correlated_entry_takes_over_from_the_value_before_it(tmp_path):
    entries = """<distribution.list date="0"><measurement value="40"/></distribution.list>
<distribution.correlated.brownianNoise date="720" stepWidth.max="0"
    limit.lower="0" limit.upper="0" milliseconds.timingBasis="1000"/>"""
    assert lateness(play(noisy(tmp_path, "timing", entries), line(5, length=0.5))) == approx(
        [40, 40, 20, 0, 0], abs=1e-6
    )

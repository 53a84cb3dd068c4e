import re
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from agogic.engine.setup import Setup
from agogic.errors import AgogicError
from agogic.files.render import rendition
from agogic.presets.mpm import load_mpm
from agogic.style.style import Style
from tests.models.layers.playing import FOLLOW, LEAD, chords, heard, line, song
from tests.presets.mpm.oracle import notes_by_key
from tests.presets.mpm.writing import document, part, performance, save, styled, styles

TEMPO = '<tempoMap><tempo date="0" bpm="{}" beatLength="0.25"/></tempoMap>'
WALK = """<distribution.correlated.brownianNoise date="{0}" stepWidth.max="{0}" \
limit.lower="0" limit.upper="1"/>"""
EVERYTHING = Path(__file__).with_name("everything.mpm").read_text(encoding="utf-8")
ODD_VALUES = ["", "0", "-1", "1", "0.999999999", "1e-300", "1e300", "nan", "-inf", "59999", "-59999", "99"]
ODD_VALUES += ["x", "5ms", "#n1"]


def test_a_performance_is_chosen_by_name_and_the_first_is_the_default(tmp_path):
    path = tmp_path / "two.mpm"
    path.write_text(
        document(performance(TEMPO.format(50), name="Slow"), performance(TEMPO.format(150), name="Fast"))
    )
    assert load_mpm(path, "fast").cues["tempo"][0].values == {"bpm": 150}
    assert load_mpm(path, "Fast").warnings == ()
    assert load_mpm(path).cues["tempo"][0].values == {"bpm": 50}
    assert "--performance" in load_mpm(path).warnings[0]
    with pytest.raises(
        AgogicError, match=r"two\.mpm:1: there is no performance 'Quick'; the file has 'Slow', 'Fast'"
    ):
        load_mpm(path, "Quick")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_reads_the_same_however_it_was_saved(tmp_path, encoding):
    clean = load_mpm(save(tmp_path, TEMPO.format("92.5")))
    text = re.sub(r"<(/?)(?=\w)", r"<\1m:", document(performance(TEMPO.format("92,5")))).replace(
        "xmlns", "xmlns:m"
    )
    (tmp_path / "piece.mpm").write_text(
        text.replace("beatLength", 'xml:id="1 ?" beatlength'), encoding, newline="\r\n"
    )
    assert load_mpm(tmp_path / "piece.mpm") == clean


@pytest.mark.parametrize(
    ("dated", "cause"),
    [
        ('<tempoMap><tempo date="0" bpm="90"/></tempoMap>', "needs beatLength"),
        ('<tempoMap><tempo date="0" beatLength="0.25"/></tempoMap>', "needs bpm"),
        (TEMPO.format(0), "out of range"),
        (TEMPO.format("nan"), "out of range"),
        ('<dynamicsMap><dynamics date="0"/></dynamicsMap>', "needs volume"),
        ('<rubatoMap><rubato date="soon"/></rubatoMap>', "'soon' is not a number"),
        ("<tempoMap>", "not closed"),
        ("<articulationMap>" + '<articulation date="0"/>' * 99 + "</articulationMap>", "limit"),
        (
            f"<imprecisionMap.timing>{''.join(map(WALK.format, range(999)))}</imprecisionMap.timing>",
            "limit",
        ),
    ],
    ids=lambda text: text[:30],
)
def test_an_error_names_file_line_and_cause(tmp_path, dated, cause):
    with pytest.raises(AgogicError, match=rf"piece\.mpm:4: .*{cause}"):
        load_mpm(save(tmp_path, dated))


@pytest.mark.parametrize(
    ("text", "cause"), [("<mei/>", "not Music Performance Markup"), ("<mpm/>", "no <performance>")]
)
def test_other_xml_is_refused(tmp_path, text, cause):
    (tmp_path / "other.mpm").write_text(text)
    with pytest.raises(AgogicError, match=cause):
        load_mpm(tmp_path / "other.mpm")


def test_what_cannot_apply_is_reported_once(tmp_path):
    header = styles(
        "ornamentation",
        '<ornamentDef name="trill"><temporalSpread frame.offset="0ms" frameLength="50%"/></ornamentDef>',
    )
    dated = (
        "<articulationMap>"
        + '<articulation date="0" noteid="#a"/><articulation/>' * 3
        + "</articulationMap><movementMap/>"
        + styled(
            "ornamentation", '<ornament date="0" name.ref="trill"/><ornament date="9" name.ref="tril"/>' * 2
        )
        + TEMPO.format("Allegro")
    )
    warnings = load_mpm(save(tmp_path, dated, header, part(0) * 3)).warnings
    kinds = [
        "noteid",
        "without a date",
        "movementmap",
        "MPM 3",
        "did you mean 'trill'",
        "'Allegro'",
        "second part",
    ]
    assert [sum(kind in warning for warning in warnings) for kind in kinds] == [1] * len(warnings)
    assert all(re.search(r"piece\.mpm:\d+: ", warning) for warning in warnings)


@st.composite
def damaged(draw):
    """The file with some values made odd, and some attributes or empty elements cut out."""
    text = EVERYTHING
    for _ in range(draw(st.integers(1, 3))):
        pattern, replacement = draw(
            st.sampled_from(
                [(r'(?<==")[^"]*', value) for value in ODD_VALUES]
                + [(r' [\w.]+="[^"]*"', ""), (r"<[^<>]*/>", "")]
            )
        )
        start, end = draw(st.sampled_from([match.span() for match in re.finditer(pattern, text)]))
        text = text[:start] + replacement + text[end:]
    return text


def assert_refused_or_played_whole(path, setup):
    try:
        preset = load_mpm(path)
    except AgogicError as error:
        assert re.fullmatch(r".*\.mpm:\d+: .+", str(error))
        return
    notes = chords([0, 1]) + line(6, 0.5, channel=1)
    result = rendition(song(notes), Style(preset), setup)
    played = [note for struck in notes_by_key(heard(result.song)).values() for note in struck]
    assert len(played) == len(notes)
    assert all(0 <= start <= end for start, end, _ in played)
    assert not [notice for notice in result.notices if "--tempo lead" not in notice]


def test_the_file_that_is_fuzzed_is_sound(tmp_path):
    (tmp_path / "all.mpm").write_text(EVERYTHING)
    assert load_mpm(tmp_path / "all.mpm").warnings == ()


@settings(max_examples=150)
@given(text=damaged(), setup=st.sampled_from([FOLLOW, LEAD, Setup(lookahead_ms=80)]))
def test_a_damaged_file_is_refused_in_one_line_or_plays_every_note(tmp_path, text, setup):
    (tmp_path / "damaged.mpm").write_text(text)
    assert_refused_or_played_whole(tmp_path / "damaged.mpm", setup)

import json
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from agogic.errors import AgogicError
from agogic.models.learned.drum_inputs import INPUTS
from agogic.models.learned.drummer import DRUMMER
from agogic.models.learned.pianist import PIANIST
from agogic.models.learned.weights import SHIPPED, shipped
from agogic.presets.library import load_preset
from tests.training.playing import drum_piece, piano_piece, played

TEXT = (SHIPPED / "pianist.json").read_text()


def changed(path, value):
    document = entry = json.loads(TEXT)
    for key in path[:-1]:
        entry = entry[key]
    entry[path[-1]] = value
    return json.dumps(document)


def places(entry, path=()):
    """Every entry of a document, with the first of each list standing for all."""
    keys = entry if isinstance(entry, dict) else range(min(len(entry), 1)) if isinstance(entry, list) else ()
    return [place for key in keys for place in [(*path, key), *places(entry[key], (*path, key))]]


@pytest.mark.parametrize(("layout", "author"), [(PIANIST, "Goebl"), (PIANIST, "Kong"), (DRUMMER, "Gillick")])
def test_the_factory_weights_are_small_and_credited(layout, author):
    assert (SHIPPED / f"{layout.model}.json").stat().st_size < 1_000_000
    assert author in shipped(layout).credit
    assert "CC BY 4.0" in shipped(layout).credit


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_model_reads_back_however_it_was_saved(tmp_path, encoding):
    (tmp_path / "m.json").write_text(TEXT, encoding, newline="\r\n")
    assert PIANIST.load(tmp_path / "m.json").encode().decode() == TEXT


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (changed(["version"], 2), "version '2', and this Agogic reads version 1"),
        (changed(["model"], "drummer"), "for 'drummer', not for 'pianist'"),
        (changed(["networks", "step", "layers", 0, "biases"], [0] * 257), "over the limit"),
        (changed(["networks", "step", "direct", 0, 0], float("nan")), "damaged"),
        (changed(["networks", "step", "direct", 0, 0], 10**400), "damaged"),
        (changed(["networks", "step", "rules"], ["pianist"]), "damaged"),
        (TEXT[:5000], "damaged"),
        ("[" * 100_000, "damaged"),
        ("", "damaged"),
        (" " * 5_000_000, "limit of 4 MB"),
    ],
    ids=range(10),
)
def test_a_bad_model_is_refused_with_its_cause(tmp_path, text, cause):
    (tmp_path / "m.json").write_text(text)
    with pytest.raises(AgogicError, match=f"m.json: .*{cause}"):
        PIANIST.load(tmp_path / "m.json")


def test_a_preset_names_the_line_of_a_missing_model(tmp_path):
    (tmp_path / "p.xml").write_text('<preset version="1">\n<pianist k="1" model="gone.json"/></preset>')
    with pytest.raises(AgogicError, match=r"p.xml:2.*gone.json"):
        load_preset(str(tmp_path / "p.xml"))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("sign", [1, -1])
def test_the_largest_model_that_is_allowed_still_plays_every_note(tmp_path, sign):
    document = json.loads((SHIPPED / "drummer.json").read_text())
    document["spreads"] = {output: [1000] * 3 for output in document["spreads"]}
    document["networks"]["strike"]["layers"] = [
        {"weights": [[1000] * units] * fed, "biases": [sign * 1000] * units}
        for fed, units in pairwise((INPUTS, 256, 256, 256, 2))
    ]
    (tmp_path / "m.json").write_text(json.dumps(document))
    music = drum_piece(0, bars=1)
    notes = played(music, "drums", 80, drummer__model=DRUMMER.load(tmp_path / "m.json"), variation=1.0)
    assert len(notes) == len(music.notes)
    assert all(1 <= n.played_velocity <= 127 and n.played_ms < n.played_end_ms for n in notes)
    assert any(note.played_velocity != 64 for note in notes)


ANYTHING = st.recursive(
    st.none() | st.booleans() | st.floats() | st.integers() | st.text(max_size=3),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text(max_size=2), inner, max_size=2),
    max_leaves=4,
)


@settings(max_examples=200)
@given(st.sampled_from(places(json.loads(TEXT))), ANYTHING)
def test_any_damage_is_refused_or_plays(tmp_path_factory, place, value):
    folder = tmp_path_factory.getbasetemp()
    (folder / "fuzzed.json").write_text(changed(place, value))
    try:
        weights = PIANIST.load(folder / "fuzzed.json")
    except AgogicError as error:
        assert "\n" not in str(error)
        return
    notes = played(piano_piece(0, bars=1), "piano", pianist__model=weights)
    assert len(notes) == len(piano_piece(0, bars=1).notes)
    assert np.isfinite([(note.played_ms, note.played_end_ms) for note in notes]).all()

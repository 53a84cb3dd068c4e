"""`agogic train`, as a user meets it."""

import re
from random import Random

import numpy as np
import pytest
from click.testing import CliRunner

from agogic.cli.train import command
from agogic.errors import AgogicError
from agogic.files.smf import write_midi
from tests.listening.music import TICKS_PER_BEAT, Music
from tests.support import agogic
from tests.training.playing import drum_piece, offsets_ms, piano_piece, played, velocities, with_velocities


def habit(music, slips=False):
    """A player whose off-beats are loud and late, as no factory performer's are."""
    random, notes = Random(0), []
    for note in music.notes:
        late = 0.05 * (note.beat % 1 == 0.5) + random.uniform(0, 0.01)
        slip = random.randrange(60) if slips else -1  # 0 is left out, 1 is wrong, and 2 brushes another key
        notes += [note._replace(beat=note.beat + late, pitch=note.pitch + (slip == 1))] * (slip != 0)
        notes += [note._replace(beat=note.beat + 0.02, pitch=note.pitch + 13, length=0.05)] * (slip == 2)
    song = Music(notes, music.bpm).song()
    return with_velocities(song, lambda tick: 90 if 0.5 <= tick / TICKS_PER_BEAT % 1 < 0.6 else 60)


def assert_has_the_habit(notes):
    off = np.array([note.beat % 1 == 0.5 for note in notes])
    assert velocities(notes)[off].mean() - velocities(notes)[~off].mean() == pytest.approx(30, abs=8)
    assert offsets_ms(notes)[off].mean() - offsets_ms(notes)[~off].mean() > 12


def train(*arguments):
    return CliRunner().invoke(command, arguments, catch_exceptions=False)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_midi(tmp_path / "beat.mid", habit(drum_piece(0, bars=4)))
    return tmp_path


def test_a_pianist_is_learned_from_takes_with_slips_and_their_scores(folder):
    for seed in (0, 1):
        write_midi(folder / f"score{seed}.mid", piano_piece(seed).song())
        write_midi(folder / f"take{seed}.mid", habit(piano_piece(seed), slips=True))
    scores = ("--score", "score0.mid", "--score", "score1.mid")
    result = agogic("train", "take0.mid", "take1.mid", *scores, "--save", "My Style", check=True)
    assert re.search(r"\([1-9] at a wrong pitch\), [1-9] extra, [1-9] missing", result.stdout)
    assert re.search(r"held out \(take[01].mid\)", result.stdout)
    assert float(re.search(r"loudness +r = (\S+)", result.stdout)[1]) > 0.8
    assert "100%" in result.stderr
    assert "too few" in result.stderr
    assert result.stdout.endswith("--preset my-style\n")
    assert_has_the_habit(played(piano_piece(5), "my-style", 400))


def test_a_pianist_is_learned_against_the_click(folder):
    write_midi(folder / "take.mid", habit(piano_piece(0, bars=24)))
    assert "the last fifth of take.mid" in train("take.mid").stdout
    assert_has_the_habit(played(piano_piece(5), "mine", 400))


@pytest.mark.parametrize(("channel", "flags"), [(9, ()), (3, ("--kit", "ride=42"))])
def test_a_drummer_is_learned_against_the_click(folder, channel, flags):
    write_midi(folder / "take.mid", habit(drum_piece(0, channel=channel)))
    assert "timing" in train("take.mid", *flags).stdout
    assert_has_the_habit(played(drum_piece(5, channel=channel), "mine", 80))


def test_a_preset_moves_with_its_model_and_the_seed_decides_it(folder):
    (folder / "a b").mkdir()
    assert train("beat.mid", "--save", "a b/me.xml").stdout.endswith("--preset 'a b/me.xml'\n")
    moved = (folder / "a b").rename(folder / "moved")
    assert velocities(played(drum_piece(1), moved / "me.xml")).std() > 5
    first = (moved / "me.json").read_bytes()
    with pytest.raises(AgogicError, match="exists; choose another name with --save, or add --force"):
        train("beat.mid", "--save", "moved/me.xml")
    for seed in ("1", "0"):
        train("beat.mid", "--save", "moved/me.xml", "--force", "--seed", seed)
        assert ((moved / "me.json").read_bytes() == first) == (seed == "0")


def test_a_score_given_as_a_take_is_pointed_out(folder):
    write_midi(folder / "flat.mid", drum_piece(0, bars=4).song())
    result = train("flat.mid")
    assert "flat.mid is on the grid and at one velocity" in result.stderr
    assert (velocities(played(drum_piece(1), "mine")) == 64).all()


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("gone.mid", "cannot read gone.mid"),
        ("text.mid", "text.mid"),
        ("beat.mid --learn pianist", "too few pitched notes"),
        ("beat.mid --learn commas", "marker named 'group'"),
        ("beat.mid --learn pianist --kit kick=1", "takes no --kit"),
        ("beat.mid --score beat.mid --score beat.mid", "give --score once"),
        ("beat.mid --save piano", "exists"),
        ("beat.mid --save nowhere/me.xml", "cannot write in the folder"),
        ("beat.mid --save ./beat.mid --force", "ends in .xml"),
    ],
)
def test_a_mistake_is_named_and_nothing_is_written(folder, user_folders, arguments, cause):
    (folder / "text.mid").write_text("not music")
    with pytest.raises(AgogicError, match=cause):
        train(*arguments.split())
    assert sorted(path.name for path in folder.iterdir()) == ["beat.mid", "text.mid"]
    assert not list(user_folders.rglob("*.json"))

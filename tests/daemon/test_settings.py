from pathlib import Path

import click
import pytest
from hypothesis import given
from hypothesis import strategies as st

from agogic.daemon.settings import SettingsCommand, default_path, read_settings
from agogic.errors import AgogicError

STAGE = """version = 1
notes-early = 80.5  # ms
resume = true

[instance.piano]
preset = "flügel"
osc-port = 9441
set = ["amount=0.8"]

[instance.drums]
resume = false
"""


@click.command(cls=SettingsCommand)
@click.option("--name", default="agogic")
@click.option("--preset", default="natural")
@click.option("--set", "values", multiple=True)
@click.option("--notes-early", type=float)
@click.option("--osc-port", type=click.IntRange(0, 65535), default=9440)
@click.option("--score", type=click.Path())
@click.option("--resume/--no-resume")
def command(**flags):
    return flags


def flags(*typed):
    return command.main(list(typed), standalone_mode=False)


def save(text, encoding="utf-8"):
    default_path().parent.mkdir(parents=True, exist_ok=True)
    default_path().write_bytes(text.encode(encoding))


def test_no_file_and_an_empty_one_leave_the_defaults():
    without = flags()
    save("# nothing yet\n")
    assert flags() == without
    assert without["osc_port"] == 9440


def test_an_instance_lies_over_the_shared_settings():
    save(STAGE)
    piano, drums, other = flags("--name", "piano"), flags("--name=drums"), flags()
    assert (piano["preset"], piano["osc_port"], piano["notes_early"]) == ("flügel", 9441, 80.5)
    assert (piano["resume"], drums["resume"]) == (True, False)
    assert (other["preset"], other["notes_early"]) == ("natural", 80.5)


def test_typed_flags_win():
    save(STAGE)
    piano = flags("--osc-port", "1", "--no-resume", "--set", "amount=2", "--name", "piano")
    assert (piano["osc_port"], piano["resume"]) == (1, False)
    assert piano["values"] == ("amount=0.8", "amount=2")


def test_files_are_found_from_the_settings_file(tmp_path):
    (tmp_path / "gig.toml").write_text('version = 1\npreset = "mine.XML"\nscore = "~/song.mid"')
    found = flags("--settings", str(tmp_path / "gig.toml"))
    assert (found["preset"], found["score"]) == (str(tmp_path / "mine.XML"), str(Path.home() / "song.mid"))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_a_file_as_people_save_it_reads_like_a_clean_one(encoding):
    save(STAGE)
    clean = flags("--name", "piano")
    changes = {"\n": "\r\n", "80.5": "80,5", "true": "True", "osc-port": "OSC_Port", ".piano": ".Piano"}
    text = STAGE
    for old, new in changes.items():
        text = text.replace(old, new)
    save(text, encoding)
    assert flags("--name", "piano") == clean


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("preset = 'jazz'", "must begin with version = 1"),
        ("version = 2", "version '2' is unknown"),
        ("version = 1\npreset = jazz", "line 2"),
        ("version = 1\nprest = 'jazz'", "did you mean 'preset'"),
        ("version = 1\nosc-port = 70000", "--osc-port"),
        ("version = 1\nresume = 'yes'", "true or false"),
        ("version = 1\n[set]\namount = 1", "a list"),
        ("version = 1\n[piano]\nresume = true", r"\[instance.piano\]"),
        ("version = 1\ninstance = 'piano'", r"\[instance.piano\]"),
        ("version = 1\nset = " + "[" * 5000, "nested"),
    ],
    ids=lambda value: value[:30],
)
def test_a_mistake_names_the_file_and_the_cause(text, cause):
    save(text)
    with pytest.raises(AgogicError, match=f"settings.toml.*{cause}"):
        flags()


def test_a_typed_mistake_is_not_blamed_on_the_file():
    save(STAGE)
    with pytest.raises(click.BadParameter):
        flags("--name", "piano", "--osc-port", "70000")


def test_help_needs_no_settings(capsys):
    save("broken")
    flags("--help")
    assert "--settings FILE" in capsys.readouterr().out


@given(st.integers(0, len(STAGE)), st.integers(0, 12), st.text('[]{}=."\\,\n#-1ax\0', max_size=6))
def test_any_damage_gives_flags_or_one_line(start, length, junk):
    save(STAGE[:start] + junk + STAGE[start + length :])
    try:
        assert all(flag.startswith("--") for flag in read_settings().flags("piano", command))
    except AgogicError as error:
        assert str(error).startswith(str(default_path()))
        assert "\n" not in str(error)

"""`agogic compare`: a blind listening test of presets, held in the browser."""

from dataclasses import replace
from pathlib import Path

import click
from click.core import ParameterSource

from agogic import midi
from agogic.choices import parse_choices
from agogic.cli.browser import open_page
from agogic.control.options import ControlOptions, control_options
from agogic.control.studies.comparison import EMOTIONS, NO_EMOTION, Comparison, Question, Version, sound_of
from agogic.control.studies.log import log_folder
from agogic.daemon.daemon import Daemon
from agogic.daemon.terminal import occupy_standard_streams
from agogic.engine.setup import WHOLE_FILE, Setup
from agogic.errors import AgogicError, nearest, quoted
from agogic.files.render import render
from agogic.files.smf import MidiFile, read_midi
from agogic.ports.timer_backend import TimerBackend
from agogic.presets.library import load_preset
from agogic.style.style import Style

MAX_PRESETS = 12
_PLAIN = "deadpan"
_INTENDED = {_PLAIN if emotion == NO_EMOTION else emotion: emotion for emotion in EMOTIONS}  # by preset


@click.command()
@click.argument("file", type=click.Path(dir_okay=False, path_type=Path), metavar="FILE.mid")
@click.argument("presets", nargs=-1, metavar="[PRESET[=EMOTION]]...")
@click.option(
    "--ask",
    "question",
    type=click.Choice(["preference", "emotion"], case_sensitive=False),
    default="preference",
    show_default=True,
    help="Which of two versions is better, or which emotion one conveys.",
)
@click.option(
    "--tempo",
    type=click.Choice(["follow", "lead"], case_sensitive=False),
    default="lead",
    show_default=True,
    help="Keep to the file's tempo, or let each preset set its own.",
)
@click.option("--browser/--no-browser", default=True, help="Open the page, or only print its address.")
@control_options
def command(
    control: ControlOptions,
    file: Path,
    presets: tuple[str, ...],
    question: Question,
    tempo: str,
    browser: bool,
) -> None:
    """Hold a blind listening test of presets on a file.

    With no presets named, it compares natural with deadpan, or the six emotions and deadpan.
    """
    occupy_standard_streams()
    presets = presets or (tuple(_INTENDED) if question == "emotion" else ("natural", _PLAIN))
    least = 2 if question == "preference" else 1
    if not least <= len(presets) <= MAX_PRESETS:
        raise AgogicError(f"name {least} to {MAX_PRESETS} presets; {_PLAIN} is the file as it is written")
    styles = [_style_and_emotion(preset) for preset in presets]
    names = [style.preset.name for style, _ in styles]
    if twice := next((name for name in names if names.count(name) > 1), None):
        raise AgogicError(
            f"two of the presets are called {quoted(twice)}, so a log could not tell them apart"
        )
    song, setup = _first_piece(file), Setup(lookahead_ms=WHOLE_FILE, lead=tempo == "lead")
    versions = tuple(
        Version(style.preset.name, emotion, sound_of(render(song, style, setup))) for style, emotion in styles
    )
    control = replace(control, comparison=Comparison(file.name, question, versions))
    if click.get_current_context().get_parameter_source("osc_port") is ParameterSource.DEFAULT:
        control = replace(control, port=0)  # the usual one is left to a daemon that plays
    idle = parse_choices(_PLAIN, None, (), seed=None, lookahead=0, tempo="follow", max_late=0, meter=None)
    with Daemon(idle, TimerBackend(lambda *_: None, exact=False), control) as daemon:
        url = daemon.control.study_url
        daemon.say(f"piece     {file.name}", f"presets   {', '.join(names)}", f"logs      {log_folder()}")
        daemon.say(f"study     {url}")
        daemon.say(f"{'Go to' if browser and open_page(url) else 'Open'} the study. Ctrl+C stops.")
        daemon.serve()


def _style_and_emotion(given: str) -> tuple[Style, str]:
    """A preset, and the emotion that it is meant to convey, if it is."""
    name, equals, emotion = given.rpartition("=")
    if not equals or Path(given).is_file():
        preset = load_preset(given)
        return Style(preset), _INTENDED.get(preset.name.lower(), "")
    if emotion.lower() not in EMOTIONS:
        raise AgogicError(f"listeners cannot answer {quoted(emotion)}{nearest(emotion, EMOTIONS)}")
    return Style(load_preset(name)), emotion.lower()


def _first_piece(file: Path) -> MidiFile:
    for song in read_midi(file).sequences():
        if any(midi.is_note_on(event.data) for track in song.tracks for event in track):
            return song
    raise AgogicError(f"{file} has no notes")

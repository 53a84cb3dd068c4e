"""Named instances from one settings file, on a real JACK server, and what they take up after a kill."""

import signal

from agogic import folders
from tests.rig import Daemon, JackServer, note, note_ons, play, wait_until
from tests.rig.process import unique

SET_LIST = (
    '<preset version="1"><program number="1" preset="loud"/><program number="2" preset="soft"/></preset>'
)


def velocity(server, daemon, *messages):
    ((_, message),) = note_ons(play(server, daemon.name, [(0, each) for each in messages] + note(600, 50)))
    return message[2]


def test_two_instances_run_at_once_and_a_killed_one_takes_up_where_it_was():
    piano, drums = unique("piano"), unique("drums")
    folders.user_presets().mkdir(parents=True)
    for name, text in {
        "gig": SET_LIST,
        "loud": '<preset version="1"><loudness level="6 dB"/></preset>',
        "soft": '<preset version="1"><loudness level="-12 dB"/></preset>',
    }.items():
        (folders.user_presets() / f"{name}.xml").write_text(text)
    (folders.config() / "settings.toml").write_text(
        f'version = 1\n[instance.{piano}]\npreset = "gig"\nresume = true\n'
        f'[instance.{drums}]\npreset = "loud"\nset = ["amount=0"]\n'
    )
    kept = folders.state() / "instances" / f"{piano}.json"
    with JackServer() as server, Daemon(server, name=drums) as other:
        with Daemon(server, name=piano) as first:
            first.osc("/agogic/preset", "soft")
            first.osc("/agogic/learn", "amount")
            wait_until(lambda: kept.exists() and '"soft"' in kept.read_text())
            soft = velocity(server, first, bytes((0xB0, 20, 32)))
            wait_until(lambda: '"controller": 20' in kept.read_text() and '"amount":' in kept.read_text())
            first.stop(signal.SIGKILL)
        assert soft < 80 == velocity(server, other)
        with Daemon(server, name=piano) as second:
            assert velocity(server, second) == soft
            assert velocity(server, second, bytes((0xC0, 0))) > 80
            assert velocity(server, second, bytes((0xB0, 20, 0))) == 80

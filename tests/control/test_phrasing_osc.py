"""The phrasing reaches an OSC client of a real daemon, also after a change of preset."""

import socket
from urllib.parse import urlsplit

from pythonosc.osc_message import OscMessage

from agogic.files.smf import tempo_event, write_midi
from tests.control.fixtures import PATIENCE_S, packet
from tests.engine.stage import song
from tests.engine.test_phrasing_out import TUNE
from tests.rig import Process
from tests.support import AGOGIC


def test_a_client_that_asks_is_sent_all_four(tmp_path):
    tune = song(TUNE)
    tune.tracks[0][0] = tempo_event(0, 200.0)
    write_midi(tmp_path / "tune.mid", tune)
    command = [*AGOGIC, "demo", "--no-browser", "--osc-port", 0, "--play", tmp_path / "tune.mid", "--loop"]
    with Process(command) as demo, socket.socket(type=socket.SOCK_DGRAM) as client:
        client.connect(("127.0.0.1", urlsplit(demo.wait_for("page  ").split()[-1]).port))
        client.settimeout(PATIENCE_S)
        client.send(packet("/agogic/phrasing/send", "osc"))
        client.send(packet("/agogic/preset", "deadpan"))
        wanted, told = {"comma", "phrase-end", "tempo", "loudness"}, {}
        for _ in range(300):
            message = OscMessage(client.recv(4096))
            told[message.address.removeprefix("/agogic/phrasing/")] = message.params
            if wanted <= told.keys() and (told["loudness"], round(told["tempo"][0])) == ([64], 300):
                break
    assert {name: round(told[name][0]) for name in wanted} == {
        "comma": 1,
        "phrase-end": 1,
        "tempo": 300,
        "loudness": 64,
    }

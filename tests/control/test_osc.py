import socket
import subprocess

import pytest

from agogic.control.access import PortTakenError
from agogic.control.options import parse_network
from agogic.engine.commands import Panic
from agogic.errors import AgogicError
from tests.control.fixtures import Controller, bundle, packet, served, until, user_preset
from tests.support import program


@pytest.fixture
def bench():
    with served() as bench, Controller(bench.port) as bench.controller:
        yield bench


def test_oscsend_changes_the_playing(bench):
    subprocess.run(
        [program("oscsend"), "127.0.0.1", str(bench.port), "/agogic/loudness/level", "f", "6"], check=True
    )
    until(lambda: bench.velocity() == 90)


def test_any_numeric_type_is_taken_and_clamped_and_the_result_is_echoed(bench):
    for tag, sent, kept in [
        ("i", 7, 2),
        ("h", -(2**40), 0),
        ("d", 0.25, 0.25),
        ("T", True, 1),
        ("F", False, 0),
    ]:
        bench.controller.say("amount", sent, tags=tag)
        assert bench.controller.hear("amount") == [kept]


def test_junk_is_counted_and_ignored_and_does_not_fill_the_terminal(bench):
    junk = [("amont", 1.0), ("amount",), ("amount", float("nan")), ("amount", "x"), ("*", 1), ("error", "x")]
    for message in junk:
        bench.controller.say(*message)
    bench.controller.sendto(b"\xff" * 60_000, bench.controller.daemon)
    until(lambda: bench.control.ignored == len(junk) + 1)
    assert bench.obey() == []
    first, *others = bench.control.messages()
    assert first == "OSC ignored: there is no address '/agogic/amont'; did you mean 'amount'?"
    assert len(others) == 2


def test_a_bundle_from_the_future_acts_at_once(bench):
    bench.controller.sendto(bundle(packet("/agogic/panic"), time_tag=2**64 - 1), bench.controller.daemon)
    assert until(bench.obey) == [Panic()]


def test_the_full_state_comes_on_request(bench):
    bench.controller.say("state")
    state = {}
    while not {"preset", "emotion", "ensemble/tightness", "rubato/frame", "velocity/curve"} <= set(state):
        state.update([bench.controller.reply()])
    assert (state["preset"], state["amount"], state["emotion"]) == (["deadpan"], [1], [0, 0])
    assert state["velocity/curve"] == ["standard"]


def test_one_controller_follows_another_and_outlasts_passing_senders(bench):
    for _ in range(2):
        bench.controller.say("new-take")
    for _ in range(30):
        with Controller(bench.port) as passing:
            passing.say("amount", 0.5)
    with Controller(bench.port) as other:
        other.say("emotion/valence", 0.5)
    assert bench.controller.hear("emotion") == [0, 0.5]


def test_a_macro_moves_the_faders_that_it_drives():
    with served("inegales") as bench, Controller(bench.port) as controller:
        controller.say("macro/accent", 10)
        assert controller.hear("accent/depth") == [60]


def test_a_controller_that_repeats_every_reply_falls_silent():
    with served("inegales") as bench, Controller(bench.port) as parrot:
        parrot.say("state")
        repeats = 0
        with pytest.raises(TimeoutError):
            while repeats < 2000:
                parrot.sendto(parrot.recv(4096), parrot.daemon)
                parrot.settimeout(0.5)
                repeats += 1


def test_replies_can_go_to_a_fixed_port_and_begin_with_the_full_state():
    with Controller(0) as tablet, served(reply_port=tablet.getsockname()[1]) as bench:
        with Controller(bench.port) as sender:
            sender.say("amount", 0.5)
        assert tablet.hear("amount") == [0.5]
        assert tablet.hear("preset") == ["deadpan"]


def test_senders_can_be_restricted():
    with served(allow=(parse_network("127.0.0.2"),)) as bench:
        with Controller(bench.port) as stranger, Controller(bench.port, "127.0.0.2") as friend:
            stranger.say("seed", 5)
            friend.say("amount", 0.5)
        assert until(lambda: bench.control.live) == {"amount": 0.5}
        assert bench.control.ignored == 1


def test_a_saved_file_is_heard_and_a_broken_one_is_shown_and_not_heard():
    file = user_preset("mine", '<loudness level="6"/>')
    with served(str(file)) as bench, Controller(bench.port) as controller:
        controller.say("amount", 1.0)
        controller.hear("amount")
        user_preset("mine", '<loudnes level="-6"/>')
        (error,) = controller.hear("error")
        assert "mine.xml:2" in error and "'loudness'" in error
        assert error in bench.control.messages()[0]
        assert bench.velocity() == 90
        user_preset("mine", '<loudness level="-6"/>')
        assert controller.hear("error") == [""]
        assert controller.hear("loudness/level") == [-6]
        assert bench.velocity() == 45


@pytest.mark.parametrize("kind", [socket.SOCK_DGRAM, socket.SOCK_STREAM])
def test_a_taken_port_is_named_with_the_remedy(kind):
    with socket.socket(type=kind) as other:
        other.bind(("127.0.0.1", 0))
        port = other.getsockname()[1]
        with pytest.raises(PortTakenError, match=f"port {port} is taken.*--osc-port"), served(port=port):
            pass


@pytest.mark.parametrize("listen", ["", " ", "\0"])
def test_a_bad_address_is_refused(listen):
    with pytest.raises(AgogicError, match="--listen"), served(listen=listen):
        pass


def test_a_bad_network_is_refused():
    with pytest.raises(AgogicError, match="--osc-allow: 'tablet' is not an address"):
        parse_network("tablet")


def test_a_preset_given_as_a_file_can_be_chosen_again(tmp_path):
    (path := tmp_path / "draft.xml").write_text('<preset version="1"><loudness level="6"/></preset>')
    with served(str(path)) as bench, Controller(bench.port) as controller:
        for name, velocity in ("deadpan", 64), ("draft", 90):
            controller.say("preset", name)
            until(lambda velocity=velocity: bench.velocity() == velocity)

import logging
import random
from collections import Counter
from unittest.mock import patch

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from agogic.control.addresses import ADDRESSES
from agogic.control.packets import packet_of, requests_in
from agogic.models.table import parameters
from tests.control.fixtures import StateBench, bundle, packet

AMOUNT = packet("/agogic/amount", 0.1)


def test_a_float_is_read_as_it_was_meant():
    assert list(requests_in(AMOUNT)) == [("amount", [0.1])]
    assert list(requests_in(packet("/agogic/seed", 16_777_215.0))) == [("seed", [16_777_215])]


def test_bundles_are_read_in_order_and_one_bad_message_spoils_no_other():
    nested = bundle(AMOUNT, b"junk", bundle(packet("/agogic/panic")))
    assert list(requests_in(nested)) == [("amount", [0.1]), None, ("panic", [])]


def test_a_message_may_lack_its_type_tags():
    assert list(requests_in(b"/agogic/panic\0\0\0")) == [("panic", [])]


@pytest.mark.parametrize(
    "junk",
    [
        b"",
        b"/agogic/amount",
        b"/agogic/\xff\0\0\0,i\0\0\0\0\0\1",
        b"/agogic/amount\0\0,Zf\0\0\0\0\0",
        b"/agogic/amount\0\0,i\0\0\1",
        b"/agogic/amount\0\0,f\0\0",
        b"/agogic/amount\0\0,f\0\0\x3f",
        b"/agogic/amount\0,\0,wing\0\0\0",
        b"/agogic/preset\0\0,s\0\0swin",
        packet("/other/amount", 1.0),
        packet("/agogic/preset", "x" * 2000),
        b"#bundle\0",
        bundle() + (-4).to_bytes(4, signed=True),
        bundle(AMOUNT)[:-1],
        bundle(*[AMOUNT] * 1000),
    ],
    ids=lambda junk: repr(junk[:30]),
)
def test_junk_is_junk(junk, caplog):
    assert list(requests_in(junk)) == [None]
    assert not caplog.records


def test_no_message_that_is_cut_short_sets_a_value():
    whole = packet("/agogic/all", 0.5, "swing", 7, 2**40, 0.25, 0.5, tags="fsihdf")
    for length in range(len(whole)):
        assert list(requests_in(whole[:length])) in ([None], [("all", [])])


def test_fuzz_never_raises_or_logs(caplog):
    chance, alphabet = random.Random(0), b"\0\0\0,ifsdhbTN[]/\xff\x80#x"
    seeds = [AMOUNT, packet("/agogic/preset", "é"), packet("/agogic/all", 2**40, True, None, b"blob", [1])]
    seeds.append(bundle(bundle(AMOUNT), *seeds))
    junk = Counter()
    for _ in range(20_000):
        data = bytearray(chance.choice(seeds))
        for _ in range(chance.randint(1, 4)):
            at = chance.randint(0, len(data))
            data[at : at + chance.randint(0, 4)] = chance.choices(alphabet, k=chance.randint(0, 4))
        junk.update(request is None for request in requests_in(bytes(data)))
    assert min(junk[True], junk[False]) > 1000
    assert not caplog.records


def test_nesting_has_a_limit():
    nested = AMOUNT
    for _ in range(500):
        nested = bundle(nested)
    assert list(requests_in(nested)) == [None]


NAMES = st.sampled_from([*ADDRESSES, *parameters(), "macro/timing", "part/none/amount", "*"])
WORDS = st.sampled_from(["swing", "inegales", "1/8", "bar", "amount", "on", "", "C major", "1 0 -1"])
ARGUMENTS = st.one_of(
    st.floats(width=32),
    st.integers(-(2**63) + 1, 2**63 - 1),
    st.booleans(),
    st.none(),
    WORDS,
    st.text(max_size=9),
)
MESSAGES = st.builds(
    lambda name, rest: packet(f"/agogic/{name}", *rest), NAMES, st.lists(ARGUMENTS, max_size=2)
)
PACKETS = st.recursive(
    MESSAGES, lambda inner: st.lists(inner, max_size=3).map(lambda e: bundle(*e)), max_leaves=4
)


@st.composite
def damaged(draw):
    whole = draw(PACKETS)
    at = draw(st.integers(0, len(whole)))
    return whole[:at] + draw(st.binary(max_size=4)) + whole[at + draw(st.integers(0, 4)) :]


@settings(max_examples=60)
@given(st.lists(PACKETS | damaged(), max_size=8))
def test_whatever_arrives_the_desk_and_the_engine_agree_and_nothing_is_logged(packets):
    bench = StateBench(lead=True)
    with patch.object(logging, "warning", side_effect=AssertionError):
        for request in (request for one in packets for request in requests_in(one)):
            bench.requests.attempt(request)
            bench.state.tick()
    bench.obey()
    assert bench.engine_style.live == bench.state.style.live
    for name in ["preset", *bench.state.style.live]:
        (reply,) = requests_in(packet_of(name, bench.requests.read(name)))
        assert reply[0] == name

from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st

from agogic.ports.message_splitter import MAX_SYSEX_BYTES, MessageSplitter

WHOLE = [
    "90 3c 50",
    "b0 01 07",
    "c0 05",
    "d3 10",
    "f2 08 00",
    "f1 20",
    "f6",
    "f8",
    "f0 7d 01 02 03 f7",
    "f0 f7",
]


def split(*chunks):
    splitter = MessageSplitter()
    return [message.hex(" ") for chunk in chunks for message in splitter.split(bytes.fromhex(chunk))]


@pytest.mark.parametrize(
    ("chunks", "messages"),
    [
        (["b0 01 07 b0 21 68"], ["b0 01 07", "b0 21 68"]),
        (["b0 65 00 64 00"], ["b0 65 00", "b0 64 00"]),
        (["f0 7d 01", "f8", "02 f7"], ["f8", "f0 7d 01 02 f7"]),
        (["f0 7d 01", "80 3c 00"], ["f0 7d 01 f7", "80 3c 00"]),
        (["01 02 f7", "90 3c", "c0 01"], ["", "", "", "c0 01"]),
    ],
)
def test_what_drivers_deliver(chunks, messages):
    assert split(*chunks) == messages


def test_an_endless_sysex_is_one_broken_message():
    assert split("f0", *["00" * (MAX_SYSEX_BYTES // 2)] * 3, "f7 c0 01") == ["", "c0 01"]


@given(st.lists(st.sampled_from(WHOLE)), st.sets(st.integers(0, 60)))
def test_it_does_not_matter_where_the_chunks_end(messages, cuts):
    data = bytes.fromhex(" ".join(messages))
    assert split(*(data[a:b].hex() for a, b in pairwise([0, *sorted(cuts), None]))) == messages


@given(st.binary(max_size=40))
def test_any_bytes_give_messages_that_stay_as_they_are(data):
    messages = list(filter(None, split(data.hex())))
    assert split(*messages) == messages

"""The page's edits, without a socket."""

from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from agogic import folders
from agogic.control.editor import Editor
from agogic.control.requests import Requests
from agogic.control.saved_state import SavedState
from agogic.control.state import ControlState
from agogic.control.strips import strips_view
from agogic.errors import AgogicError
from agogic.presets.casting import cast_preset
from agogic.presets.library import load_named
from agogic.presets.preset import Cue, Date
from tests.control.fixtures import StateBench, user_preset
from tests.daemon.test_instance import running
from tests.support import ROOT


class Desk(StateBench):
    """It stands for the page as well, and keeps what that is told."""

    def __init__(self, preset="deadpan"):
        super().__init__(preset)
        first, casts = self.state.followed, [()]

        def follow(name):  # as the watcher does
            return cast_preset(load_named(name), casts[-1])

        def recast(new):
            casts.append(new)
            return follow(self.state.followed.name)

        self.state = ControlState(first, {}, self.link, follow, recast=recast)
        self.requests = Requests(self.state, lead=False)
        self.editor, self.told = Editor(self.requests), []

    def tell(self, kind, **fields):
        self.told.append((kind, fields))

    def do(self, *message):
        self.editor.obey(self, list(message))
        return self.state.edits()


def test_every_kind_of_edit_is_one_step_back_and_forth():
    desk = Desk()
    steps = [desk.state.edits()]
    for level in (-3.0, -6.0, -12.0):
        dragged = desk.do("loudness/level", level)
    steps += [
        dragged,
        desk.do("part/channel-3/amount", 0.5),
        desk.do("strip", 2.0, "player", "bass"),
        desk.do("draw", "loudness", None, "2", "4:3", {"change": 6.0}),
        desk.do("morph-target", "pop"),
        desk.do("new-take"),
        desk.do("preset", "swing"),
    ]
    desk.do("bypass", 1.0)
    assert [desk.do("undo") for _ in steps[1:]] == steps[-2::-1]
    assert desk.editor.history.view() == {"undo": False, "redo": True} and desk.state.value("bypass") == 1
    desk.do("bypass", 0.0)
    assert desk.velocity() == 64
    assert desk.do("redo") == dragged and desk.velocity() == 32
    assert [desk.do("redo") for _ in steps[2:]] == steps[2:]


def test_drawing_edits_the_presets_own_entries_and_keeps_what_it_does_not_touch():
    user_preset("mine", '<tempo from="3" until="4" every="4" change="-10%" shape="2"/>')
    desk = Desk("mine")
    desk.do("draw", "tempo", 0.0, "2", "4", {"change": -30.0})
    assert desk.state.style.preset.cues["tempo"] == (Cue(Date(2), {"change": -30, "shape": 2}, Date(4), 4),)
    for start, until, cause in [("5", "5", "end after"), ("1", "9", "repeats"), ("x", "", "not a bar")]:
        with pytest.raises(AgogicError, match=cause):
            desk.do("draw", "tempo", 0.0, start, until, {})
    desk.do("erase", "tempo", 0.0)
    assert not desk.state.style.preset.cues
    desk.do("revert")
    assert desk.state.style.preset.cues["tempo"][0].date == Date(3)


def test_a_strip_keeps_what_a_saved_preset_says_of_its_channel_and_takes_no_file():
    desk = Desk("band")
    desk.do("strip", 0.0, "player", "guitar")
    desk.do("strip", 0.0, "keyswitches", "C0-B0")
    desk.do("save", "mine", False)
    desk = Desk("mine")
    desk.do("strip", 0.0, "drums", "on")
    view = strips_view(desk.state.style, {0: "bass"}, frozenset())[0]
    wanted = {"player": "guitar", "automatic": "bass", "keyswitches": "C0-B0", "drums": "on", "sounds": "kit"}
    assert wanted.items() <= view.items()
    with pytest.raises(AgogicError, match="no preset"):
        desk.do("strip", 0.0, "player", str(folders.user_presets() / "mine.xml"))


def test_each_saved_song_keeps_its_own_players_and_amount():
    desk = Desk()
    for song, player in (("one", "guitar"), ("two", "strings")):
        desk.do("strip", 0.0, "player", player)
        desk.do("amount", 0.5 if song == "one" else 1.5)
        desk.do("save", song, False)
    desk.do("preset", "natural")
    desk.do("part/channel-1/amount", 0.5)
    desk.do("preset", "one")
    assert desk.state.value("amount") == 0.5
    assert desk.state.style.for_channel(0).part.preset.name == "guitar"
    desk.do("strip", 0.0, "player", "bass")
    desk.do("revert")
    assert desk.state.style.for_channel(0).part.preset.name == "guitar"


def test_a_preset_that_another_needs_is_neither_renamed_nor_deleted_and_a_deleted_one_is_kept():
    base, child = user_preset("base", "<!-- by hand -->"), user_preset("child", attributes='extends="base"')
    desk = Desk("base")
    desk.do("rename", "other", False)
    assert "'child' uses 'base'" in desk.told[-1][1]["text"]
    with pytest.raises(AgogicError, match="uses"):
        desk.do("delete", "base")
    with pytest.raises(AgogicError, match="you have no preset"):
        desk.do("delete", "natural")
    desk.do("delete", "child")
    desk.do("loudness/level", 3.0)
    assert desk.do("rename", "other", False).live == {"loudness/level": 3}
    assert not base.exists() and not child.exists() and "by hand" in base.with_stem("other").read_text()
    assert "extends" in next((folders.state() / "deleted").iterdir()).read_text()


def test_what_was_drawn_in_a_released_state_is_restored_and_saved_again():
    released = (ROOT / "tests/released/2/drawn.json").read_bytes()
    with running() as (instance, _):
        instance.restore(released)
        drawn = SavedState.decode(instance.save()).drawn
    assert drawn == {"tempo": (Cue(Date(7), {"change": -25}, Date(9, 2.0)),), "articulation": ()}


def test_no_request_raises_anything_but_an_error_for_the_user():
    desk = Desk()
    words = st.sampled_from(["tempo", "loudness", "1", "3:2", "", "player", "drums", "keyswitches", "on"])
    leaves = words | st.none() | st.floats() | st.sampled_from([0.0, 1.0]) | st.text(max_size=4)
    values = st.dictionaries(st.sampled_from(["change", "marking", "../x"]), leaves, max_size=2)
    requests = st.one_of(
        st.tuples(st.just("draw"), words, leaves, words, words, values),
        st.tuples(st.sampled_from(["erase", "type"]), words, leaves),
        st.tuples(st.just("strip"), leaves, words, leaves),
        st.tuples(st.sampled_from(["undo", "redo"])),
    )

    @settings(max_examples=300)
    @given(requests)
    def ask(request):
        with suppress(AgogicError):
            desk.do(*request)

    ask()
    assert desk.velocity() > 0

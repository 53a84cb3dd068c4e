"""The one song that is open, kept in step with the controls."""

import asyncio
from collections.abc import Callable
from dataclasses import replace
from math import inf

from agogic.control.songs.jobs import (
    MAX_SONG_BEATS,
    SongAnswer,
    SongExcerpt,
    SongFailure,
    SongJob,
    SongOpened,
    SongTake,
)
from agogic.control.songs.renderer import Renderer
from agogic.control.state import HELD, ControlState
from agogic.control.websocket import as_json
from agogic.engine.setup import WHOLE_FILE, Setup

_GATHER_S = 0.004  # so that a flood of changes costs one job
_REST_S = 0.15  # of the controls, before the whole song is rendered
_RENEW_BEATS = 0.75  # of playing, after which the next excerpt is due


class OpenSong:
    """One process answers a change with the next seconds at once. Another then renders all of the song.

    Control thread.
    """

    def __init__(self, state: ControlState, setup: Setup, tell: Callable[[str], None]) -> None:
        """`tell` sends a message to every page."""
        self.opened: SongOpened | None = None
        self.take: SongTake | None = None
        self._state, self._tell = state, tell
        self._setup = Setup(WHOLE_FILE, setup.lead)
        self.set_up(setup)
        self._loop = asyncio.get_running_loop()
        self._renderers: tuple[Renderer, ...] = ()  # for takes, and for excerpts
        self._candidates: tuple[Renderer, ...] = ()  # the same, for a file that may yet be refused
        self._job: SongJob | None = None
        self._serial = self._edition = 0
        self._beat, self._excerpt_beat = 0.0, -inf
        self._looking: asyncio.Handle | None = None
        self._resting: asyncio.Handle | None = None

    @property
    def ready(self) -> bool:
        """Whether `take` is that of the present settings."""
        return bool(self.take and self.take.edition == self._edition and not self._looking)

    def message(self) -> str:
        """What the pages need to know, to fetch the rest."""
        edition = self.take.edition if self.take else None
        serial = self._serial if self.opened else None
        fields = {
            "serial": serial,
            "edition": edition,
            "ready": edition == self._edition,
            "lead": self._setup.lead,
        }
        return as_json({"type": "song", **fields})

    def open(self, name: str, data: bytes) -> None:
        """If the file is refused, the song before it stays."""

        def hear_takes(answer: SongAnswer) -> None:
            if self._candidates is not pair:
                self._hear(answer)
            elif isinstance(answer, SongOpened):
                self._adopt(answer)
            elif isinstance(answer, SongFailure):
                self._drop_candidates()
                self._tell(as_json({"type": "refused", "text": answer.cause}))

        def hear_excerpts(answer: SongAnswer) -> None:
            if self._renderers is pair:
                self._hear(answer)

        self._drop_candidates()
        pair = self._candidates = Renderer(name, data, hear_takes), Renderer(name, data, hear_excerpts)

    def close(self) -> None:
        self._drop_candidates()
        self._drop_song()
        self._tell(self.message())
        self._state.show_all()

    def set_up(self, setup: Setup) -> None:
        """The lookahead and the tempo mode of the ports mean nothing to a file."""
        shared = {name: getattr(setup, name) for name in ("max_late_ms", "metre", "drums", "keyswitches")}
        self._setup = replace(self._setup, **shared)
        self.notice_change()

    def set_lead(self, lead: bool) -> None:
        self._setup = replace(self._setup, lead=lead)
        self.notice_change()

    def follow(self, beat: float) -> None:
        """A page is playing, or stands, at this beat."""
        self._beat = min(beat, MAX_SONG_BEATS) if beat > 0 else 0.0
        if not self.ready and not 0 <= self._beat - self._excerpt_beat < _RENEW_BEATS:
            self._ask_for_excerpt()

    def notice_change(self) -> None:
        if self.opened and not self._looking:
            self._looking = self._loop.call_later(_GATHER_S, self._look)

    def _look(self) -> None:
        self._looking = None
        style, last = self._state.style, self._job
        live = {path: value for path, value in style.live.items() if path not in HELD}
        if last and last.preset is style.preset and (last.live, last.setup) == (live, self._setup):
            return
        self._edition += 1
        self._job = SongJob(self._serial, self._edition, style.preset, live, self._setup)
        self._ask_for_excerpt()
        self._renderers[0].ask(None)
        if self._resting:
            self._resting.cancel()
        self._resting = self._loop.call_later(_REST_S, self._renderers[0].ask, self._job)
        self._tell(self.message())

    def _ask_for_excerpt(self) -> None:
        if self._job:
            self._excerpt_beat = self._beat
            self._renderers[1].ask(replace(self._job, from_beat=self._beat))

    def _hear(self, answer: SongAnswer) -> None:
        match answer:
            case SongExcerpt() if not self.ready:
                self._tell(answer.json)
            case SongTake() if answer.edition == self._edition:
                self.take = answer
                self._tell(self.message())
            case SongFailure(cause):
                self._tell(as_json({"type": "refused", "text": cause}))

    def _adopt(self, opened: SongOpened) -> None:
        self._drop_song()
        self._renderers, self._candidates = self._candidates, ()
        self.opened, self._beat = opened, 0.0
        self._serial += 1
        self._look()
        self._state.show_all()

    def _drop_song(self) -> None:
        for handle in filter(None, (self._looking, self._resting)):
            handle.cancel()
        for renderer in self._renderers:
            renderer.close()
        self._renderers = ()
        self.opened = self.take = self._job = self._looking = None

    def _drop_candidates(self) -> None:
        for renderer in self._candidates:
            renderer.close()
        self._candidates = ()

"""Keeps control's event loop from taking the interpreter just as the timing thread is about to send."""

from selectors import DefaultSelector, SelectorKey

from agogic.live.link import Link


class YieldingSelector(DefaultSelector):
    """Control thread."""

    def __init__(self, link: Link) -> None:
        super().__init__()
        self._link = link

    def select(self, timeout: float | None = None) -> list[tuple[SelectorKey, int]]:
        ready = super().select(timeout)
        self._link.give_way()
        return ready

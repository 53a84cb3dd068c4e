"""Making our connections, and making them again when a port or the whole server comes back."""

from collections.abc import Iterable, Mapping
from contextlib import suppress

from jack import JackError

from agogic.errors import quoted
from agogic.ports.backend import PortList
from agogic.ports.names import matches, resolve
from agogic.ports.relay.client import Client, Port, others_ports

Cable = tuple[str, str]  # our own port's short name, and the other's name


class Connections:
    """The relay's main thread."""

    def __init__(self, client: Client, ports: Mapping[str, Port], wanted: Iterable[Cable]) -> None:
        self._client, self._ports = client, ports
        self._wanted = list(wanted)  # by flag
        self._awaited: set[Cable] = set()

    def connect(self, old_cables: Iterable[Cable] | None) -> dict[str, str]:
        """Make the connections asked for. At the first start a missing port is an error; later, we wait."""
        if old_cables is not None:
            self._awaited = {*self._wanted, *old_cables}
            return {}
        others = others_ports(self._client)
        found = {own: resolve(name, self._candidates(own, others)) for own, name in self._wanted}
        for own, name in found.items():
            self._plug(own, name)
        return found

    def cables(self) -> list[Cable]:
        present = {(own, other.name) for own, port in self._ports.items() for other in port.connections}
        return sorted(present | self._awaited)

    def mend(self) -> list[str]:
        """Follow the ports that come and go, and say which did. What the user unplugs stays unplugged."""
        others, news = others_ports(self._client), []
        for own, name in {*self._wanted, *self._awaited}:
            found = matches(name, self._candidates(own, others))
            if not found and (own, name) not in self._awaited:
                self._awaited.add((own, name))
                news.append(f"the port {quoted(name)} has gone; waiting for it")
            elif len(found) == 1 and (own, name) in self._awaited and self._plug(own, found[0]):
                self._awaited.remove((own, name))
                news.append(f"connected to {quoted(found[0])} again")
        return sorted(set(news))

    def _candidates(self, own: str, others: PortList) -> list[str]:
        return others.sources if self._ports[own].is_input else others.targets

    def _plug(self, own: str, name: str) -> bool:
        with suppress(JackError):  # its client may not be active yet
            self._ports[own].connect(name)
        if not (plugged := bool(self._ports[own].is_connected_to(name))):
            self._awaited.add((own, name))
        return plugged

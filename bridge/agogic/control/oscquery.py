"""OSCQuery: the addresses as a tree of JSON, and changes of value over a WebSocket."""

from collections.abc import Collection
from http import HTTPStatus
from typing import Any

from agogic.control.addresses import ADDRESSES, EMOTION_PATHS, PREFIX
from agogic.control.packets import LEAVES, name_at, packet_of, requests_in
from agogic.control.requests import Requests
from agogic.control.websocket import WebSocket, as_json
from agogic.models.parameters import Kind, Param
from agogic.presets.library import preset_names

Node = dict[str, Any]

_READ, _WRITE = 1, 2
_OPTIONAL = ("ACCESS", "VALUE", "RANGE", "DESCRIPTION", "UNIT", "CLIPMODE")
_ATTRIBUTES = ("FULL_PATH", "CONTENTS", "TYPE", *_OPTIONAL)
_TAGS = {Kind.NUMBER: "f", Kind.LENGTH: "f", Kind.WHOLE: "i", Kind.SWITCH: "i"}
_UNITS = {  # those that OSCQuery has a name for
    "ms": "time.ms",
    "s": "time.second",
    "bpm": "time.bpm",
    "Hz": "time.hz",
    "cents": "time.cents",
    "dB": "gain.db",
}
_MAX_LISTENED = 4096


class OscQuery:
    """Control thread."""

    def __init__(self, requests: Requests, name: str, port: int) -> None:
        self._requests = requests
        self._listeners: dict[WebSocket, set[str]] = {}
        self._changed: set[str] = set()
        self._paths = set(requests.state.params)
        self._host_info = {
            "NAME": name,
            "OSC_PORT": port,
            "OSC_TRANSPORT": "UDP",
            "EXTENSIONS": dict.fromkeys((*_OPTIONAL, "LISTEN", "PATH_CHANGED"), True),
        }

    def get(self, path: str, attribute: str) -> tuple[HTTPStatus, Node | None]:
        if attribute == "HOST_INFO":
            return HTTPStatus.OK, self._host_info
        node = self._tree(path.rstrip("/"))
        if node is None:
            return HTTPStatus.NOT_FOUND, None
        if not attribute:
            return HTTPStatus.OK, node
        if attribute not in _ATTRIBUTES:
            return HTTPStatus.BAD_REQUEST, None
        if attribute not in node and (leaf := LEAVES.get(path.rstrip("/").removeprefix(PREFIX))):
            return self.get(PREFIX + leaf, attribute)
        if attribute not in node:
            return HTTPStatus.NO_CONTENT, None
        return HTTPStatus.OK, {attribute: node[attribute]}

    async def serve(self, client: WebSocket, may_write: bool) -> None:
        names = self._listeners[client] = set()
        try:
            async for message in client.messages():
                match message:
                    case {"COMMAND": "LISTEN", "DATA": str(address)} if len(names) < _MAX_LISTENED:
                        names.add(address.removeprefix(PREFIX)[:200])
                    case {"COMMAND": "IGNORE", "DATA": str(address)}:
                        names.discard(address.removeprefix(PREFIX))
                    case bytes() if may_write:
                        for request in requests_in(message):
                            self._requests.attempt(request)
                            await client.rest()
                    case _:
                        self._requests.attempt(None)
        finally:
            del self._listeners[client]

    def show(self, names: Collection[str]) -> None:
        if self._listeners:
            self._changed.update(names)

    def show_all(self) -> None:
        for names in self._listeners.values():
            self._changed.update(map(name_at, names))
        paths = set(self._requests.state.params)
        if paths != self._paths:
            self.reshaped("/agogic")
        self._paths = paths

    def reshaped(self, address: str) -> None:
        for client in self._listeners:
            client.write(as_json({"COMMAND": "PATH_CHANGED", "DATA": address}))

    def tick(self) -> None:
        changed, self._changed = self._changed, set()
        changed |= {LEAVES[name] for name in changed & LEAVES.keys()}
        for client, names in self._listeners.items():
            for name in names & changed:
                if values := self._requests.read(name_at(name)):
                    client.write(packet_of(name, values))

    def _tree(self, top: str) -> Node | None:
        """The node at `top`, with all that lies under it."""
        root: Node = {"FULL_PATH": top or "/", "ACCESS": 0}
        names = [LEAVES.get(name, name) for name in (*ADDRESSES, *self._requests.state.params)]
        names = [name for name in names if f"{PREFIX}{name}/".startswith(f"{top}/")]
        for name in names:
            node, address = root, top
            for step in (PREFIX + name).removeprefix(top).split("/")[1:]:
                address += f"/{step}"
                node = node.setdefault("CONTENTS", {}).setdefault(step, {"FULL_PATH": address, "ACCESS": 0})
            node.update(self._method(name_at(name)))
        return root if names else None

    def _method(self, name: str) -> Node:
        params = self._requests.state.params
        values = list(self._requests.read(name))
        if name in params:
            return _described([params[name]]) | {"DESCRIPTION": _help(params[name]), "VALUE": values}
        address = ADDRESSES[name]
        node: Node = {
            "TYPE": address.tags or "N",
            "ACCESS": _READ * address.readable + _WRITE * address.writable,
            "DESCRIPTION": address.help,
        }
        if name == "emotion" and values:
            node |= _described([params[path] for path in EMOTION_PATHS])
        elif name in ("preset", "morph-target"):
            node["RANGE"] = [
                {"VALS": self._requests.state.preset_names() if name == "preset" else ["", *preset_names()]}
            ]
        return node | ({"VALUE": values} if values else {})


def _described(params: list[Param]) -> Node:
    units = [_UNITS.get(param.unit) for param in params]
    return {
        "TYPE": "".join(_TAGS.get(param.kind, "s") for param in params),
        "ACCESS": _READ + _WRITE,
        "RANGE": [_range(param) for param in params],
        "CLIPMODE": ["both" if param.kind in _TAGS else "none" for param in params],
    } | ({"UNIT": units} if all(units) else {})


def _help(param: Param) -> str:
    unit = "beats" if param.kind is Kind.LENGTH else param.unit
    return f"{param.help} ({unit})" if unit and unit not in _UNITS else param.help


def _range(param: Param) -> Node | None:
    if param.choices:
        return {"VALS": list(param.choices)}
    return {"MIN": param.low, "MAX": param.high} if param.kind in _TAGS else None

"""Trained models as files: JSON that holds numbers and a credit, and nothing that runs."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from agogic.disk.text import read_bytes
from agogic.errors import AgogicError, quoted
from agogic.models.learned.network import Network
from agogic.models.parameters import Kind, Param

if TYPE_CHECKING:
    from agogic.models.learned.network import Matrix

FORMAT, VERSION = "agogic-model", 1  # the version also stands for what each input means
SHIPPED = Path(__file__).parent / "shipped"
MAX_LAYERS, MAX_UNITS, MAX_NUMBER = 4, 256, 1000.0  # so that no file can hold up the music

_SERIALS = count()


class NetworkShape(NamedTuple):
    inputs: int
    outputs: tuple[str, ...]
    rules: tuple[str, ...] = ()  # whose outputs it may take as further inputs


class Deviations(NamedTuple):
    """Deviations of one output, in its own unit."""

    total: float  # of the playing; the network's output counts in these
    shared: float  # of what the network missed, in whole onsets
    own: float  # the same, in single notes


@dataclass(frozen=True, eq=False)
class Weights:
    model: str
    networks: Mapping[str, Network]
    spreads: Mapping[str, Deviations]
    rules: Mapping[str, tuple[str, ...]]  # by network
    credit: str = ""
    key: str = field(init=False)  # under which an onset keeps what these weights made of it

    def __post_init__(self) -> None:
        object.__setattr__(self, "key", f"{self.model}/{next(_SERIALS)}")

    def encode(self) -> bytes:
        networks = {
            name: {
                "rules": self.rules[name],
                "direct": _listed(network.direct),
                "layers": [{"weights": _listed(w), "biases": _listed(b)} for w, b in network.layers],
            }
            for name, network in self.networks.items()
        }
        spreads = {name: [round(value, 4) for value in spread] for name, spread in self.spreads.items()}
        head = {"format": FORMAT, "version": VERSION, "model": self.model, "credit": self.credit}
        entries = head | {"spreads": spreads, "networks": networks}
        lines = [f'"{key}":{json.dumps(value, separators=(",", ":"))}' for key, value in entries.items()]
        return ("{\n" + ",\n".join(lines) + "\n}\n").encode()


@dataclass(frozen=True, eq=False)
class Layout:
    """The networks that one model needs."""

    model: str
    networks: Mapping[str, NetworkShape]

    def param(self, help: str) -> Param:
        return Param("model", None, help=help, kind=Kind.FILE, load=self.load)

    def load(self, path: Path) -> Weights:
        data = read_bytes(path)
        try:
            return self._read(json.loads(data))
        except AgogicError as error:
            raise AgogicError(f"{path}: {error}") from None
        except (ValueError, TypeError, KeyError, OverflowError, RecursionError):
            raise AgogicError(f"{path}: is damaged, or is not a model written by agogic train") from None

    def _read(self, document: Any) -> Weights:
        if document["format"] != FORMAT:
            raise ValueError
        if document["version"] != VERSION:
            version = quoted(document["version"])
            raise AgogicError(f"is a model of version {version}, and this Agogic reads version {VERSION}")
        if document["model"] != self.model:
            raise AgogicError(f"is a model for {quoted(document['model'])}, not for '{self.model}'")
        networks, spreads, rules = {}, {}, {}
        for name, wiring in self.networks.items():
            entry = document["networks"][name]
            rules[name] = tuple(entry["rules"])
            if len(set(rules[name]) & set(wiring.rules)) != len(rules[name]):
                raise ValueError
            networks[name] = _network(entry, wiring.inputs + len(rules[name]), len(wiring.outputs))
            for output in wiring.outputs:
                spreads[output] = Deviations(*abs(_numbers(document["spreads"][output], 3)).tolist())
        return Weights(self.model, networks, spreads, rules, str(document["credit"]))


@cache
def shipped(layout: Layout) -> Weights:
    return layout.load(SHIPPED / f"{layout.model}.json")


def _network(entry: Any, inputs: int, outputs: int) -> Network:
    widths = [len(layer["biases"]) for layer in entry["layers"]]
    if len(widths) > MAX_LAYERS or max(widths) > MAX_UNITS:
        raise AgogicError(f"is over the limit of {MAX_LAYERS} layers of {MAX_UNITS} units")
    if widths[-1] != outputs:
        raise ValueError
    layers = tuple(
        (_numbers(layer["weights"], fed, units), _numbers(layer["biases"], units))
        for layer, fed, units in zip(entry["layers"], [inputs, *widths], widths, strict=False)
    )
    return Network(layers, _numbers(entry["direct"], inputs, outputs))


def _numbers(listed: Any, *shape: int) -> "Matrix":
    import numpy as np

    rows = listed if len(shape) > 1 else [listed]
    if not all(type(number) in (int, float) and abs(number) <= MAX_NUMBER for row in rows for number in row):
        raise ValueError
    numbers = np.array(listed, float)
    if numbers.shape != shape:
        raise ValueError
    return np.where(abs(numbers) < 1e-7, 0, numbers).astype(np.float32)  # denormal products are slow


def _listed(numbers: "Matrix") -> Any:
    return (numbers.astype(float).round(5) + 0.0).tolist()

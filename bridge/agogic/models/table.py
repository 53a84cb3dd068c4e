"""The one parameter table, collected from every model in this package.

A path is `model/parameter`, or just `parameter` for the general ones. `part/NAME/` may come before it.
"""

from collections.abc import Mapping
from functools import cache
from importlib import import_module
from pkgutil import walk_packages

import agogic.models
from agogic.errors import AgogicError, nearest, quoted
from agogic.models.base import Model
from agogic.models.parameters import Param


@cache
def models() -> Mapping[str, Model]:
    """Every model by name, in the order in which they act."""
    found: dict[str, Model] = {}
    for module in walk_packages(agogic.models.__path__, "agogic.models."):
        for item in vars(import_module(module.name)).values():
            defined_here = isinstance(item, type) and item.__module__ == module.name
            if defined_here and issubclass(item, Model) and "name" in vars(item):
                if item.name in found:
                    raise TypeError(f"two models are called {item.name!r}")
                found[item.name] = item()
    return dict(sorted(found.items(), key=lambda entry: (entry[1].order, entry[0])))


@cache
def parameters() -> Mapping[str, Param]:
    """Every parameter by path."""
    return {path_of(name, p.name): p for name, model in models().items() for p in model.params}


def path_of(model: str, parameter: str) -> str:
    return f"{model}/{parameter}" if model else parameter


def split_part(path: str) -> tuple[str | None, str]:
    """`part/bass/amount` gives ("bass", "amount"); a global path gives (None, path)."""
    if path.startswith("part/") and path.count("/") >= 2:
        _, part, rest = path.split("/", 2)
        return part, rest
    return None, path


def lookup(path: str) -> Param:
    """The parameter at a global or per-part path."""
    part, rest = split_part(path)
    param = parameters().get(rest)
    if param is None:
        raise AgogicError(f"there is no parameter {quoted(rest)}{nearest(rest, parameters(), 0.6)}")
    if part is not None and not param.per_part:
        raise AgogicError(f"{rest} is the same for all parts")
    return param

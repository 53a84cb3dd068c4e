"""Answers for the names in `MOVED`, each time with a DeprecationWarning that gives the present one."""

import sys
import warnings
from collections.abc import Sequence
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from types import ModuleType
from typing import Any

from agogic.compat.moved import MOVED

_PACKAGE = "agogic."
_CHANGED_MODULES = {old.partition(":")[0] for old in MOVED if ":" in old}


def install() -> None:
    sys.meta_path.insert(0, _Finder())


class _Finder:
    def find_spec(self, name: str, path: Sequence[str] | None, target: object = None) -> ModuleSpec | None:
        if not name.startswith(_PACKAGE):
            return None
        short = name.removeprefix(_PACKAGE)
        if short in MOVED:
            return ModuleSpec(name, _MovedModuleLoader(name, ""))
        if short in _CHANGED_MODULES:
            spec = PathFinder.find_spec(name, path)
            if spec and isinstance(spec.loader, SourceFileLoader):
                spec.loader = _ChangedModuleLoader(name, spec.loader.path)
                return spec
        return None


class _MovedModuleLoader(SourceFileLoader):
    """The old name becomes the very module that has the new one, so that both see the same state."""

    def exec_module(self, module: ModuleType) -> None:
        old = module.__name__.removeprefix(_PACKAGE)
        _warn(old, MOVED[old])
        sys.modules[module.__name__] = import_module(_PACKAGE + MOVED[old])


class _ChangedModuleLoader(SourceFileLoader):
    """Loads a module as usual, and then teaches it and its classes their old names."""

    def exec_module(self, module: ModuleType) -> None:
        super().exec_module(module)
        prefix = module.__name__.removeprefix(_PACKAGE) + ":"

        def find(name: str) -> Any:
            if prefix + name not in MOVED:
                raise AttributeError(f"module {module.__name__!r} has no attribute {name!r}")
            _warn(prefix + name, MOVED[prefix + name])
            home, _, new = MOVED[prefix + name].partition(":")
            return getattr(import_module(_PACKAGE + home), new)

        vars(module)["__getattr__"] = find
        for old in MOVED:
            owner, dot, attribute = old.removeprefix(prefix).partition(".")
            if old.startswith(prefix) and dot:
                setattr(getattr(module, owner), attribute, _forwarded(old))


def _forwarded(old: str) -> property:
    def read(self: object) -> Any:
        _warn(old, old.rpartition(".")[0] + "." + MOVED[old])
        return getattr(self, MOVED[old])

    return property(read)


def _warn(old: str, new: str) -> None:
    old, new = (_PACKAGE + name.replace(":", ".") for name in (old, new))
    warnings.warn(f"{old} is now {new}", DeprecationWarning, stacklevel=3)

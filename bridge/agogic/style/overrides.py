"""What becomes of values set by hand when the preset under them changes."""

from collections.abc import Iterator, Mapping

from agogic.models.parameters import Value
from agogic.models.table import split_part
from agogic.presets.preset import Binding
from agogic.style.style import KEPT, Style


def kept_over_change(style: Style) -> dict[str, Value]:
    """Another preset should sound like itself: only the player's own controls stay."""
    return {path: value for path, value in style.live.items() if path in KEPT}


def kept_over_reload(live: Mapping[str, Value], before: Style, after: Style) -> dict[str, Value]:
    """A saved edit should be heard: only the values that would hide one go. The styles have none live."""
    paths = set(before.paths()) & set(after.paths())
    return {
        path: after.param(path).coerce(value) if path.startswith("macro/") else value
        for path, value in live.items()
        if path in paths and before.value(path) == after.value(path)
    }


def bindings_over(learned: tuple[Binding, ...], stated: tuple[Binding, ...]) -> tuple[Binding, ...]:
    """One list that acts as the two do, where a learned controller comes before the preset's use of it."""
    taken = {(binding.controller, channel) for binding in learned for channel in (binding.channel, None)}
    return (*learned, *(binding for binding in stated if (binding.controller, binding.channel) not in taken))


def moved_by(path: str, style: Style) -> Iterator[str]:
    """The paths whose values may follow this one's: itself, a macro's targets, and the parts' copies."""
    for moved in (path, *_targets(path, style)):
        yield moved
        if split_part(moved)[0] is None and style.param(moved).per_part:
            yield from (f"part/{part.name}/{moved}" for part in style.preset.parts)


def _targets(path: str, style: Style) -> list[str]:
    macros = (macro for macro in style.preset.macros if path == f"macro/{macro.name}")
    return [target for macro in macros for target in macro.targets]

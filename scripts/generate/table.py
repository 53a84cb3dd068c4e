"""The parameter table as people read it."""

from inspect import getdoc

from agogic.models.base import Model
from agogic.models.parameters import Kind, Length, Param
from agogic.presets.grammar import written_models

NOTICE = "Made from the parameter table by `python -m scripts.generate`. Do not edit."

_FIRST = ("General", "Emotion", "Timing", "Dynamics", "Articulation")


def groups() -> dict[str, list[Model]]:
    """The models under their headings, the everyday ones first. The general parameters are not among them."""
    found: dict[str, list[Model]] = {heading: [] for heading in _FIRST}
    for model in sorted(written_models().values(), key=lambda model: (model.group, model.name)):
        found.setdefault(model.group, []).append(model)
    return {heading: models for heading, models in found.items() if models}


def summary(model: Model) -> str:
    return (getdoc(model) or "").partition("\n")[0]


def span(param: Param) -> str:
    """The values that a parameter takes, as a preset spells them."""
    match param.kind:
        case Kind.CHOICE:
            return ", ".join(param.choices)
        case Kind.SWITCH:
            return "on, off"
        case Kind.LENGTH:
            return f"{Length(param.low)} to {Length(param.high)}"
        case Kind.FILE:
            return "a file; presets only"
        case Kind.TEXT:
            return "text" if param.low == param.high else f"a list, each {limits(param)}"
    return limits(param)


def limits(param: Param) -> str:
    return f"{param.low:.10g} to {param.high:.10g} {param.unit}".strip()


def default(param: Param) -> str:
    return "" if param.default is None else param.format(param.default)

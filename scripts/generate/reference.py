"""The reference pages for parameters and for OSC addresses."""

from collections.abc import Iterable, Iterator, Sequence

from agogic.control.addresses import ADDRESSES, PREFIX
from agogic.models.base import Model
from agogic.models.parameters import Kind, Param
from agogic.models.table import models, path_of
from agogic.presets.grammar import written_params
from scripts.generate.table import NOTICE, default, groups, span, summary

_PARAMETERS = """\
# Parameters

Each parameter has one path, which is its name everywhere.

| Where | `rubato/swing` | `amount` |
|---|---|---|
| [Preset](presets.md) | `<rubato swing="60%"/>` | `<preset amount="0.5">` |
| Command line | `--set rubato/swing=60` | `--set amount=0.5` |
| [OSC](../osc/addresses.md) | `/agogic/rubato/swing 60` | `/agogic/amount 0.5` |
| For the part `bass` alone | `part/bass/rubato/swing` | `part/bass/amount` |

A parameter marked *all parts* cannot differ between parts. With its defaults, a model does nothing.
"""

_ADDRESSES = f"""\
# OSC addresses

Send over UDP to the address that `agogic run` prints. A parameter takes one value in real units: any numeric
type will do, and is clamped to the range. A choice takes its word, or its index from 0. A length takes text
such as `1/8`, or a number of quarter notes. *Type* is what replies carry: `f` float, `i` integer, `s` string.
A button takes no value, or any but 0.

The playing preset adds `{PREFIX}macro/NAME` for each of its macros, and `{PREFIX}part/NAME/...` for each of
its parts, followed by any path below that is not marked *all parts*.
"""

_WIRE_TYPES = {Kind.NUMBER: "f", Kind.LENGTH: "f", Kind.WHOLE: "i", Kind.SWITCH: "i"}


def parameter_page() -> str:
    contents = " · ".join(f"[{heading}](#{heading.lower().replace(' ', '-')})" for heading in groups())
    sections = [_PARAMETERS, contents + "\n"]
    for heading, members in groups().items():
        sections.append(f"## {heading}\n")
        if heading == models()[""].group:
            sections += ["These are attributes of `<preset>` and `<part>`.\n", _parameter_table(models()[""])]
        for model in members:
            about = " ".join((summary(model), *_needs(model)))
            sections += [f"### `{model.name}`\n", about + "\n", _parameter_table(model)]
    return _page(sections)


def address_page() -> str:
    actions = (
        (
            f"`{PREFIX}{name}`",
            address.tags or "button",
            address.help + ("" if address.writable else " (sent only)"),
        )
        for name, address in ADDRESSES.items()
    )
    sections = [_ADDRESSES, "## Actions\n", _table(("Address", "Type", "Meaning"), actions)]
    for heading, members in groups().items():
        general = [models()[""]] if heading == models()[""].group else []
        rows = (_address_row(m, param) for m in (*general, *members) for param in m.params if param.live)
        sections += [f"## {heading}\n", _table(("Address", "Type", "Range", "Meaning"), rows)]
    return _page(sections)


def _needs(model: Model) -> Iterator[str]:
    needs = model.needs
    if needs.position:
        yield "Needs the song position."
    if needs.phrase:
        yield "Reads the whole phrase."
    elif needs.onsets_ahead:
        yield f"Reads {needs.onsets_ahead} {'note' if needs.onsets_ahead == 1 else 'notes'} ahead."
    if needs.pitch:
        yield "Leaves drums alone."


def _parameter_table(model: Model) -> str:
    params = written_params(model).values()
    rows = ((f"`{path_of(model.name, p.name)}`", span(p), default(p), _meaning(p)) for p in params)
    return _table(("Path", "Values", "Default", "Meaning"), rows)


def _address_row(model: Model, param: Param) -> tuple[str, ...]:
    on_the_wire = {Kind.SWITCH: "0, 1", Kind.LENGTH: f"{param.low:.4g} to {param.high:.4g} quarter notes"}
    address = f"`{PREFIX}{path_of(model.name, param.name)}`"
    return (
        address,
        _WIRE_TYPES.get(param.kind, "s"),
        on_the_wire.get(param.kind, span(param)),
        _meaning(param),
    )


def _meaning(param: Param) -> str:
    return param.help + ("" if param.per_part else " (*all parts*)")


def _table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = ["| " + " | ".join(cell.replace("|", "\\|") for cell in row) + " |" for row in (headings, *rows)]
    return "\n".join((lines[0], "|---" * len(headings) + "|", *lines[1:], ""))


def _page(sections: Iterable[str]) -> str:
    return "\n".join((f"<!-- {NOTICE} -->", *sections))

"""Dated entries drawn on the page. Those of a model replace the preset's own, until they are saved."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from agogic.errors import AgogicError
from agogic.models.table import lookup, path_of
from agogic.presets.entries import date_order
from agogic.presets.notation import format_date, parse_date, parse_period
from agogic.presets.preset import Cue, Date, Preset

DRAWN_MODELS = ("tempo", "loudness", "articulation")
MAX_DRAWN = 500  # of one model

Drawn = Mapping[str, tuple[Cue, ...]]  # by model


def with_drawn(preset: Preset, drawn: Drawn) -> Preset:
    if not drawn:
        return preset
    return replace(preset, cues={model: cues for model, cues in {**preset.cues, **drawn}.items() if cues})


def with_cue(
    preset: Preset, model: str, index: int | None, start: str, until: str, values: Mapping[str, object]
) -> tuple[Cue, ...]:
    """The model's entries with one added, or with that at `index` moved and given these values."""
    cues = list(_editable(preset, model) if index is None else without_cue(preset, model, index))
    old = Cue(Date(None), {}) if index is None else preset.cues[model][index]
    if len(cues) >= MAX_DRAWN:
        raise AgogicError(f"more than the limit of {MAX_DRAWN} entries of <{model}> are drawn")
    cues.append(_placed(old, model, start, until, values))
    return tuple(sorted(cues, key=lambda cue: date_order(cue.date)))


def without_cue(preset: Preset, model: str, index: int) -> tuple[Cue, ...]:
    cues = _editable(preset, model)
    if index not in range(len(cues)):
        raise AgogicError("that entry is no longer there")
    return cues[:index] + cues[index + 1 :]


def marks_view(preset: Preset) -> dict[str, list[dict[str, object]]]:
    """For the page: the entries that last, and that stand at a bar."""
    return {
        model: [
            {
                "index": index,
                "from": (cue.date.bar, cue.date.offset),
                "until": cue.until and (cue.until.bar, cue.until.offset),
                "every": cue.every_bars,
                "values": {
                    name: value for name, value in cue.values.items() if isinstance(value, int | float)
                },
            }
            for index, cue in enumerate(preset.cues.get(model, ())[:MAX_DRAWN])
            if cue.date.bar is not None and not cue.momentary
        ]
        for model in DRAWN_MODELS
    }


def plain_drawn(drawn: Drawn) -> dict[str, list[dict[str, object]]]:
    """As JSON can hold it, in a preset's own words."""

    def plain(model: str, cue: Cue) -> dict[str, object]:
        return {
            "start": "" if cue.date.bar is None else format_date(cue.date),
            "until": format_date(cue.until) if cue.until else "",
            "every": cue.every_bars,
            "momentary": cue.momentary,
            "values": {
                name: lookup(path_of(model, name)).format(value) for name, value in cue.values.items()
            },
        }

    return {model: [plain(model, cue) for cue in cues] for model, cues in drawn.items()}


def read_drawn(plain: Any) -> Drawn:
    """What `plain_drawn` made. Anything else raises what ill-formed JSON does, or `AgogicError`."""

    def read(model: str, start: str, until: str, every: int, momentary: bool, values: Any) -> Cue:
        blank = Cue(Date(None), {}, None, parse_period(str(every)) if every else 0, bool(momentary))
        return _placed(blank, model, start or None, until, values)

    models = [model for model in DRAWN_MODELS if model in plain]
    return {model: tuple(read(model, **each) for each in plain[model][:MAX_DRAWN]) for model in models}


def _editable(preset: Preset, model: str) -> tuple[Cue, ...]:
    if model not in DRAWN_MODELS:
        raise AgogicError(f"only {', '.join(DRAWN_MODELS)} can be drawn")
    cues = preset.cues.get(model, ())
    if preset.bare and cues:
        raise AgogicError(f"this preset's {model} comes from an MPM file, and cannot be redrawn")
    return cues


def _placed(cue: Cue, model: str, start: str | None, until: str, values: Mapping[str, object]) -> Cue:
    date = cue.date if start is None else parse_date(start)
    end = parse_date(until) if until.strip() else None
    if end and date_order(end) <= date_order(date):
        raise AgogicError("an entry must end after it begins")
    if end and cue.every_bars and date_order(end) > ((date.bar or 0) + cue.every_bars, date.offset):
        raise AgogicError(f"this entry repeats every {cue.every_bars} bars, and cannot last longer")
    stated = {name: lookup(path_of(model, name)).parse(str(value)) for name, value in values.items()}
    return replace(cue, date=date, until=end, values={**cue.values, **stated})

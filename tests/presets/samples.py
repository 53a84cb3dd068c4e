"""Preset files for tests."""

from dataclasses import fields
from pathlib import Path

import pytest

from agogic import folders
from agogic.errors import AgogicError
from agogic.presets.library import load_preset
from agogic.presets.preset import Preset

EVERYTHING = Path(__file__).parents[1] / "released" / "1" / "preset.xml"


def xml(body="", attributes=""):
    """The body starts on line 2."""
    return f'<preset version="1" {attributes}>\n{body}\n</preset>\n'


def write(path, body="", attributes=""):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(xml(body, attributes), encoding="utf-8")
    return path


def own(name, body="", attributes=""):
    return write(folders.user_presets() / f"{name}.xml", body, attributes)


def read(body="", attributes=""):
    return load_preset(str(own("sample", body, attributes)))


def read_bytes(data):
    path = own("sample")
    path.write_bytes(data)
    return load_preset(str(path))


def refusal(action, *arguments, **options):
    with pytest.raises(AgogicError) as caught:
        action(*arguments, **options)
    assert len(str(caught.value).splitlines()) == 1
    return str(caught.value)


def meaning(preset):
    """All that a preset says, without where it came from."""
    if preset is None:
        return None
    said = {f.name: getattr(preset, f.name) for f in fields(Preset)}
    said["programs"] = {number: meaning(program) for number, program in preset.programs.items()}
    said["morph_target"] = meaning(preset.morph_target)
    return {name: value for name, value in said.items() if name not in ("name", "sources", "warnings")}

"""Whatever a file holds, it is either refused in one line, or compiles and can be saved."""

import random
import re

import pytest

from agogic.errors import AgogicError
from agogic.models.table import models, parameters
from agogic.presets.grammar import DATING, FORMS, written_models, written_params
from agogic.presets.writer import preset_xml
from agogic.style.style import Style
from tests.presets.samples import EVERYTHING, read_bytes, xml

TEXT = EVERYTHING.read_text(encoding="utf-8")
ROUNDS = 200
WORDS = [
    *(
        "",
        " ",
        "0",
        "-0",
        "1",
        "-1",
        "2",
        "16",
        "127",
        "128",
        "0.5",
        "1e-99",
        "1e99",
        "nan",
        "inf",
        "9" * 400,
    ),
    *(
        "²",
        "٣",
        "1_0",
        "1/0",
        "0/4",
        "1/8t",
        "1/99999",
        "bar",
        "0 bars",
        "-2 bars",
        "1e9 bars",
        "3/4",
        "99/1",
    ),
    *("0:1", "99999:999", "1:1.0000000001", "C-1", "Cb-1", "G#9", "H4", "none", "auto", "on", "1 2 3", "| |"),
    *("pizz", "sample", "swing", "factory:", ".", "..", "~nobody-here/x", "a&#10;b", "ß", "İ", "&#x2028;"),
    *(
        "macro/energy",
        "part/bass/",
        "part//amount",
        "part/kit/seed",
        "rubato/frame",
        "change/point",
        "bypass",
    ),
]


def survives(data):
    """Whether it was accepted."""
    try:
        preset = read_bytes(data)
    except AgogicError as error:
        assert re.fullmatch(r"[^\n]*sample\.xml:[0-9]+: [^\n]+", str(error)), data
        return False
    Style(preset)
    Style(read_bytes(preset_xml(preset).encode()))
    return True


def damaged_bytes(chance):
    data = bytearray(TEXT.encode(chance.choice(["utf-8", "utf-8", "utf-16"])))
    for _ in range(chance.choice([1, 1, 4])):
        at, other = chance.randrange(len(data)), chance.randrange(len(data))
        data[at : at + chance.randrange(3)] = chance.choice(
            [b"", chance.randbytes(1), data[other : other + 40]]
        )
    return bytes(data)


def changed_value(chance):
    value = chance.choice(list(re.finditer(r'(?<==")[^"]*', TEXT)))
    return (TEXT[: value.start()] + chance.choice(WORDS) + TEXT[value.end() :]).encode()


def shuffled_lines(chance):
    lines = TEXT.splitlines()
    lines.insert(chance.randrange(2, len(lines) - 1), lines.pop(chance.randrange(2, len(lines) - 1)))
    return "\n".join(lines).encode()


def any_element(chance):
    tag = chance.choice([*FORMS, *written_models()])
    names = [*FORMS[tag].attributes] if tag in FORMS else [*written_params(models()[tag]), *DATING]
    chosen = chance.sample(names, min(len(names), chance.randint(1, 2)))
    stated = " ".join(f'{name}="{chance.choice(WORDS)}"' for name in chosen)
    return xml(f"<{tag} {stated}/>").encode()


@pytest.mark.parametrize("make", [damaged_bytes, changed_value, shuffled_lines, any_element])
def test_random_files(make):
    accepted = [survives(make(random.Random(seed))) for seed in range(ROUNDS)]
    assert any(accepted)
    assert not all(accepted)


def test_every_parameter_refuses_or_keeps_every_word():
    for path, param in parameters().items():
        for word in WORDS if param.live else ():
            try:
                value = param.parse(word)
            except AgogicError:
                continue
            assert param.format(param.parse(param.format(value))) == param.format(value), (path, word)

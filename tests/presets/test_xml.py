"""Files as editors really save them, and files that are no presets at all."""

import os

import pytest

from agogic.disk.text import MAX_BYTES
from agogic.presets.library import load_preset
from tests.presets.samples import EVERYTHING, meaning, read, read_bytes, refusal

TEXT = EVERYTHING.read_text(encoding="utf-8")
UNDECLARED = TEXT.partition("\n")[2]
SAVED = {
    **{name: TEXT.encode(name) for name in ("utf-8-sig", "utf-16", "utf-32", "utf-16-le", "utf-16-be")},
    "declared code page": TEXT.replace("UTF-8", "macintosh").encode("mac-roman"),
    "stale declaration": TEXT.replace("UTF-8", "UTF-16").encode(),
    "crlf": TEXT.replace("\n", "\r\n").encode(),
    "cr": TEXT.replace("\n", "\r").encode(),
    "two marks": ("\ufeff\ufeff" + TEXT).encode(),
    "blank lines first": ("\n \n" + TEXT).encode(),
    "dos end mark": TEXT.encode() + b"\x1a",
    "no declaration": UNDECLARED.encode(),
    "single quotes": TEXT.replace('"', "'").encode(),
    "curled quotes": TEXT.replace('="', "=“").replace('"', "”").encode(),
    "pasted from the web": TEXT.replace("  ", "\u00a0\u00a0").encode(),
    "comments": TEXT.replace("<mpe", "<!-- <no/> --><mpe").encode(),
    "namespace": TEXT.replace("<preset ", '<preset xmlns="urn:x" ').encode(),
    "schema": TEXT.replace("<preset ", '<preset xsi:noNamespaceSchemaLocation="preset.xsd" ').encode(),
    "bare doctype": ("<!DOCTYPE preset>" + UNDECLARED).encode(),
}


@pytest.mark.parametrize("form", SAVED)
def test_every_form_reads_like_the_clean_file(form):
    preset = read_bytes(SAVED[form])
    assert meaning(preset) == meaning(load_preset(str(EVERYTHING)))
    assert not preset.warnings


def test_a_guessed_code_page_is_said():
    preset = read_bytes(TEXT.encode("cp1252"))
    assert preset.about.startswith("Café")
    assert "sample.xml:3: is not UTF-8" in preset.warnings[0]


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_lines_are_counted_as_the_editor_counts_them(ending, encoding):
    data = TEXT.replace("<mpe", "<mep").replace("\n", ending).encode(encoding)
    assert "sample.xml:7: " in refusal(read_bytes, data)


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "empty"),
        (b"{\\rtf1\\ansi <preset/>}", "plain text"),
        (b"MThd\0\0\0\6\0\1\0\2\1\xe0", "not valid XML"),
        (b'<preset>\n<rubato swing="60">\n</preset>', "<rubato> from line 2 is not closed"),
        (b"<preset><about>R&B</about></preset>", "&amp;"),
        (b"<preset amount=1/>", "quotes"),
        (b'<preset amount="1" AMOUNT="2"/>', "twice"),
        (b'<?xml version="1.0" encoding="klingon"?><preset>\xe9</preset>', "unknown encoding"),
        (b'<!DOCTYPE p [<!ENTITY a "aa">]><preset><about>&a;</about></preset>', "never expanded"),
        (b"<preset>" + b"<part>" * 1000, "nested deeper"),
        (b"<preset>" + b"<a/>" * 100_001, "limit of 100000"),
        (b"<preset/>".ljust(MAX_BYTES + 1), "limit of 4 MB"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refused_with_the_cause(data, cause):
    error = refusal(read_bytes, data)
    assert "sample.xml" in error
    assert cause in error


def test_a_file_of_exactly_the_limit_is_read():
    assert read_bytes(b'<preset amount="2"/>'.ljust(MAX_BYTES)).values == {"amount": 2}


def test_an_external_doctype_is_not_read(tmp_path):
    (dtd := tmp_path / "other.dtd").write_text('<!ATTLIST preset amount CDATA "2">')
    assert read_bytes(f'<!DOCTYPE preset SYSTEM "{dtd}"><preset/>'.encode()).values == {}


def test_curled_quotes_in_a_sound_file_stay():
    assert read("<about>“Lilt”</about>").about == "“Lilt”"


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="no named pipes here")
def test_a_pipe_is_not_waited_for(tmp_path):
    os.mkfifo(tmp_path / "pipe.xml")
    assert "not a file" in refusal(load_preset, str(tmp_path / "pipe.xml"))

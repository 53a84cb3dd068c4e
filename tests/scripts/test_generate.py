"""The files made from the parameter table: current, and true to the daemon."""

import json
import re
import subprocess
import zlib
from functools import cache
from xml.etree import ElementTree

import pytest

from agogic.control.addresses import ADDRESSES, PREFIX
from agogic.control.packets import requests_in
from agogic.models.parameters import Kind
from agogic.models.table import parameters
from scripts.generate import GENERATED
from tests.control.fixtures import StateBench, packet
from tests.presets.samples import EVERYTHING, write
from tests.support import ROOT, program


@cache
def made(name):
    return GENERATED[name]()


def nested(widget):
    yield widget
    for inner in (*widget.get("tabs", ()), *widget.get("widgets", ())):
        yield from nested(inner)


def open_stage_control_sends():
    """Each widget's messages, at both ends of its travel."""
    for widget in nested(json.loads(made("osc/agogic.json"))["content"]):
        address, values = widget.get("address"), widget.get("values")
        if values:
            yield from ((address, [v]) for v in (values.values() if isinstance(values, dict) else values))
        elif widget["type"] == "button":
            yield address, [1.0]
        elif axes := [widget[key] for key in ("range", "rangeX", "rangeY") if key in widget]:
            yield from ((address, [float(axis[end]) for axis in axes]) for end in ("min", "max"))


def touchosc_sends():
    for osc in ElementTree.fromstring(made("osc/agogic.tosc")).iter("osc"):
        address = "".join(partial.findtext("value") for partial in osc.find("path"))
        for end in ("scaleMin", "scaleMax") if osc.findtext("send") == "1" else ():
            yield address, [touchosc_argument(partial, end) for partial in osc.find("arguments")]


def touchosc_argument(partial, end):
    text = partial.findtext("value" if partial.findtext("type") == "CONSTANT" else end)
    return {"STRING": str, "INTEGER": int, "FLOAT": float}[partial.findtext("conversion")](text)


@pytest.mark.parametrize("name", GENERATED)
def test_the_file_is_current(name):
    data = (ROOT / name).read_bytes()
    text = (zlib.decompress(data) if name.endswith(".tosc") else data).decode().replace("\r\n", "\n")
    current = text == made(name)  # a diff of these would take minutes
    assert current, "run: python -m scripts.generate"


@pytest.mark.parametrize("sends", [open_stage_control_sends, touchosc_sends])
def test_the_daemon_accepts_all_that_a_layout_sends_and_it_reaches_every_fader(sends):
    bench, reached = StateBench("deadpan", lead=True), set()
    for address, arguments in sends():
        (request,) = requests_in(packet(address, *arguments))
        bench.requests.request(*request)
        bench.state.tick()
        bench.obey()
        name = address.removeprefix(PREFIX)
        if name in parameters() and parameters()[name].kind is Kind.NUMBER:
            assert bench.requests.read(name) == pytest.approx(arguments), address
        reached.add(name)
    swept = {path for path, param in parameters().items() if param.live and param.kind is not Kind.TEXT}
    assert swept - reached == {"seed", "emotion/activity", "emotion/valence"}
    assert {"new-take", "emotion", "preset", "panic"} <= reached


def test_open_stage_control_asks_for_the_values_and_keeps_its_tabs_to_itself():
    """By its source. The program itself is not run."""
    root = json.loads(made("osc/agogic.json"))["content"]
    (request,) = requests_in(packet(re.fullmatch(r"send\('(.*)'\)", root["onCreate"])[1]))
    assert request == ("state", []) and root["bypass"]
    assert max(len(tab["label"]) for tab in root["tabs"]) <= len("Articulation")


def test_the_address_reference_lists_exactly_what_the_daemon_has():
    listed = re.findall(rf"^\| `{PREFIX}(\S+)`", made("osc/addresses.md"), re.MULTILINE)
    assert sorted(listed) == sorted([*ADDRESSES, *StateBench("deadpan").state.params])


def validates(tmp_path, *presets):
    (schema := tmp_path / "preset.xsd").write_text(made("presets/preset.xsd"), encoding="utf-8")
    command = [program("xmllint"), "--noout", "--schema", schema, *presets]
    return subprocess.run(command, capture_output=True, timeout=60).returncode == 0


def test_the_schema_takes_the_factory_presets_and_every_element(tmp_path):
    assert validates(tmp_path, EVERYTHING, *(ROOT / "presets").glob("*.xml"))


@pytest.mark.parametrize("body", ["<rubbato/>", '<rubato swing="600"/>', '<change point="x"/>', "<part/>"])
def test_the_schema_refuses_a_slip(tmp_path, body):
    assert not validates(tmp_path, write(tmp_path / "slip.xml", body))

import csv
import re

import pytest

from tests.presets.mpm.oracle import TOLERANCE_MS, TOLERANCE_VELOCITY, largest_errors, rendered
from tests.support import DATA, data


def folders(kind):
    """With no data, one name that makes the test skip."""
    return sorted(path.parent.name for path in DATA.glob(f"mpm/{kind}/*/expected.csv")) or ["absent"]


@pytest.mark.parametrize("name", folders("cases"))
def test_each_case_matches_meico(name):
    errors = largest_errors(data("mpm", "cases", name))
    assert max(errors.start_ms, errors.end_ms) <= TOLERANCE_MS, errors
    assert errors.velocity <= TOLERANCE_VELOCITY, errors


@pytest.mark.parametrize("name", folders("real"))
def test_each_published_performance_is_within_what_meicos_defects_explain(name):
    table = data("mpm", "real", "SOURCES.md").read_text(encoding="utf-8")
    gaps = re.search(rf"^\| {name} \|.*\| ([\d.]+) / ([\d.]+) / ([\d.]+) \|$", table, re.MULTILINE).groups()
    errors = largest_errors(data("mpm", "real", name))
    tolerances = (TOLERANCE_MS, TOLERANCE_MS, TOLERANCE_VELOCITY)
    assert all(e <= float(gap) + t for e, gap, t in zip(errors, gaps, tolerances, strict=True)), (
        errors,
        gaps,
    )


def test_sub_note_dynamics_go_out_as_meicos_volume_curve():
    folder = data("mpm", "cases", "08_dynamics_subnote")
    ours = [(0, 100)] + [(ms, message[2]) for ms, message in rendered(folder) if message[:2] == b"\xb0\x07"]
    with (folder / "expected_cc7.csv").open() as file:
        for row in csv.DictReader(file):
            in_force = [value for ms, value in ours if ms <= float(row["time_ms"]) + TOLERANCE_MS][-1]
            assert abs(in_force - int(row["value"])) <= 1, row

"""One noun means one thing."""

import ast
import re
from collections import defaultdict

from tests.support import ROOT


def test_no_two_types_share_a_name():
    homes = defaultdict(list)
    for file in (ROOT / "bridge").rglob("*.py"):
        for node in ast.parse(file.read_text(encoding="utf-8")).body:
            match node:
                case ast.ClassDef(name=name):
                    homes[name.lstrip("_")].append(file.name)
                case ast.Assign(targets=[ast.Name(id=name)]) if re.fullmatch(r"[A-Z][a-z]\w*", name):
                    homes[name].append(file.name)
    assert len(homes) > 100 and not {name: files for name, files in homes.items() if len(files) > 1}

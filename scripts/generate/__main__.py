import zlib
from pathlib import Path

from scripts.generate import GENERATED

for name, make in GENERATED.items():
    data = make().encode()
    (Path(__file__).parents[2] / name).write_bytes(zlib.compress(data, 9) if name.endswith(".tosc") else data)
    print(f"wrote {name}")

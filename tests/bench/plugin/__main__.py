"""The plug-in in real hosts, for other systems and under load: all that is too slow or too timed for CI.

    python -m tests.bench.plugin [ardour] [load] [juce] [builds] [wine]

`ardour` and `load` need Debian's ardour, gcc and dpf-source, and an idle machine. `juce` needs
`pip install dawdreamer pedalboard`, and `builds` and `wine` need `pip install ziglang`. For `wine`, set
WINDOWS_PYTHON to a command that runs Windows's Python under Wine, with this Agogic and pedalboard installed.
Exits with 1 if anything is missed.
"""

import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from tests.bench.plugin import foreign, in_ardour, load

PARTS = {
    "ardour": in_ardour.measure,
    "load": load.measure,
    "juce": foreign.in_juce,
    "builds": foreign.builds,
    "wine": foreign.under_wine,
}


def main(names):
    if not set(names) <= set(PARTS):
        return __doc__
    missed = 0
    for name in names or PARTS:
        print(f"\n{name}", flush=True)
        with TemporaryDirectory() as folder:
            for label, figure, met in PARTS[name](Path(folder)):
                print(f"  {label:<58} {figure}{'' if met else '  MISSED'}", flush=True)
                missed += not met
    return int(missed > 0)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))

"""What a shell would have done to the arguments, on Windows, where it is left to the program."""

import os
from collections.abc import Iterable
from glob import glob


def expanded(arguments: Iterable[str]) -> list[str]:
    """`~`, variables, `*` and `?`. Not brackets, or take[1].mid could come to mean take1.mid."""
    result = []
    for argument in arguments:
        text = os.path.expandvars(os.path.expanduser(argument))  # noqa: PTH111 (most are not paths)
        result += sorted(glob(text.replace("[", "[[]"), recursive=True)) or [text]  # noqa: PTH207
    return result

"""Showing how far training has got."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from tqdm import tqdm


@contextmanager
def progress(label: str, work: float) -> Iterator[Callable[[float], object]]:
    """A bar on standard error, and the function that advances it. In a log it is redrawn seldom."""
    shape = "{desc} {percentage:3.0f}% {bar} {remaining} left"
    with tqdm(desc=label, total=work, bar_format=shape, mininterval=0.1 if sys.stderr.isatty() else 5) as bar:
        yield lambda done: bar.update(min(done, work - bar.n))
        bar.update(work - bar.n)

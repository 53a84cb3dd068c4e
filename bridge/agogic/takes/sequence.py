"""Lining up two long sequences of pitches in about linear time and memory.

Long sequences are first lined up in blocks, by the pitches each block holds. That path then bounds the
search at the next finer level.
"""

from bisect import bisect_right
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

Whole = NDArray[np.int64]
Pairs = list[tuple[int, int]]

_FULL_SEARCH_CELLS = 4_000_000
_COARSER = 8
_MARGIN = 160  # columns searched on each side of the coarser path

# A path's score sits above the number of its last cell in one integer, so that `maximum` carries both.
_CELL_BITS = 32
_CELL_MASK = (1 << _CELL_BITS) - 1
_POINT = 64 << _CELL_BITS  # for one match
_GAP = _POINT // 2  # for one item left out
_JUMP = 12 * _POINT  # for any number left out at once, such as a repeat


def line_up(first: Whole, second: Whole) -> Pairs:
    """Pairs of indices, rising in both, at which the pitches agree. Either may start late or end early."""
    path = _best_path(
        lambda row, low, high: np.where(second[low:high] == first[row], _POINT, -_GAP),
        _bounds(first, second, 1),
    )
    return [(row, column) for row, column in path if first[row] == second[column]]


def _bounds(first: Whole, second: Whole, block: int) -> Pairs:
    """For each block of `first`, the range of blocks of `second` that is worth trying."""
    rows, columns = -(-len(first) // block), -(-len(second) // block)
    if rows * columns <= _FULL_SEARCH_CELLS:
        return [(0, columns)] * rows
    ours, theirs = _profiles(first, block * _COARSER), _profiles(second, block * _COARSER)
    path = _best_path(
        lambda row, low, high: (theirs[low:high] @ ours[row] * 256 - 192).astype(np.int64) << _CELL_BITS,
        _bounds(first, second, block * _COARSER),
    )
    known_rows, known_columns = (np.array(path or [(0, 0)]).T + 0.5) * _COARSER
    every = np.arange(rows)
    # Looking both ways along the path keeps each side of a jump in view.
    before = every + np.interp(every - _MARGIN // 2, known_rows, known_columns - known_rows)
    after = every + np.interp(every + _MARGIN // 2, known_rows, known_columns - known_rows)
    starts = np.clip(np.minimum(before, after) - _MARGIN, 0, columns - 1).astype(int)
    ends = np.clip(np.maximum(before, after) + _MARGIN, starts + 1, columns).astype(int)
    return list(zip(starts.tolist(), ends.tolist(), strict=True))


def _profiles(pitches: Whole, block: int) -> NDArray[np.float32]:
    """Unit vectors of the pitches in each block, blurred so that it matters little where blocks begin."""
    counts = np.zeros((-(-len(pitches) // block) + 2, 128), np.float32)
    np.add.at(counts, (np.arange(len(pitches)) // block + 1, pitches), 1)
    blurred = counts[:-2] + 2 * counts[1:-1] + counts[2:]
    profiles: NDArray[np.float32] = blurred / np.linalg.norm(blurred, axis=1, keepdims=True)
    return profiles


def _best_path(likeness: Callable[[int, int, int], Whole], bounds: Pairs) -> Pairs:
    """The cells, at most one to a row or column, of the best local alignment with gaps and jumps."""
    width = max(high for _, high in bounds)
    steps = np.arange(width + 1, dtype=np.int64)
    reaching = np.zeros(width + 1, np.int64)  # the best path that goes on to each column, its gaps paid
    peaks = np.zeros(width + 1, np.int64)  # the best that ends anywhere before each column
    first_cells, came_from = [1], []
    for row, (low, high) in enumerate(bounds):
        cells, after = steps[: high - low], slice(low + 1, high + 1)
        came_from.append(reaching[low:high].astype(np.uint32))
        ending = (reaching[low:high] & ~_CELL_MASK) + likeness(row, low, high) + (cells + first_cells[-1])
        first_cells.append(first_cells[-1] + high - low)
        peaks[after] = np.maximum.accumulate(np.maximum(np.maximum(peaks[after], peaks[low]), ending))
        slope = cells * _GAP
        nearby = np.maximum.accumulate(np.maximum(ending, reaching[after] - _GAP) + slope) - slope
        reaching[after] = np.maximum(np.maximum(nearby, peaks[after] - _JUMP), 0)
    path, cell = [], int(peaks.max()) & _CELL_MASK
    while cell:
        row = bisect_right(first_cells, cell) - 1
        path.append((row, bounds[row][0] + cell - first_cells[row]))
        cell = int(came_from[row][cell - first_cells[row]])
    return path[::-1]

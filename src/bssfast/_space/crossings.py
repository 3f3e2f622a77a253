"""Refusing lines that cross so often that cutting them apart would take all time and memory."""

from collections.abc import Iterator, Sequence

import numpy as np

from bssfast._arguments.checks import Floats
from bssfast._arguments.errors import InputError, optional

MOST_CROSSINGS = 5_000
_SEGMENTS_AT_ONCE = 32
_PAIRS_AT_ONCE = 20_000


def refuse_tangles(lines: Sequence[Floats], what: str) -> None:
    """Raise if the lines cross themselves and each other too often."""
    crossings = 0
    for found in _crossings(lines):
        crossings += found
        if crossings > MOST_CROSSINGS:
            raise InputError(
                f"{what} cross more than {MOST_CROSSINGS:,} times, which is the limit; "
                "are the points in order?"
            )


def _crossings(lines: Sequence[Floats]) -> Iterator[int]:
    """Count the crossings in small lots: in a tangle, one segment can meet most of the others."""
    shapely = optional("shapely", "geo")
    ends = [np.stack([line[:-1], line[1:]], axis=1) for line in lines]
    segments = shapely.linestrings(np.concatenate([np.empty((0, 2, 2)), *ends]))
    tree = shapely.STRtree(segments)
    for start in range(0, len(segments), _SEGMENTS_AT_ONCE):
        one, other = tree.query(segments[start : start + _SEGMENTS_AT_ONCE])  # boxes that meet
        later = other > start + one
        first, second = segments[start + one[later]], segments[other[later]]
        for at in range(0, len(first), _PAIRS_AT_ONCE):
            lot = slice(at, at + _PAIRS_AT_ONCE)
            yield int(shapely.crosses(first[lot], second[lot]).sum())

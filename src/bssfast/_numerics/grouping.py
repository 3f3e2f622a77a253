"""Gathering rows by a key."""

from collections.abc import Hashable, Iterable
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

Key = TypeVar("Key", bound=Hashable)


def places_by(keys: Iterable[Key]) -> dict[Key, list[int]]:
    """Return the places of each distinct key, in the order in which the keys first appear."""
    places: dict[Key, list[int]] = {}
    for place, key in enumerate(keys):
        places.setdefault(key, []).append(place)
    return places


def connected(count: int, one: NDArray[np.integer], other: NDArray[np.integer]) -> list[list[int]]:
    """Return the sets of places that these pairs tie together, each in ascending order."""
    label = np.arange(count)
    while (label[one] != label[other]).any():
        np.minimum.at(label, one, label[other])
        np.minimum.at(label, other, label[one])
    return list(places_by(label.tolist()).values())

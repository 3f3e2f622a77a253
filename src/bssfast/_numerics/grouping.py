"""Gathering rows by a key."""

from collections.abc import Hashable, Iterable
from typing import TypeVar

Key = TypeVar("Key", bound=Hashable)


def places_by(keys: Iterable[Key]) -> dict[Key, list[int]]:
    """Return the places of each distinct key, in the order in which the keys first appear."""
    places: dict[Key, list[int]] = {}
    for place, key in enumerate(keys):
        places.setdefault(key, []).append(place)
    return places

"""Beams that a plan is known to lack. The margins of their neighbours are too high."""

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from bssfast._numerics.grouping import places_by
from bssfast._reporting.doubts import Doubt, doubt_for
from bssfast._reporting.wording import count_of, some_of
from bssfast._space.vectors import wrapped_deg
from bssfast.plan.checking import is_uplink
from bssfast.plan.flux import ARC_DEG
from bssfast.plan.tables import Tables


class Omission(NamedTuple):
    """A beam, or a part of one, that is left out."""

    beam: str
    link: str
    longitude_deg: float  # NaN if it is not known
    station_keeping_deg: float
    reason: str


class KeptDoubt(Doubt):
    """A doubt about how a plan was made, which its tables cannot show. It is saved beside them."""

    __slots__ = ()


class LeftOut(str):
    """A plan's note that brings its omissions along, so that they pass into any plan made from it."""

    rows: tuple[Omission, ...]

    @classmethod
    def of(cls, rows: Sequence[Omission]) -> tuple["LeftOut", ...]:
        """Return the note, or nothing if nothing is left out."""
        names = list(dict.fromkeys(row.beam for row in rows))
        note = cls(
            f"{count_of(len(names), 'beam')} left out, in whole or in part: {some_of(names)}"
        )
        note.rows = tuple(rows)
        return (note,) if rows else ()


def omissions_in(notes: Iterable[str]) -> list[Omission]:
    """Return all that some notes say is left out."""
    return list(
        dict.fromkeys(row for note in notes if isinstance(note, LeftOut) for row in note.rows)
    )


def lacks_neighbour(
    tables: Tables, uplink: NDArray[np.bool_], rows: Sequence[Omission]
) -> NDArray[np.bool_]:
    """Say which beams have one of these omissions on their link, and within their arc."""
    found = np.zeros(len(uplink), dtype=bool)
    own_deg = np.nan_to_num(tables.beams["station_keeping_deg"])
    for link, longitude_deg, keeping_deg in {(row.link, *row[2:4]) for row in rows}:
        apart_deg = np.abs(wrapped_deg(tables.beams["longitude_deg"] - longitude_deg))
        # An unknown position may be anywhere.
        is_far = apart_deg - own_deg - np.nan_to_num(keeping_deg) >= ARC_DEG
        found |= (uplink == is_uplink(link)) & ~is_far
    return found


def doubts(tables: Tables, uplink: NDArray[np.bool_]) -> list[str]:
    """Return a doubt for each kind of reason, with the beams that it touches."""
    rows = omissions_in(tables.notes)
    lines: list[str] = []
    for reason, places in places_by(re.split(r":| \(", row.reason)[0] for row in rows).items():
        some = [rows[place] for place in places]
        names = some_of(list(dict.fromkeys(row.beam for row in some)), 3)
        wording = f"with itself or a neighbour left out, within {ARC_DEG:g}° ({reason}: {names})"
        lines += doubt_for(
            lacks_neighbour(tables, uplink, some), tables.beams["beam"], "beam", wording
        )
    return lines

"""Carriers that interfere together (Rules of Procedure 2016, B3, §3.3).

A carrier's load is its interference over what its criterion allows: 1 at a margin of 0. Loads add,
whatever their criteria. Carriers of a beam that overlap each other are alternatives, so the sum is
over the heaviest choice of those that do not.
"""

import bisect
from collections.abc import Hashable
from typing import NamedTuple

import numpy as np

from bssfast._arguments.checks import Floats
from bssfast._numerics.grouping import places_by
from bssfast.b3.pairing import Entry

_TOUCHING_MHZ = 1e-9  # the rounding of a band's edge


class Sums(NamedTuple):
    """For each entry, the heaviest choice of its beam's carriers that includes its own."""

    load: Floats
    carriers: Floats


def beam_sums(entries: list[Entry], margin_db: Floats, share: float = 1.0) -> Sums:
    """Sum the entries' loads. Only the middle `share` of each band makes carriers alternatives."""
    copies = np.array([entry.copies for entry in entries])
    centre = np.array([entry.pair.interferer.frequency_mhz for entry in entries])
    half = np.array([entry.pair.interferer.span_mhz for entry in entries]) * share / 2
    load = _loads(entries, margin_db)
    own = np.column_stack([load, np.where(load > 0, copies, 0)])

    totals = own.copy()
    for rows in places_by(
        (_victim(entry), entry.pair.interferer.beam) for entry in entries
    ).values():
        low, high = centre[rows] - half[rows], centre[rows] + half[rows]
        totals[rows] += _heaviest_below(low, high, own[rows]) + _heaviest_below(
            -high, -low, own[rows]
        )
    return Sums(*np.where(load[:, None] > 0, totals, own).T)


def network_loads(entries: list[Entry], margin_db: Floats) -> Floats:
    """Return each entry's load if all that could act together does.

    That is all of a network's beams, carriers that overlap only in part, and copies with room for
    another carrier between them.
    """
    victims = places_by(map(_victim, entries)).values()
    carriers = [entry.pair.interferer for entry in entries]
    sparse = np.zeros(len(entries), dtype=bool)
    for rows in victims:
        narrowest = min(carriers[row].bandwidth_mhz for row in rows)
        sparse[rows] = [carriers[row].gap_mhz + _TOUCHING_MHZ > narrowest for row in rows]

    by_beam = beam_sums(entries, np.where(sparse, np.inf, margin_db), share=0.5).load
    loads = np.where(sparse, _loads(entries, margin_db), 0)
    for rows in victims:
        beams = places_by(carriers[row].beam for row in rows).values()
        loads[rows] = loads[rows].sum() + sum(by_beam[rows][beam].max() for beam in beams)
    return loads


def _loads(entries: list[Entry], margin_db: Floats) -> Floats:
    return np.asarray([entry.copies for entry in entries] * 10 ** (-margin_db / 10))


def _victim(entry: Entry) -> Hashable:
    pair = entry.pair
    return pair.wanted_network, pair.wanted, entry.frequency_mhz, pair.interfering_network


def _heaviest_below(low_mhz: Floats, high_mhz: Floats, own: Floats) -> Floats:
    """Return for each band the load and the count of the heaviest choice that lies wholly below it."""
    ends: list[float] = []
    best = [(0.0, 0.0)]  # among the first 0, 1, 2... bands to end
    below = np.empty_like(own)
    for k in np.argsort(high_mhz).tolist():
        below[k] = load, count = best[bisect.bisect(ends, low_mhz[k] + _TOUCHING_MHZ)]
        best.append(max(best[-1], (load + own[k, 0], count + own[k, 1])))
        ends.append(high_mhz[k])
    return below

"""Carriers that interfere together (Rules of Procedure 2016, B3, §3.3).

A carrier's load is its interference over what its criterion allows: 1 at a margin of 0. Loads add,
whatever their criteria. Carriers of a beam that overlap each other are alternatives, so the sum is
over the heaviest choice of those that do not.
"""

from typing import NamedTuple

import numpy as np

from bssfast._arguments.checks import Floats
from bssfast._native import _intervals
from bssfast._numerics.grouping import Index, run_starts
from bssfast.b3.carriers import Pairs
from bssfast.b3.pairing import Entries, from_db

_TOUCHING_MHZ = 1e-9  # the rounding of a band's edge


class Sums(NamedTuple):
    """For each entry, the heaviest choice of its beam's carriers that includes its own."""

    load: Floats
    carriers: Floats


def loads_of(entries: Entries, margin_db: Floats) -> Floats:
    """Return each entry's own load, from the margin under one copy of its interferer."""
    return entries.copies * from_db(-margin_db)


def beam_sums(pairs: Pairs, entries: Entries, load: Floats, share: float = 1.0) -> Sums:
    """Sum the entries' loads. Only the middle `share` of each band makes carriers alternatives."""
    carriers = pairs.carriers
    low = carriers.frequency_mhz - carriers.span_mhz * share / 2
    high = carriers.frequency_mhz + carriers.span_mhz * share / 2
    by_rank = np.lexsort((high, carriers.beam))
    rank = by_rank.argsort()[pairs.interferer][entries.pair]
    bands = carriers.beam[by_rank], low[by_rank] + _TOUCHING_MHZ, high[by_rank]
    return Sums(*_intervals.heaviest_choices(entries.victim, rank, *bands, load, entries.copies))


def network_loads(pairs: Pairs, entries: Entries, load: Floats) -> Floats:
    """Return each entry's load if all that could act together does.

    That is all of a network's beams, carriers that overlap only in part, and copies with room for
    another carrier between them.
    """
    carriers = pairs.carriers
    source = pairs.interferer[entries.pair]
    starts = run_starts(entries.victim)
    sizes = np.diff(starts, append=len(source))
    narrowest = np.minimum.reduceat(carriers.bandwidth_mhz[source], starts).repeat(sizes)
    sparse = carriers.gap_mhz[source] + _TOUCHING_MHZ > narrowest

    by_beam = beam_sums(pairs, entries, np.where(sparse, 0, load), share=0.5).load
    victim = np.arange(len(starts)).repeat(sizes)
    groups, group = np.unique(victim << 32 | carriers.beam[source], return_inverse=True)
    heaviest = np.zeros(len(groups))
    np.maximum.at(heaviest, group, by_beam)
    total = np.bincount(groups >> 32, heaviest) + np.bincount(victim, np.where(sparse, load, 0))
    return np.asarray(total[victim])


def of_victims(entries: Entries, victims: Index) -> Index:
    """Return the places of all the entries of some victims."""
    is_chosen = np.zeros(entries.victim.max(initial=0) + 1, dtype=bool)
    is_chosen[victims] = True
    return np.flatnonzero(is_chosen[entries.victim])

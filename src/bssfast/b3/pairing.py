"""Which carriers of a study meet, and at what offset."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from bssfast import emission
from bssfast._arguments.checks import Floats
from bssfast.b3 import factors
from bssfast.b3.study import Assignment, Network, Study
from bssfast.mask import overlap_rejection_db

_BARELY_MHZ = 1e-6


class Pair(NamedTuple):
    """Two carriers that can interfere, one of them the examined network's."""

    scenario: str
    wanted_network: Network
    wanted: Assignment
    interfering_network: Network
    interferer: Assignment

    @property
    def names(self) -> tuple[str, str]:
        """The wanted and the interfering carrier, as "NETWORK/carrier"."""
        return (
            f"{self.wanted_network.name}/{self.wanted.name}",
            f"{self.interfering_network.name}/{self.interferer.name}",
        )


class Entry(NamedTuple):
    """A pair, with the wanted carrier at one of the frequencies that it may have."""

    pair: Pair
    frequency_mhz: float
    offset_mhz: float  # of the interferer, or of its nearest copy
    copies: float  # of the interferer, that fall into the wanted band


class _Bands(NamedTuple):
    """A network's carriers as arrays."""

    link: NDArray[np.str_]
    class_index: NDArray[np.int8]
    centre_mhz: Floats
    bandwidth_mhz: Floats
    span_mhz: Floats
    copies: Floats

    @classmethod
    def of(cls, network: Network) -> "_Bands":
        carriers = network.carriers
        parsed = emission.parse_all([carrier.designator for carrier in carriers])
        return cls(
            link=np.array([carrier.beam.link for carrier in carriers]),
            class_index=parsed.class_index,
            centre_mhz=np.array([carrier.frequency_mhz for carrier in carriers]),
            bandwidth_mhz=parsed.bandwidth_mhz,
            span_mhz=np.array([carrier.span_mhz for carrier in carriers]),
            copies=np.array([carrier.copies for carrier in carriers]),
        )


def entries(study: Study) -> list[Entry]:
    """Return all that the examined network suffers (scenario I) and causes (scenario II)."""
    found: list[Entry] = []
    for other in study.existing:
        found += _entries("I", study.examined, other, study.case_v_mask)
        found += _entries("II", other, study.examined, study.case_v_mask)
    return found


def _entries(
    scenario: str, victim: Network, source: Network, mask: factors.RelativeMask | None
) -> Iterator[Entry]:
    theirs = _Bands.of(source)
    slack = (theirs.span_mhz - theirs.bandwidth_mhz) / 2
    for wanted, wanted_class in zip(victim.carriers, _Bands.of(victim).class_index, strict=True):
        same_link = theirs.link == wanted.beam.link
        for frequency in _frequencies(wanted, theirs).tolist():
            to_centre = theirs.centre_mhz - frequency
            offset = to_centre - np.clip(to_centre, -slack, slack)
            number = factors.case_numbers(wanted_class, theirs.class_index, offset)
            meets = factors.concerns(
                number, offset, wanted.bandwidth_mhz, theirs.bandwidth_mhz, mask
            )
            copies = _copies_in_band(wanted.bandwidth_mhz, to_centre, number, theirs)
            for k in np.flatnonzero(meets & same_link).tolist():
                pair = Pair(scenario, victim, wanted, source, source.carriers[k])
                yield Entry(pair, frequency, float(offset[k]), float(copies[k]))


def _frequencies(wanted: Assignment, theirs: _Bands) -> Floats:
    """Return a carrier's frequency or, if it fills a transponder, all that could be the worst.

    Those are where it meets an interferer centre to centre, edge to edge, or barely.
    """
    slack = (wanted.span_mhz - wanted.bandwidth_mhz) / 2
    flush = (theirs.span_mhz - wanted.bandwidth_mhz) / 2
    barely = (theirs.span_mhz + wanted.bandwidth_mhz) / 2 - _BARELY_MHZ
    places = theirs.centre_mhz + np.array([0 * flush, -flush, flush, -barely, barely])
    return np.unique(np.clip(places, wanted.frequency_mhz - slack, wanted.frequency_mhz + slack))


def _copies_in_band(
    wanted_mhz: float, offset_mhz: Floats, number: NDArray[np.int8], theirs: _Bands
) -> Floats:
    """Take a filled transponder as one wide carrier (§3.3), but never as less than one copy."""
    overlap = 10 ** (
        -np.asarray(overlap_rejection_db(offset_mhz, wanted_mhz, theirs.span_mhz)) / 10
    )
    whole_band = np.minimum(wanted_mhz / theirs.span_mhz, 1)
    share = np.where(factors.FACTORS[number] == 2, whole_band, overlap)
    return np.maximum(theirs.copies * share, 1)


def opposite_links(study: Study) -> list[str]:
    """Name the carriers that overlap, though one is on an uplink and the other on a downlink."""
    names = []
    ours = _Bands.of(study.examined)
    for other in study.existing:
        for theirs in other.carriers:
            offset = theirs.frequency_mhz - ours.centre_mhz
            overlaps = np.isfinite(overlap_rejection_db(offset, ours.span_mhz, theirs.span_mhz))
            names += [
                f"{study.examined.name}/{study.examined.carriers[k].name} with {other.name}/{theirs.name}"
                for k in np.flatnonzero(overlaps & (ours.link != theirs.beam.link)).tolist()
            ]
    return names

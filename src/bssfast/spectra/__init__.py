"""The side lobes of BO.1293-2, Annex 3, from a measured trace or from an amplifier's curves."""

from bssfast.spectra.amplifiers import Amplifier
from bssfast.spectra.lobes import FittedSideLobes, MaskDifference, Spectrum, mask_difference
from bssfast.spectra.simulation import MODULATIONS, SimulatedSideLobes, sidelobes_from_amplifier
from bssfast.spectra.traces import find_centre_mhz, sidelobes_from_trace

__all__ = [
    "MODULATIONS",
    "Amplifier",
    "FittedSideLobes",
    "MaskDifference",
    "SimulatedSideLobes",
    "Spectrum",
    "find_centre_mhz",
    "mask_difference",
    "sidelobes_from_amplifier",
    "sidelobes_from_trace",
]

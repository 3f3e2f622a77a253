"""Satellites' beams: the gain toward each point on the Earth."""

from bssfast.beams.beam import Beam
from bssfast.beams.contoured import Contour, ContourBeam
from bssfast.beams.elliptical import EllipticalBeam
from bssfast.beams.fitting import fit_ellipse
from bssfast.beams.uniform import UniformBeam

__all__ = ["Beam", "Contour", "ContourBeam", "EllipticalBeam", "UniformBeam", "fit_ellipse"]

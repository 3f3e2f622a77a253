import numpy as np
from numpy.typing import NDArray

_Floats = NDArray[np.float64]

def ellipses(
    longitudes_deg: _Floats, ground_km: _Floats, least_deg: float, error_deg: float
) -> _Floats: ...

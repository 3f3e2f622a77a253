import numpy as np
from numpy.typing import NDArray

_Floats = NDArray[np.float64]
_Ints = NDArray[np.intc]

def locate(
    points: _Floats, corners: _Ints, neighbours: _Ints, hints: _Ints, x: _Floats, y: _Floats
) -> _Ints: ...
def interpolate(
    points: _Floats, corners: _Ints, values: _Floats, triangles: _Ints, x: _Floats, y: _Floats
) -> _Floats: ...
def with_points(
    points: _Floats, corners: _Ints, neighbours: _Ints, first: int
) -> tuple[_Ints, _Ints]: ...

from typing import Any

import numpy as np
from numpy.typing import NDArray

_Floats = NDArray[np.float64]
_Ints = NDArray[np.intc]
_Places = NDArray[np.intp]
_Lookup = tuple[_Floats, _Ints, _Ints]

SITE_POINTS: int
PATTERN: np.dtype[np.void]
CARRIER: np.dtype[np.void]
SITES: np.dtype[np.void]
BEAM: np.dtype[np.void]
CHANNEL: np.dtype[np.void]
PATH: np.dtype[np.void]

def prepare_patterns(patterns: NDArray[Any]) -> None: ...
def prepare_beams(layout: Any, beams: _Ints) -> None: ...
def set_beams(layout: Any, beams: _Ints, records: NDArray[Any]) -> None: ...
def excerpt(
    layout: Any, beams: _Ints
) -> tuple[NDArray[Any], NDArray[Any], NDArray[Any], _Places]: ...
def within_arc(layout: Any, records: NDArray[Any], arc_deg: float) -> NDArray[np.bool_]: ...
def mask_table(
    layout: Any, wanted: _Ints, sources: _Ints, by_overlap: bool
) -> tuple[_Floats, _Ints, _Ints, NDArray[Any], NDArray[Any]]: ...
def loads(
    layout: Any,
    wanted: _Ints,
    sources: _Ints,
    withdrawn: int,
    arc_deg: float,
    coupling: _Lookup,
    shaped: _Lookup | None,
    blaming: bool,
) -> NDArray[Any]: ...
def paths(layout: Any, satellite: int, station: int, shaped: _Lookup | None) -> NDArray[Any]: ...
def runs(starts: NDArray[Any], sizes: NDArray[Any]) -> _Places: ...
def scatter(
    target: NDArray[Any], starts: _Places, sizes: _Places, values: NDArray[Any]
) -> None: ...
def add_change(
    total: _Floats, starts: _Places, sizes: _Places, change: _Floats, most_shrinking: float
) -> NDArray[np.bool_]: ...
def store_sums(
    total: _Floats,
    error: _Floats,
    starts: _Places,
    sizes: _Places,
    values: _Floats,
    step_error: float,
    tolerance: float,
) -> NDArray[np.bool_]: ...

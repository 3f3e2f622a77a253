from typing import Any, Generic, Self, TypeVar, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

_Carrier = TypeVar("_Carrier")
_Array = NDArray[np.float64]
_Floats = tuple[float, ...]

VERSION: str
MIN_RATE_MBD: float
MAX_RATE_MBD: float
LEVEL: int
RATIO: int
SLOPE: int
TABLE_FROM: int

def available_instruction_sets() -> tuple[str, ...]: ...
def instruction_set() -> str: ...
def plain_interference(*arguments: object) -> float | _Array | None: ...
def lobe_terms(
    delta: float, rw: float, aw: float, ri: float, ai: float
) -> tuple[_Floats, _Floats, _Floats]: ...

class ImpossibleError(ValueError): ...

interference: np.ufunc
overlap_rejection: np.ufunc

class MaskUfunc:
    def __init__(self, owner: PreparedMask[Any], quantity: int, count: int) -> None: ...
    def __call__(self, offsets: NDArray[Any], *, out: _Array, dtype: Any) -> _Array: ...

class PreparedMask(Generic[_Carrier]):
    def __new__(cls, wanted: _Carrier, interferer: _Carrier, /, *parameters: float) -> Self: ...
    @property
    def wanted(self) -> _Carrier: ...
    @property
    def interferer(self) -> _Carrier: ...
    @property
    def reach_mhz(self) -> float: ...
    @overload
    def __call__(self, offset_mhz: float, out: None = None, threads: int = 1) -> float: ...
    @overload
    def __call__(
        self, offset_mhz: ArrayLike, out: _Array | None = None, threads: int = 1
    ) -> _Array | Any: ...
    @overload
    def linear(self, offset_mhz: float, out: None = None, threads: int = 1) -> float: ...
    @overload
    def linear(
        self, offset_mhz: ArrayLike, out: _Array | None = None, threads: int = 1
    ) -> _Array | Any: ...
    @overload
    def slope(self, offset_mhz: float, out: None = None, threads: int = 1) -> float: ...
    @overload
    def slope(
        self, offset_mhz: ArrayLike, out: _Array | None = None, threads: int = 1
    ) -> _Array | Any: ...

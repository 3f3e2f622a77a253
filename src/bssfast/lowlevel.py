"""The kernels as C function pointers, for `numba.njit`, `scipy.LowLevelCallable` and ctypes.

They check nothing beyond what C does: an impossible parameter gives NaN.
"""

import ctypes
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from bssfast import capi
from bssfast._arguments.checks import choice
from bssfast.mask import Mask

__all__ = [
    "interference_db",
    "mask_db",
    "mask_linear",
    "mask_slope",
    "overlap_rejection_db",
    "prepare",
    "scipy_callable",
]


def _function(name: str, *arguments: Any) -> Any:
    return ctypes.CFUNCTYPE(ctypes.c_double, *arguments)(capi.ADDRESSES[name])


# All the arguments of the Python functions of the same name, by position.
interference_db = _function("interference_db", *[ctypes.c_double] * 8)
overlap_rejection_db = _function("overlap_rejection_db", *[ctypes.c_double] * 4)

# (offset_mhz, prepared.ctypes), where `prepared` comes from `prepare`.
mask_db = _function("mask_db", ctypes.c_double, ctypes.c_void_p)
mask_linear = _function("mask_linear", ctypes.c_double, ctypes.c_void_p)
mask_slope = _function("mask_slope", ctypes.c_double, ctypes.c_void_p)


def prepare(mask: Mask) -> NDArray[np.uint64]:
    """Return a mask's C struct as an array, which compiled code can hold and stack.

    It is for this machine and this version only: store or send the Mask, not this.
    """
    return np.frombuffer(capi.mask_bytes(mask), dtype=np.uint64).copy()


def scipy_callable(mask: Mask, quantity: Literal["db", "linear", "slope"] = "linear") -> Any:
    """Return a function of the offset as a `scipy.LowLevelCallable`, for `scipy.integrate.quad`."""
    from scipy import LowLevelCallable

    functions = {"db": mask_db, "linear": mask_linear, "slope": mask_slope}
    # The pointer keeps the array alive, and the callable keeps the pointer.
    pointer = prepare(mask).ctypes.data_as(ctypes.c_void_p)
    return LowLevelCallable(functions[choice("quantity", quantity, functions)], pointer)

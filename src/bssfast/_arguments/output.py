"""The arguments `out=` and `threads=` of a ufunc's wrapper."""

import itertools
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bssfast._arguments.checks import Floats, thread_count
from bssfast._arguments.errors import InputError

# Fewer elements than this do not repay starting a thread.
ELEMENTS_PER_THREAD = 50_000


def output_for(inputs: Sequence[NDArray[Any]], out: Floats | None) -> Floats:
    """Return a new array for the result, or `out` if that can take it."""
    shape = np.broadcast(*inputs).shape
    if out is None:
        return np.empty(shape)
    if not isinstance(out, np.ndarray) or out.dtype.kind != "f" or out.dtype.itemsize != 8:
        found = out.dtype if isinstance(out, np.ndarray) else type(out)
        raise InputError(f"out must be a float64 array, not {found}")
    if hasattr(out, "mask") or hasattr(out, "unit"):
        raise InputError("out must be a plain array, with no mask and no unit")
    if out.shape != shape:
        raise InputError(f"out has the shape {out.shape}, but the result has {shape}")
    if not out.flags.writeable:
        raise InputError("out is read-only")
    return out


def fill(
    ufunc: Callable[..., Any], inputs: Sequence[NDArray[Any]], out: Floats, threads: int = 1
) -> None:
    """Call a ufunc on real numbers of any dtype. Threads each take a stretch of the longest axis."""
    parts = min(thread_count(threads), out.size // ELEMENTS_PER_THREAD)
    if parts <= 1:
        ufunc(*inputs, out=out, dtype=np.float64)
        return
    from concurrent.futures import ThreadPoolExecutor

    arrays = np.broadcast_arrays(*(_apart(array, out) for array in inputs))
    axis = int(np.argmax(out.shape))
    cuts = itertools.pairwise(out.shape[axis] * k // parts for k in range(parts + 1))
    first, *others = ((*[slice(None)] * axis, slice(*cut)) for cut in cuts)

    def fill_part(part: tuple[slice, ...]) -> None:
        ufunc(*(array[part] for array in arrays), out=out[part], dtype=np.float64)

    with ThreadPoolExecutor(parts - 1) as pool:
        results = pool.map(fill_part, others)
        fill_part(first)
        list(results)


def _apart(array: NDArray[Any], out: Floats) -> NDArray[Any]:
    """Copy an input that another thread could overwrite before it is read."""
    return array.copy() if array is not out and np.may_share_memory(array, out) else array

"""Run a C kernel over whole arrays: the output, `out=` and `threads=`."""

import functools
import itertools
from collections.abc import Callable, Sequence
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from bssfast._arguments.checks import Floats, thread_count
from bssfast._arguments.errors import InputError
from bssfast._sweep import Kernel

T = TypeVar("T")

# Fewer elements than this do not repay starting a thread.
ELEMENTS_PER_THREAD = 50_000


def output_for(inputs: Sequence[NDArray[Any]], out: Floats | None) -> Floats:
    """Return a new array for the result, or `out` if that can take it."""
    shape = np.broadcast(*inputs).shape
    if out is None:
        return np.empty(shape)
    if not isinstance(out, np.ndarray) or out.dtype.kind != "f" or out.dtype.itemsize != 8:
        raise InputError(f"out must be a float64 array, not {getattr(out, 'dtype', type(out))}")
    if hasattr(out, "mask") or hasattr(out, "unit"):
        raise InputError("out must be a plain array, with no mask and no unit")
    if out.shape != shape:
        raise InputError(f"out has the shape {out.shape}, but the result has {shape}")
    if not out.flags.writeable:
        raise InputError("out is read-only")
    return out


def run(kernel: Kernel, inputs: Sequence[NDArray[Any]], out: Floats, threads: int = 1) -> bool:
    """Fill `out`, and say whether every parameter was possible."""
    parts = min(thread_count(threads), max(out.size // ELEMENTS_PER_THREAD, 1))
    if out.size == 0:
        return True
    sweep = functools.partial(kernel.sweep, tuple(_apart(array, out) for array in inputs), out)
    cuts = itertools.pairwise(out.size * k // parts for k in range(parts + 1))
    return all(in_threads([functools.partial(sweep, *cut) for cut in cuts]))


def in_threads(jobs: Sequence[Callable[[], T]]) -> list[T]:
    """Run the jobs at once, the first in this thread, and return their results in order."""
    if len(jobs) == 1:
        return [jobs[0]()]
    from concurrent.futures import ThreadPoolExecutor

    with ThreadPoolExecutor(len(jobs) - 1) as pool:
        others = [pool.submit(job) for job in jobs[1:]]
        return [jobs[0](), *(future.result() for future in others)]


def _apart(array: NDArray[Any], out: Floats) -> NDArray[Any]:
    """Copy an input that `out` would overwrite before it is read. Working in place is safe."""
    if not np.may_share_memory(array, out):
        return array
    same_layout = (array.shape, array.strides, array.dtype) == (out.shape, out.strides, out.dtype)
    return array if same_layout and array.ctypes.data == out.ctypes.data else array.copy()

"""Quick tests for the everyday arguments: scalars and plain arrays. Python deals with all others."""

cimport cython
cimport numpy as cnp
from libc.math cimport isnan

cnp.import_array()

cdef extern from "numpy/arrayobject.h":
    object PyArray_Scalar(void *data, cnp.dtype dtype, void *base)

cdef cnp.dtype FLOAT64 = cnp.PyArray_DescrFromType(cnp.NPY_DOUBLE)
cdef Py_ssize_t SHORT = 4096  # beyond this, NumPy's vector loops find the extremes sooner


@cython.binding(False)
def plain_floats(value, /):
    """Return a real scalar as a numpy.float64, a float64 array as it is, and otherwise None."""
    cdef double number
    if as_double(value, &number):
        return PyArray_Scalar(&number, FLOAT64, NULL)
    return value if is_float_array(value) else None


@cython.binding(False)
def floats_within(value, double low, double high, bint open_low, bint open_high, bint nan, /):
    """As `plain_floats`, but None also for a long array, and where a number is out of the range."""
    cdef double number
    cdef const double *numbers = &number
    cdef Py_ssize_t k, count = 1
    if as_double(value, &number):
        value = PyArray_Scalar(&number, FLOAT64, NULL)
    elif is_float_array(value) and cnp.PyArray_ISCARRAY_RO(value) and cnp.PyArray_SIZE(value) <= SHORT:
        numbers = <const double *>cnp.PyArray_DATA(value)
        count = cnp.PyArray_SIZE(value)
    else:
        return None
    for k in range(count):
        if low < numbers[k] < high or (nan and isnan(numbers[k])):
            continue
        if not (numbers[k] == low and not open_low or numbers[k] == high and not open_high):
            return None
    return value


@cython.binding(False)
def are_plain(tuple positional, dict named, /):
    """Say whether a call's only array-like arguments are plain arrays of one shape."""
    cdef cnp.ndarray first = None
    cdef double number
    if named:
        positional += tuple(named.values())
    for value in positional:
        if type(value) is cnp.ndarray:
            if first is None:
                first = value
            elif not cnp.PyArray_SAMESHAPE(first, value):
                return False
        elif not (as_double(value, &number) or type(value) is str or value is None):
            if isinstance(value, (list, tuple, range)) or hasattr(value, "__array__"):
                return False
    return True


@cython.binding(False)
def is_unboxed(result, /):
    """Say whether a result, or each field of one, is free of NumPy's scalars and 0-d arrays."""
    if is_finished(result):
        return True
    parts = result if isinstance(result, tuple) else getattr(result, "__dict__", None)
    if parts is None:
        return False
    for part in parts.values() if isinstance(parts, dict) else parts:
        if not is_finished(part):
            return False
    return True


cdef inline bint is_finished(object value) noexcept:
    if type(value) is cnp.ndarray:
        return cnp.PyArray_NDIM(<cnp.ndarray>value) > 0
    return type(value) is float or type(value) is str

cimport numpy as cnp
from cpython.float cimport PyFloat_AS_DOUBLE, PyFloat_Check
from cpython.long cimport PyLong_CheckExact

cdef extern from "numpy/arrayobject.h":
    """
    #define is_numpy_real(value) \
        (PyArray_IsScalar(value, Floating) || \
         (PyArray_IsScalar(value, Integer) && !PyArray_IsScalar(value, Timedelta)))
    """
    bint is_numpy_real(object value)


cdef inline bint as_double(object value, double *number) except -1:
    """Read a real scalar, Python's or NumPy's. Return False for anything else."""
    if PyFloat_Check(value):
        number[0] = PyFloat_AS_DOUBLE(value)
    elif PyLong_CheckExact(value) or is_numpy_real(value):
        number[0] = value
    else:
        return False
    return True


cdef inline bint is_float_array(object value) noexcept:
    """Say whether this is a plain array of native float64."""
    return (type(value) is cnp.ndarray
            and cnp.PyArray_TYPE(<cnp.ndarray>value) == cnp.NPY_DOUBLE
            and cnp.PyArray_ISNOTSWAPPED(<cnp.ndarray>value))

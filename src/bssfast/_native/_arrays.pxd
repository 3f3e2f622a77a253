# NumPy's arrays as the C core's.

cimport numpy as cnp

from bssfast.libbssfast cimport *


cdef inline void *data(cnp.ndarray array, size_t itemsize) except? NULL:
    if not cnp.PyArray_ISCARRAY_RO(array) or <size_t>cnp.PyArray_ITEMSIZE(array) != itemsize:
        raise TypeError("not a contiguous array of the expected type")
    return cnp.PyArray_DATA(array)


cdef inline bssfast_plan as_plan(object layout) except *:
    cdef bssfast_plan plan
    plan.beams = <bssfast_beam *>data(layout.beams, sizeof(bssfast_beam))
    plan.carriers = <bssfast_carrier *>data(layout.carriers, sizeof(bssfast_carrier))
    plan.sites = <bssfast_sites *>data(layout.sites, sizeof(bssfast_sites))
    plan.patterns = <bssfast_pattern *>data(layout.patterns, sizeof(bssfast_pattern))
    return plan


cdef inline const bssfast_shaped *as_shaped(object shaped, bssfast_shaped *out) except? NULL:
    if shaped is None:
        return NULL
    dbi, row, column = shaped
    out.dbi = <double *>data(dbi, sizeof(double))
    out.rows, out.columns = dbi.shape[1:]
    out.row = <int *>data(row, sizeof(int))
    out.column = <int *>data(column, sizeof(int))
    return out

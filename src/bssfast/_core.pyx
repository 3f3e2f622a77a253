# cython: auto_pickle=False
"""The C core's masks, for floats and arrays. Arguments are checked by the callers."""

import os

cimport cython
cimport numpy as cnp
from cpython.float cimport PyFloat_AS_DOUBLE, PyFloat_Check
from cpython.long cimport PyLong_CheckExact
from cpython.mem cimport PyMem_Free, PyMem_Malloc
from libc.stddef cimport ptrdiff_t

from bssfast._sweep cimport Kernel
from bssfast.libbssfast cimport *

cnp.import_array()

VERSION = f"{BSSFAST_VERSION_MAJOR}.{BSSFAST_VERSION_MINOR}.{BSSFAST_VERSION_PATCH}"
MIN_RATE_MBD = BSSFAST_MIN_RATE_MBD
MAX_RATE_MBD = BSSFAST_MAX_RATE_MBD

cpdef enum:
    LEVEL, RATIO, SLOPE
    TABLE_FROM = 50_000  # offsets in one call, from which tabulating the mask repays itself
    CACHE_LINE = 64


def available_instruction_sets():
    """Name the instruction sets that this build can use on this processor, slowest first."""
    return tuple([bssfast_isa_name(<bssfast_isa>k).decode()
                  for k in range(BSSFAST_ISA_PORTABLE, bssfast_isa_best() + 1)])


cdef bssfast_isa choose_isa() except *:
    name = os.environ.get("BSSFAST_ISA", "").strip().lower()
    if name in ("", "auto"):
        return bssfast_isa_best()
    names = available_instruction_sets()
    if name not in names:
        raise ImportError(f"BSSFAST_ISA is {name!r}, but here it can be: auto, {', '.join(names)}")
    return <bssfast_isa><int>(BSSFAST_ISA_PORTABLE + names.index(name))


isa = choose_isa()


def instruction_set():
    """Name the instruction set in use: the best, or the one that BSSFAST_ISA named at import."""
    return bssfast_isa_name(isa).decode()


cdef inline bint as_double(object value, double *number) except -1:
    if PyFloat_Check(value):
        number[0] = PyFloat_AS_DOUBLE(value)
    elif PyLong_CheckExact(value):
        number[0] = value
    else:
        return False
    return True


@cython.binding(False)
def interference_scalar(offset, rw, aw, ri, ai, first, second, filtered, /):
    """Return I in dB, or None unless these are eight plain and possible numbers."""
    cdef double[8] v
    cdef bssfast_mask mask
    if (as_double(offset, &v[0]) and as_double(rw, &v[1]) and as_double(aw, &v[2])
            and as_double(ri, &v[3]) and as_double(ai, &v[4]) and as_double(first, &v[5])
            and as_double(second, &v[6]) and as_double(filtered, &v[7])
            and bssfast_mask_init_isa(&mask, v[1], v[2], v[3], v[4], v[5], v[6], v[7], isa) == BSSFAST_OK):
        return bssfast_mask_db(&mask, v[0])
    return None


def lobe_terms(double delta, double rw, double aw, double ri, double ai):
    """Return the nine L, the nine U and the five C of one lobe."""
    cdef bssfast_terms terms
    bssfast_lobe_terms(&terms, delta, rw, aw, ri, ai)
    return tuple(terms.lower_mhz), tuple(terms.upper_mhz), tuple(terms.component)


cdef class InterferenceKernel(Kernel):
    """bssfast_interference_db_array."""

    cdef bint run(self, const double **inputs, const ptrdiff_t *steps, size_t count,
                  double *out) noexcept nogil:
        cdef bssfast_pairs pairs
        cdef bssfast_column **columns = [
            &pairs.offset_mhz, &pairs.wanted_rate_mbd, &pairs.wanted_rolloff,
            &pairs.interferer_rate_mbd, &pairs.interferer_rolloff,
            &pairs.sidelobe1_db, &pairs.sidelobe2_db, &pairs.filter_db]
        cdef int k
        for k in range(8):
            columns[k].data, columns[k].step = inputs[k], steps[k]
        return bssfast_interference_db_array(&pairs, count, out, isa) == BSSFAST_OK


cdef class OverlapKernel(Kernel):
    """bssfast_overlap_rejection_db_array."""

    cdef bint run(self, const double **inputs, const ptrdiff_t *steps, size_t count,
                  double *out) noexcept nogil:
        cdef bssfast_column columns[4]
        cdef int k
        for k in range(4):
            columns[k].data, columns[k].step = inputs[k], steps[k]
        return bssfast_overlap_rejection_db_array(columns, count, out, isa) == BSSFAST_OK


cdef void mask_array(const bssfast_mask *mask, int quantity, const double *offsets, size_t count,
                     double *out) noexcept nogil:
    if quantity == LEVEL:
        bssfast_mask_db_array(mask, offsets, count, out)
    elif quantity == RATIO:
        bssfast_mask_linear_array(mask, offsets, count, out)
    else:
        bssfast_mask_slope_array(mask, offsets, count, out)


cdef class PreparedMask:
    """A bssfast_mask. A subclass supplies `_general`, for all that is not a plain case."""

    def __cinit__(self, wanted, interferer, double rw, double aw, double ri, double ai,
                  double first, double second, double filtered, /):
        self.wanted, self.interferer = wanted, interferer
        bssfast_mask_init_isa(&self.mask, rw, aw, ri, ai, first, second, filtered, isa)

    @classmethod
    def __class_getitem__(cls, carrier_type):
        return cls  # generic only in the stub

    def __dealloc__(self):
        PyMem_Free(self.storage)

    @property
    def reach_mhz(self):
        """The offset beyond which nothing overlaps."""
        return bssfast_mask_reach_mhz(&self.mask)

    def __call__(self, offset_mhz, out=None, threads=1):
        if PyFloat_Check(offset_mhz) and out is None and threads is ONE:
            return bssfast_mask_db(&self.mask, PyFloat_AS_DOUBLE(offset_mhz))
        return self.evaluate(LEVEL, offset_mhz, out, threads)

    def linear(self, offset_mhz, out=None, threads=1):
        """Return I(Δf) as a power ratio: never negative, and 0 where nothing overlaps."""
        return self.evaluate(RATIO, offset_mhz, out, threads)

    def slope(self, offset_mhz, out=None, threads=1):
        """Return dI/dΔf in dB/MHz, analytically.

        It is 0 where I is -inf. At a corner it is the mean of the slopes on both sides. Corners
        lie at offset 0 (where the mean is 0) and, if both roll-offs are 0, where band edges meet.
        """
        return self.evaluate(SLOPE, offset_mhz, out, threads)

    cdef object evaluate(self, int quantity, object offset, object out, object threads):
        cdef double x
        if out is None and threads is ONE:
            if as_double(offset, &x):
                if quantity == LEVEL:
                    return bssfast_mask_db(&self.mask, x)
                if quantity == RATIO:
                    return bssfast_mask_linear(&self.mask, x)
                return bssfast_mask_slope(&self.mask, x)
            if is_short_plain_array(offset):
                return self.short_array(quantity, offset)
        return self._general(quantity, offset, out=out, threads=threads)

    cdef object short_array(self, int quantity, cnp.ndarray offsets):
        cdef cnp.ndarray out = cnp.PyArray_SimpleNew(
            cnp.PyArray_NDIM(offsets), cnp.PyArray_DIMS(offsets), cnp.NPY_DOUBLE)
        cdef size_t count = cnp.PyArray_SIZE(offsets)
        with nogil:
            mask_array(&self.mask, quantity, <double *>cnp.PyArray_DATA(offsets), count,
                       <double *>cnp.PyArray_DATA(out))
        return out

    cdef const bssfast_table *tabulated(self) except NULL:
        # The GIL is held throughout, so no other thread sees half a table.
        if self.storage == NULL:
            self.storage = PyMem_Malloc(sizeof(bssfast_table) + CACHE_LINE)
            if self.storage == NULL:
                raise MemoryError
            self.table = <bssfast_table *>(
                <char *>self.storage + CACHE_LINE - <size_t>self.storage % CACHE_LINE)
            bssfast_table_init(self.table, &self.mask)
        return self.table


cdef object ONE = 1


cdef inline bint is_short_plain_array(object value) noexcept:
    return (type(value) is cnp.ndarray
            and cnp.PyArray_TYPE(<cnp.ndarray>value) == cnp.NPY_DOUBLE
            and cnp.PyArray_ISCARRAY_RO(<cnp.ndarray>value)
            and cnp.PyArray_NDIM(<cnp.ndarray>value) > 0
            and cnp.PyArray_SIZE(<cnp.ndarray>value) < TABLE_FROM)


cdef class MaskKernel(Kernel):
    """One of a prepared mask's array functions, chosen for `count` offsets in all."""

    cdef PreparedMask owner
    cdef const bssfast_table *table
    cdef int quantity

    def __cinit__(self, PreparedMask owner not None, int quantity, Py_ssize_t count):
        self.owner, self.quantity = owner, quantity
        if quantity == LEVEL and count >= TABLE_FROM:
            self.table = owner.tabulated()

    cdef bint run(self, const double **inputs, const ptrdiff_t *steps, size_t count,
                  double *out) noexcept nogil:
        cdef const double *offsets = inputs[0]
        cdef ptrdiff_t i
        if steps[0] != 1:  # gather them, and work in place
            for i in range(<ptrdiff_t>count):
                out[i] = offsets[i * steps[0]]
            offsets = out
        if self.table != NULL:
            bssfast_table_db_array(self.table, offsets, count, out)
        else:
            mask_array(&self.owner.mask, self.quantity, offsets, count, out)
        return True

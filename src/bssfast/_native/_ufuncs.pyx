# cython: auto_pickle=False, cdivision=True
"""Margins, look angles and piecewise curves, as ufuncs. Arguments are checked by the callers."""

import numpy as np

cimport cython
cimport numpy as cnp
from libc.math cimport INFINITY, NAN, atan2, fabs, fmod, isnan, log10, sqrt

from bssfast._native._loops cimport definition, forget_flags, new_ufunc
from bssfast._native._values cimport as_double
from bssfast._native._vectors cimport DEGREE, angle_deg, dot, place, ray, vector
from bssfast.libbssfast cimport *

cnp.import_array()
cnp.import_umath()

ctypedef void (*formula)(const double *inputs, double *outputs) noexcept nogil

cdef enum:
    MOST_OPERANDS = 12

cdef struct arity:
    formula function
    int inputs, outputs


cdef void each_element(char **arrays, const cnp.npy_intp *count, const cnp.npy_intp *strides,
                       void *data) noexcept nogil:
    cdef arity call = (<arity *>data)[0]
    cdef double[MOST_OPERANDS] values
    cdef cnp.npy_intp at
    cdef int k
    for at in range(count[0]):
        for k in range(call.inputs):
            values[k] = (<double *>(arrays[k] + at * strides[k]))[0]
        call.function(values, values + call.inputs)
        for k in range(call.inputs, call.inputs + call.outputs):
            (<double *>(arrays[k] + at * strides[k]))[0] = values[k]
    forget_flags()


@cython.final
cdef class Formula:
    """A ufunc, with a short cut for scalars, which give Python floats."""

    cdef arity call
    cdef definition kept
    cdef readonly object ufunc

    def __call__(self, *arguments):
        cdef double[MOST_OPERANDS] values
        cdef int k
        if len(arguments) != self.call.inputs:
            return self.ufunc(*arguments)
        for k in range(self.call.inputs):
            if not as_double(arguments[k], values + k):
                return self.ufunc(*arguments)
        cdef double *outputs = values + self.call.inputs
        self.call.function(values, outputs)
        if self.call.outputs == 1:
            return outputs[0]
        return tuple([outputs[k] for k in range(self.call.outputs)])


cdef Formula wrapped(const char *name, formula function, int inputs, int outputs=1):
    cdef Formula made = Formula.__new__(Formula)
    made.call = arity(function, inputs, outputs)
    made.kept.data = &made.call
    made.ufunc = new_ufunc(&made.kept, each_element, name, inputs, outputs, NULL)
    return made


# ---- Margins ----

cdef void combine(const double *x, double *out) noexcept nogil:
    out[0] = bssfast_combine_db(x[0], x[1])


cdef void remove(const double *x, double *out) noexcept nogil:
    out[0] = bssfast_remove_db(x[0], x[1])


cdef void weigh(const double *x, double *out) noexcept nogil:
    # What the mask shuts out adds nothing, however strong it is.
    out[0] = INFINITY if x[0] == -INFINITY and x[1] == INFINITY else x[0] + x[1]


cdef void split(const double *x, double *out) noexcept nogil:
    cdef bssfast_link_ratios required = bssfast_split_protection_ratio(x[0], x[1])
    out[0] = required.up_db
    out[1] = required.down_db


cdef void margins(const double *x, double *out) noexcept nogil:
    cdef bssfast_margins found = bssfast_protection_margins(x[0], x[1], x[2], x[3])
    out[0] = found.ci_overall_db
    out[1] = found.epm_up_db
    out[2] = found.epm_down_db
    out[3] = found.oepm_db


combine_db = wrapped("combine_db", combine, 2)
remove_db = wrapped("remove_db", remove, 2)
weighted_db = wrapped("weighted_db", weigh, 2)
split_protection_ratio = wrapped("split_protection_ratio", split, 2, 2)
protection_margins = wrapped("protection_margins", margins, 4, 4)


cdef void each_sum(char **arrays, const cnp.npy_intp *count, const cnp.npy_intp *strides,
                   void *data) noexcept nogil:
    cdef bssfast_column terms
    cdef cnp.npy_intp at
    terms.step = strides[2] // <cnp.npy_intp>sizeof(double)
    for at in range(count[0]):
        terms.data = <double *>(arrays[0] + at * strides[0])
        (<double *>(arrays[1] + at * strides[1]))[0] = bssfast_sum_db(terms, count[1])
    forget_flags()


cdef definition SUM
sum_db = new_ufunc(&SUM, each_sum, "sum_db", 1, 1, "(n)->()")


# ---- Look angles, in a frame that is turned so that the point on the Earth is at longitude 0 ----

cdef inline vector to_satellite(vector point, double east_deg) noexcept nogil:
    return ray(point, place(BSSFAST_ORBIT_RADIUS_KM, east_deg, 0))


cdef void slant_range(const double *x, double *out) noexcept nogil:
    cdef vector path = to_satellite(place(BSSFAST_EARTH_RADIUS_KM, 0, x[1]), x[0])
    out[0] = sqrt(dot(path, path))


cdef void elevation(const double *x, double *out) noexcept nogil:
    cdef vector point = place(BSSFAST_EARTH_RADIUS_KM, 0, x[1])
    out[0] = 90 - angle_deg(point, to_satellite(point, x[0]))


cdef void azimuth(const double *x, double *out) noexcept nogil:
    cdef vector path = to_satellite(place(BSSFAST_EARTH_RADIUS_KM, 0, x[1]), x[0])
    cdef vector north = place(1, 0, x[1] + 90)
    out[0] = fmod(atan2(path.y, dot(path, north)) / DEGREE + 360, 360)


cdef void topocentric_angle(const double *x, double *out) noexcept nogil:
    cdef vector point = place(BSSFAST_EARTH_RADIUS_KM, 0, x[2])
    out[0] = angle_deg(to_satellite(point, x[0]), to_satellite(point, x[1]))


cdef void off_axis_angle(const double *x, double *out) noexcept nogil:
    cdef vector boresight = place(BSSFAST_EARTH_RADIUS_KM, x[1], x[2])
    cdef vector point = place(BSSFAST_EARTH_RADIUS_KM, 0, x[3])
    out[0] = angle_deg(to_satellite(boresight, x[0]), to_satellite(point, x[0]))


# Each takes longitudes east of the point, and last of all the point's latitude.
slant_range_km = wrapped("slant_range_km", slant_range, 2)
elevation_deg = wrapped("elevation_deg", elevation, 2)
azimuth_deg = wrapped("azimuth_deg", azimuth, 2)
topocentric_angle_deg = wrapped("topocentric_angle_deg", topocentric_angle, 3)
off_axis_angle_deg = wrapped("off_axis_angle_deg", off_axis_angle, 4)


# ---- Curves ----

cdef enum:  # a curves.Piece's members
    UNTIL, CLOSED, CONSTANT, LINEAR, SQUARE, LOG, CENTRE, ON_SKIRT, MEMBERS

cdef enum:
    MOST_PIECES = 12

cdef struct table:
    double piece[MOST_PIECES][MEMBERS]
    int count


cdef inline bint holds(const double *piece, double x) noexcept nogil:
    return x < piece[UNTIL] or (x == piece[UNTIL] and piece[CLOSED])


cdef inline double piece_at(const double *piece, double x) noexcept nogil:
    cdef double value = piece[CONSTANT]
    if piece[LINEAR] or piece[SQUARE]:
        value += x * (piece[LINEAR] + x * piece[SQUARE])
    if piece[LOG]:
        value += piece[LOG] * log10(fabs(x - piece[CENTRE]))
    return value


cdef inline double table_at(const table *curve, double x, double skirt) noexcept nogil:
    cdef double at
    cdef int k
    for k in range(curve.count):
        at = skirt if curve.piece[k][ON_SKIRT] else x
        if holds(curve.piece[k], at):
            return piece_at(curve.piece[k], at)
    return NAN


cdef void table_loop(char **arrays, const cnp.npy_intp *count, const cnp.npy_intp *strides,
                     void *data) noexcept nogil:
    cdef const table *curve = (<const table **>arrays[2])[0]
    cdef double x, skirt
    cdef cnp.npy_intp at
    for at in range(count[0]):
        x = (<double *>(arrays[0] + at * strides[0]))[0]
        skirt = (<double *>(arrays[1] + at * strides[1]))[0]
        (<double *>(arrays[3] + at * strides[3]))[0] = table_at(curve, x, skirt)
    forget_flags()


cdef void next_piece(const double *x, double *out) noexcept nogil:
    """Take the value so far, the variable and a piece's members."""
    out[0] = piece_at(x + 2, x[1]) if isnan(x[0]) and holds(x + 2, x[1]) else x[0]


# The third operand is the address of a table.
cdef definition TABLE_LOOP
TABLE_LOOP.types[2] = cnp.NPY_UINTP
cdef object TABLE_AT = new_ufunc(&TABLE_LOOP, table_loop, "curve", 3, 1, NULL)
cdef Formula NEXT_PIECE = wrapped("next_piece", next_piece, 2 + ON_SKIRT)


cdef bint as_table(object curve, table *out) except -1:
    """Read a curve whose members are all scalars. Return False for any other."""
    cdef int k
    out.count = 0
    for piece in curve:
        if out.count == MOST_PIECES:
            return False
        for k in range(MEMBERS):
            if k == CLOSED or k == ON_SKIRT:
                out.piece[out.count][k] = <bint>(<tuple>piece)[k]
            elif not as_double((<tuple>piece)[k], &out.piece[out.count][k]):
                return False
        out.count += 1
    return True


@cython.binding(False)
def curve_at(curve, x, skirt, /):
    """Return the value of the first piece that holds, or NaN."""
    cdef table scalars
    cdef double one_x, one_skirt
    if as_table(curve, &scalars):
        if as_double(x, &one_x) and as_double(skirt, &one_skirt):
            return table_at(&scalars, one_x, one_skirt)
        return TABLE_AT(x, skirt, np.uintp(<size_t>&scalars))
    value = NAN
    for piece in curve:
        value = NEXT_PIECE(value, skirt if piece.on_skirt else x, *piece[:ON_SKIRT])
    return value

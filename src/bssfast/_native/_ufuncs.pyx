# cython: auto_pickle=False, cdivision=True
"""Margins, look angles and piecewise curves, as ufuncs. Arguments are checked by the callers."""

cimport cython
cimport numpy as cnp
from libc.math cimport INFINITY, NAN, M_PI, atan2, cos, fabs, fmod, isnan, log10, sin, sqrt

from bssfast._native._loops cimport definition, forget_flags, new_ufunc
from bssfast._native._values cimport as_double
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

cdef struct vector:
    double x, y, z

cdef double RADIANS = M_PI / 180


cdef inline vector place(double radius_km, double lon_deg, double lat_deg) noexcept nogil:
    cdef double across = radius_km * cos(lat_deg * RADIANS)
    return vector(across * cos(lon_deg * RADIANS), across * sin(lon_deg * RADIANS),
                  radius_km * sin(lat_deg * RADIANS))


cdef inline vector ray(vector start, vector end) noexcept nogil:
    return vector(end.x - start.x, end.y - start.y, end.z - start.z)


cdef inline double dot(vector a, vector b) noexcept nogil:
    return a.x * b.x + a.y * b.y + a.z * b.z


cdef inline double angle_deg(vector a, vector b) noexcept nogil:
    cdef vector cross = vector(a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x)
    return atan2(sqrt(dot(cross, cross)), dot(a, b)) / RADIANS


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
    out[0] = fmod(atan2(path.y, dot(path, north)) / RADIANS + 360, 360)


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

cdef enum:  # a piece's operands: the value so far, the variable, and a curves.Piece's members
    SO_FAR, AT, UNTIL, CLOSED, CONSTANT, LINEAR, SQUARE, LOG, CENTRE, PIECE_OPERANDS


cdef void next_piece(const double *p, double *out) noexcept nogil:
    cdef double x = p[AT]
    out[0] = p[SO_FAR]
    if not isnan(p[SO_FAR]) or not (x < p[UNTIL] or (p[CLOSED] and x == p[UNTIL])):
        return
    out[0] = p[CONSTANT]
    if p[LINEAR] or p[SQUARE]:
        out[0] += x * (p[LINEAR] + x * p[SQUARE])
    if p[LOG]:
        out[0] += p[LOG] * log10(fabs(x - p[CENTRE]))


cdef Formula NEXT_PIECE = wrapped("next_piece", next_piece, PIECE_OPERANDS)


@cython.binding(False)
def curve_at(curve, x, skirt, /):
    """Return the value of the first piece that holds, or NaN."""
    value = NAN
    for piece in curve:
        until, closed, constant, linear, square, log, centre, on_skirt = piece
        at = skirt if on_skirt else x
        value = NEXT_PIECE(value, at, until, 1 if closed else 0, constant, linear, square, log, centre)
    return value

# Vectors from the Earth's centre, as in _space/vectors.py.

from libc.math cimport atan2, cos, sin, sqrt

cdef extern from *:
    const double DEGREE "(3.141592653589793 / 180)"

cdef struct vector:
    double x, y, z


cdef inline vector place(double radius_km, double lon_deg, double lat_deg) noexcept nogil:
    cdef double across = radius_km * cos(lat_deg * DEGREE)
    return vector(across * cos(lon_deg * DEGREE), across * sin(lon_deg * DEGREE),
                  radius_km * sin(lat_deg * DEGREE))


cdef inline vector ray(vector start, vector end) noexcept nogil:
    return vector(end.x - start.x, end.y - start.y, end.z - start.z)


cdef inline double dot(vector a, vector b) noexcept nogil:
    return a.x * b.x + a.y * b.y + a.z * b.z


cdef inline vector cross(vector a, vector b) noexcept nogil:
    return vector(a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x)


cdef inline vector mixed(double p, vector a, double q, vector b) noexcept nogil:
    return vector(p * a.x + q * b.x, p * a.y + q * b.y, p * a.z + q * b.z)


cdef inline vector unit(vector a) noexcept nogil:
    return mixed(1 / sqrt(dot(a, a)), a, 0, a)


cdef inline double angle_deg(vector a, vector b) noexcept nogil:
    cdef vector normal = cross(a, b)
    return atan2(sqrt(dot(normal, normal)), dot(a, b)) / DEGREE

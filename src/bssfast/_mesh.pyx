# cython: boundscheck=False, wraparound=False, cdivision=True
"""Points in a mesh of triangles. Each triangle's corners run anticlockwise."""

import numpy as np

cdef double TOLERANCE = 1e-9  # of a barycentric coordinate


cdef inline void weights(const double[:, ::1] points, const int *corner, double x, double y,
                         double *weight) noexcept nogil:
    """Give each corner twice the area that the point makes with the opposite side."""
    cdef double east[3]
    cdef double north[3]
    cdef int k
    for k in range(3):
        east[k] = points[corner[k], 0] - x
        north[k] = points[corner[k], 1] - y
    weight[0] = east[1] * north[2] - east[2] * north[1]
    weight[1] = east[2] * north[0] - east[0] * north[2]
    weight[2] = east[0] * north[1] - east[1] * north[0]


cdef inline int side_to_cross(const double *weight) noexcept nogil:
    """Return the corner whose opposite side the point is furthest beyond, or -1 if it is inside."""
    cdef int least = 0 if weight[0] <= weight[1] else 1
    least = least if weight[least] <= weight[2] else 2
    cdef double area = weight[0] + weight[1] + weight[2]
    return -1 if area > 0 and weight[least] >= -TOLERANCE * area else least


cdef int walk(const double[:, ::1] points, const int[:, ::1] corners, const int[:, ::1] neighbours,
              int start, double x, double y) noexcept nogil:
    cdef double weight[3]
    cdef int step, side, triangle = start
    for step in range(corners.shape[0]):
        weights(points, &corners[triangle, 0], x, y, weight)
        side = side_to_cross(weight)
        if side < 0:
            return triangle
        triangle = neighbours[triangle, side]
        if triangle < 0:
            break
    # Among triangles without area a walk can go round in circles. Then the best of all serves.
    cdef double area, fit, best_fit = -1e300
    for triangle in range(corners.shape[0]):
        weights(points, &corners[triangle, 0], x, y, weight)
        area = weight[0] + weight[1] + weight[2]
        fit = min(weight[0], weight[1], weight[2]) / area
        if area > 0 and fit > best_fit:
            start, best_fit = triangle, fit
    return start


def locate(const double[:, ::1] points, const int[:, ::1] corners, const int[:, ::1] neighbours,
           const int[:, ::1] hints, const double[:] x, const double[:] y):
    """Return each point's triangle. `hints` has a triangle for each cell of the square from -1 to 1."""
    found_array = np.empty(len(x), np.intc)
    cdef int[::1] found = found_array
    cdef Py_ssize_t k, row, column, cell, last_cell = -1, cells = hints.shape[0]
    cdef int triangle = 0
    with nogil:
        for k in range(x.shape[0]):
            column = max(0, min(<Py_ssize_t>((x[k] + 1) / 2 * cells), cells - 1))
            row = max(0, min(<Py_ssize_t>((y[k] + 1) / 2 * cells), cells - 1))
            cell = row * cells + column
            if cell != last_cell:
                triangle, last_cell = hints[row, column], cell
            triangle = walk(points, corners, neighbours, triangle, x[k], y[k])
            found[k] = triangle
    return found_array


def interpolate(const double[:, ::1] points, const int[:, ::1] corners, const double[::1] values,
                const int[::1] triangles, const double[:] x, const double[:] y):
    """Return the value of each triangle's plane at its point, and never beyond those at its corners."""
    out_array = np.empty(len(x))
    cdef double[::1] out = out_array
    cdef double weight[3]
    cdef double a, b, c, value
    cdef const int *corner
    cdef Py_ssize_t k
    with nogil:
        for k in range(x.shape[0]):
            corner = &corners[triangles[k], 0]
            weights(points, corner, x[k], y[k], weight)
            a, b, c = values[corner[0]], values[corner[1]], values[corner[2]]
            value = c + (weight[0] * (a - c) + weight[1] * (b - c)) / (weight[0] + weight[1] + weight[2])
            out[k] = max(min(a, b, c), min(value, max(a, b, c)))
    return out_array

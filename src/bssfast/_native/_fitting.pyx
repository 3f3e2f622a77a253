# cython: cdivision=True
"""The ellipse of minimum area that covers some points, as a satellite sees them.

The problem is convex. Its dual puts a weight on each point, and any weights give an ellipse in
closed form that is no larger than the best. Weight is moved from the innermost point to the outermost
(the pairwise Frank-Wolfe method) until that ellipse covers all the points, and so is the best.
"""

import numpy as np

cimport numpy as cnp
from libc.math cimport INFINITY, M_PI, atan2, ceil, cos, fmod, hypot, round, sin, sqrt
from libc.stdlib cimport qsort

from bssfast._native._arrays cimport data
from bssfast._native._vectors cimport DEGREE, cross, dot, mixed, place, ray, unit, vector
from bssfast.libbssfast cimport BSSFAST_EARTH_RADIUS_KM, BSSFAST_ORBIT_RADIUS_KM

cnp.import_array()

cdef enum:
    SIDES = 32  # of the polygon that stands for a pointing error's circle
    MOST_STEPS = 5000

cdef double GAP = 1e-5  # the share by which the area may exceed the minimum, before rounding
cdef double PER_DEGREE = 1e4  # results are rounded to four decimals
cdef double CENTRED_DEG = 0.02

cdef struct point:
    double x, y  # in degrees east and north of the axis
    double weight

cdef struct view:
    vector axis, east, north

cdef struct moments:
    double x, y, xx, xy, yy

cdef struct ellipse:
    double x, y
    double xx, xy, yy  # its quadratic form, which is 1 on the rim
    double major2, minor2  # the squares of its half-axes


cdef view view_along(vector direction) noexcept nogil:
    cdef vector axis = unit(direction)
    cdef vector east = unit(cross(axis, vector(0, 0, 1)))
    return view(axis, east, cross(east, axis))


cdef vector direction_of(view seen, double x, double y) noexcept nogil:
    cdef double angle = hypot(x, y) * DEGREE
    cdef double scale = DEGREE * sin(angle) / angle if angle else 0
    return mixed(cos(angle), seen.axis, scale, mixed(x, seen.east, y, seen.north))


cdef int west_to_east(const void *one, const void *other) noexcept nogil:
    cdef const point *a = <const point *>one
    cdef const point *b = <const point *>other
    return (a.x > b.x) - (a.x < b.x) if a.x != b.x else (a.y > b.y) - (a.y < b.y)


cdef inline bint turns_left(point a, point b, point c) noexcept nogil:
    return (b.x - a.x) * (c.y - a.y) > (b.y - a.y) * (c.x - a.x)


cdef int convex_hull(point *points, int count, point *hull) noexcept nogil:
    """Andrew's monotone chain. The corners run anticlockwise, and the first comes again at the end."""
    qsort(points, count, sizeof(point), west_to_east)
    cdef int k, size = 0, floor = 1
    cdef point next
    for k in range(2 * count - 1):
        if k == count:
            floor = size
        next = points[k if k < count else 2 * count - 2 - k]
        while size > floor and not turns_left(hull[size - 2], hull[size - 1], next):
            size -= 1
        hull[size] = next
        size += 1
    return size - 1


cdef int widened(const point *hull, int corners, double error_deg, point *out) noexcept nogil:
    """Add a pointing error to a hull: at each corner, the part of a polygon that faces outward."""
    cdef double step = 2 * M_PI / SIDES
    cdef double radius = error_deg / cos(step / 2)
    cdef double before, after
    cdef int k, side, first, sides, size = 0
    for k in range(max(corners, 1)):
        first, sides = 0, SIDES
        if corners > 1 and (hull[0].x != hull[1].x or hull[0].y != hull[1].y):
            before = outward(hull[(k + corners - 1) % corners], hull[k])
            after = outward(hull[k], hull[k + 1])
            first = <int>round(before / step)
            sides = (<int>round(after / step) - first + 2 * SIDES) % SIDES + 1
            if sides > SIDES // 2 + 2:  # rounding has turned an almost straight corner the wrong way
                sides = 1
        for side in range(first, first + sides):
            out[size] = point(hull[k].x + radius * cos(side * step), hull[k].y + radius * sin(side * step), 0)
            size += 1
    return size


cdef inline double outward(point start, point end) noexcept nogil:
    return atan2(start.x - end.x, end.y - start.y)


cdef int project(view seen, const vector *rays, int count, double error_deg, point *out,
                 point *spare) noexcept nogil:
    """Give the points that the ellipse must cover, and return how many they are."""
    cdef double x, y, aside, scale
    cdef int k
    for k in range(count):
        x, y = dot(rays[k], seen.east), dot(rays[k], seen.north)
        aside = sqrt(x * x + y * y)
        scale = atan2(aside, dot(rays[k], seen.axis)) / DEGREE / aside if aside else 0
        out[k] = point(x * scale, y * scale, 0)
    if not error_deg:
        return count
    return widened(spare, convex_hull(out, count, spare), error_deg, out)


cdef inline moments with_weight(moments sums, point p, double weight) noexcept nogil:
    return moments(sums.x + weight * p.x, sums.y + weight * p.y, sums.xx + weight * p.x * p.x,
                   sums.xy + weight * p.x * p.y, sums.yy + weight * p.y * p.y)


cdef inline ellipse ellipse_of(moments sums, double least2) noexcept nogil:
    """Return the smallest ellipse with no half-axis below sqrt(least2) that holds the points on average."""
    cdef double xx = sums.xx - sums.x * sums.x
    cdef double xy = sums.xy - sums.x * sums.y
    cdef double yy = sums.yy - sums.y * sums.y
    cdef double spread = sqrt((xx - yy) * (xx - yy) / 4 + xy * xy)
    cdef double along = (xx + yy) / 2 + spread
    cdef double across = (xx + yy) / 2 - spread
    cdef double minor2 = max(2 * across, least2)
    cdef double major2 = max(along / (1 - across / minor2), least2)
    cdef double mean = (1 / major2 + 1 / minor2) / 2
    cdef double tilt = (1 / major2 - 1 / minor2) / (2 * spread) if spread else 0
    return ellipse(sums.x, sums.y, mean + tilt * (xx - yy) / 2, tilt * xy, mean - tilt * (xx - yy) / 2,
                   major2, minor2)


cdef inline double reach(ellipse e, point p) noexcept nogil:
    cdef double x = p.x - e.x, y = p.y - e.y
    return e.xx * x * x + 2 * e.xy * x * y + e.yy * y * y


cdef inline double imbalance(moments sums, point outer, point inner, double weight,
                             double least2) noexcept nogil:
    cdef ellipse e = ellipse_of(with_weight(with_weight(sums, outer, weight), inner, -weight), least2)
    return reach(e, outer) - reach(e, inner)


cdef double best_step(moments sums, point outer, point inner, double gap, double least2) noexcept nogil:
    """Return how much weight to move so that both points reach equally far, by false position."""
    cdef double low = 0, high = inner.weight, at_low = gap, at_high, step, found
    at_high = imbalance(sums, outer, inner, high, least2)
    if at_high >= 0:
        return high
    for _ in range(30):
        step = low + (high - low) * min(max(at_low / (at_low - at_high), 1e-9), 1 - 1e-9)
        found = imbalance(sums, outer, inner, step, least2)
        if -0.2 * gap < found < 0.2 * gap:
            break
        if found > 0:
            low, at_low = step, found
            at_high /= 2
        else:
            high, at_high = step, found
            at_low /= 2
    return step


cdef ellipse solve(point *points, int count, double least2, double gap) noexcept nogil:
    cdef moments sums = with_weight(moments(0, 0, 0, 0, 0), points[0], 1)
    cdef ellipse e
    cdef double most, least, mean, each, step
    cdef int k, outer = 0, inner = 0
    points[0].weight = 1
    for _ in range(MOST_STEPS):
        e = ellipse_of(sums, least2)
        most, least, mean = -1, INFINITY, 0
        for k in range(count):
            each = reach(e, points[k])
            mean += points[k].weight * each
            if each > most:
                most, outer = each, k
            if each < least and points[k].weight > 0:
                least, inner = each, k
        if most - mean <= gap:
            break
        step = best_step(sums, points[outer], points[inner], most - least, least2)
        sums = with_weight(with_weight(sums, points[outer], step), points[inner], -step)
        points[outer].weight += step
        points[inner].weight -= step
    return e


cdef void place_boresight(vector satellite, vector axis, double *lon_deg, double *lat_deg) noexcept nogil:
    """Give the rounded point at which the axis meets the Earth, kept just inside the horizon."""
    cdef double earth = BSSFAST_EARTH_RADIUS_KM, orbit = BSSFAST_ORBIT_RADIUS_KM
    cdef double nearest = -dot(axis, satellite)
    cdef double half_chord2 = nearest * nearest - (orbit * orbit - earth * earth)
    cdef vector ground = unit(mixed(1, satellite, nearest - sqrt(max(half_chord2, 0.0)), axis))
    cdef vector up = unit(satellite)
    cdef double height = earth / orbit + 1e-5
    if dot(ground, up) < height:
        ground = mixed(height, up, sqrt(1 - height * height), unit(mixed(1, ground, -dot(ground, up), up)))
    lon_deg[0] = round(atan2(ground.y, ground.x) / DEGREE * PER_DEGREE) / PER_DEGREE
    lat_deg[0] = round(atan2(ground.z, hypot(ground.x, ground.y)) / DEGREE * PER_DEGREE) / PER_DEGREE


cdef double needed_width(const point *points, int count, double turn, double other_deg) noexcept nogil:
    """Return the full width in one direction that covers the points, given the width across it."""
    cdef double cosine = cos(turn), sine = sin(turn), along, across, most = 0
    cdef int k
    for k in range(count):
        along = points[k].x * cosine + points[k].y * sine
        across = 2 * (points[k].y * cosine - points[k].x * sine) / other_deg
        if across * across >= 1:
            return INFINITY
        most = max(most, along * along / (1 - across * across))
    return rounded_up(2 * sqrt(most))


cdef inline double rounded_up(double degrees) noexcept nogil:
    return ceil(degrees * PER_DEGREE + 1e-6) / PER_DEGREE


cdef void size(const point *points, int count, ellipse e, double turn, double least_deg,
               double *major_deg, double *minor_deg) noexcept nogil:
    """Give rounded widths that cover the points about the axis. One at its minimum stays there if it can."""
    cdef double cosine = cos(turn), sine = sin(turn), along, across, most = 0
    cdef int k
    for k in range(count):
        along = points[k].x * cosine + points[k].y * sine
        across = points[k].y * cosine - points[k].x * sine
        most = max(most, along * along / e.major2 + across * across / e.minor2)
    major_deg[0] = max(rounded_up(2 * sqrt(most * e.major2)), least_deg)
    minor_deg[0] = max(rounded_up(2 * sqrt(most * e.minor2)), least_deg)
    cdef double longer = max(needed_width(points, count, turn, least_deg), least_deg)
    if longer * least_deg <= major_deg[0] * minor_deg[0]:
        major_deg[0], minor_deg[0] = longer, least_deg


cdef void fit(vector satellite, const vector *rays, int count, double least_deg, double error_deg,
              point *points, point *spare, double *out) noexcept nogil:
    cdef double least2 = least_deg * least_deg / 4, turn
    cdef vector centre = rays[0], major
    cdef view seen
    cdef ellipse e
    cdef int attempt
    # Angles are flat only about the axis, so a rough fit first finds that.
    for attempt in range(4):
        seen = view_along(centre)
        e = solve(points, project(seen, rays, count, error_deg, points, spare), least2, GAP if attempt else 0.05)
        centre = direction_of(seen, e.x, e.y)
        if attempt and hypot(e.x, e.y) < CENTRED_DEG + 0.05 * sqrt(e.major2):
            break
    turn = atan2(-2 * e.xy, e.yy - e.xx) / 2
    major = mixed(cos(turn), seen.east, sin(turn), seen.north)

    place_boresight(satellite, centre, out, out + 1)
    seen = view_along(ray(satellite, place(BSSFAST_EARTH_RADIUS_KM, out[0], out[1])))
    turn = atan2(dot(major, seen.north), dot(major, seen.east)) / DEGREE
    out[4] = fmod(round((turn + 180) * PER_DEGREE), 180 * PER_DEGREE) / PER_DEGREE
    count = project(seen, rays, count, error_deg, points, spare)
    size(points, count, e, out[4] * DEGREE, least_deg, out + 2, out + 3)
    if out[2] == out[3]:
        out[4] = 0


def ellipses(longitudes_deg, ground_km, double least_deg, double error_deg):
    """Return for each satellite the boresight's longitude and latitude, both widths, and the orientation."""
    cdef int k, count = len(ground_km)
    cdef Py_ssize_t row, rows = len(longitudes_deg)
    found = np.empty((rows, 5))
    scratch = np.empty((3, 3 * (count + SIDES), 3))
    cdef double *out = <double *>data(found, sizeof(double))
    cdef double *longitude = <double *>data(longitudes_deg, sizeof(double))
    cdef vector *ground = <vector *>data(ground_km, sizeof(double))
    cdef vector *rays = <vector *>data(scratch[0], sizeof(double))
    cdef point *points = <point *>data(scratch[1], sizeof(double))
    cdef point *spare = <point *>data(scratch[2], sizeof(double))
    cdef vector satellite
    with nogil:
        for row in range(rows):
            satellite = place(BSSFAST_ORBIT_RADIUS_KM, longitude[row], 0)
            for k in range(count):
                rays[k] = ray(satellite, ground[k])
            fit(satellite, rays, count, least_deg, error_deg, points, spare, out + 5 * row)
    return found

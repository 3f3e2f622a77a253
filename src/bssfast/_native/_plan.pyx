# cython: boundscheck=False, wraparound=False
"""The C core's plan functions, over structured arrays. The callers keep the indices in range."""

import numpy as np

cimport numpy as cnp
from libc.string cimport memcpy

from bssfast._native._arrays cimport as_plan, as_shaped, data
from bssfast._native._core cimport isa
from bssfast.libbssfast cimport *

cnp.import_array()

cdef extern from *:
    """
    #ifdef __GNUC__
    #define prefetch(address) __builtin_prefetch(address, 0, 2)
    #else
    #define prefetch(address) ((void)0)
    #endif
    """
    void prefetch(const double *) nogil


def _struct(size, *members):
    """Return a struct's dtype. A member is a NumPy field, or a type and names in one string."""
    fields = []
    for member in members:
        if isinstance(member, str):
            kind, *names = member.split()
            fields += [(name, kind) for name in names]
        else:
            fields.append(member)
    dtype = np.dtype(fields, align=True)
    assert size in (None, dtype.itemsize), "a struct of bssfast.h has changed"
    return dtype


SITE_POINTS = BSSFAST_SITE_POINTS
_PIECE = _struct(None, "double until constant linear square log centre", "intc on_skirt prepared_kind",
                 "double prepared_gain")
PATTERN = _struct(
    sizeof(bssfast_pattern), ("co", _PIECE, (2, BSSFAST_PIECES)), ("cross", _PIECE, (BSSFAST_PIECES,)),
    "double beamwidth_deg skirt_width_deg", "intc co_curves cross_capped", ("prepared", "double", (2,)))
CARRIER = _struct(sizeof(bssfast_carrier), "double eirp_w protection_ratio", "intc polarization")
SITES = _struct(sizeof(bssfast_sites), ("prepared", "double", (6, BSSFAST_SITE_POINTS)))
BEAM = _struct(
    sizeof(bssfast_beam),
    "double longitude_deg boresight_lon_deg boresight_lat_deg major_deg minor_deg orientation_deg",
    "double peak_gain_dbi station_gain_dbi pointing_error_deg station_keeping_deg",
    ("prepared", "double", (14,)),
    "intc satellite_pattern station_pattern uplink group",
    "intc first_carrier carrier_count first_sites point_count")
CHANNEL = _struct(
    sizeof(bssfast_channel), "double frequency_mhz bandwidth_mhz symbol_rate_mbd rolloff",
    "double sidelobe1_db sidelobe2_db filter_db", "intc uplink")
PATH = _struct(
    sizeof(bssfast_path),
    "double satellite_off_axis_deg station_off_axis_deg range_km satellite_co_dbi satellite_cross_dbi",
    "double station_co_dbi station_cross_dbi like opposite")


def prepare_patterns(patterns):
    """Call bssfast_pattern_prepare on each."""
    cdef bssfast_pattern *first = <bssfast_pattern *>data(patterns, sizeof(bssfast_pattern))
    cdef Py_ssize_t k
    for k in range(len(patterns)):
        bssfast_pattern_prepare(first + k)


def prepare_beams(layout, const int[::1] beams):
    """Call bssfast_beam_prepare on these beams."""
    cdef bssfast_plan plan = as_plan(layout)
    cdef cnp.intp_t *first_point = <cnp.intp_t *>data(layout.first_point, sizeof(cnp.intp_t))
    cdef double *lon_deg = <double *>data(layout.lon_deg, sizeof(double))
    cdef double *lat_deg = <double *>data(layout.lat_deg, sizeof(double))
    cdef int beam
    for beam in beams:
        bssfast_beam_prepare(<bssfast_beam *>plan.beams + beam, lon_deg + first_point[beam],
                             lat_deg + first_point[beam], <bssfast_sites *>plan.sites)


def set_beams(layout, const int[::1] beams, records):
    """Give these beams other records, and prepare them. Their carriers and sites stay where they are."""
    cdef bssfast_beam *all_beams = <bssfast_beam *>data(layout.beams, sizeof(bssfast_beam))
    cdef bssfast_beam *new = <bssfast_beam *>data(records, sizeof(bssfast_beam))
    cdef bssfast_beam record
    cdef Py_ssize_t k
    for k in range(len(beams)):
        record = new[k]
        record.first_carrier = all_beams[beams[k]].first_carrier
        record.first_sites = all_beams[beams[k]].first_sites
        all_beams[beams[k]] = record
    prepare_beams(layout, beams)


cdef inline int site_count(const bssfast_beam *beam) noexcept nogil:
    return (beam.point_count + BSSFAST_SITE_POINTS - 1) // BSSFAST_SITE_POINTS


def excerpt(layout, const int[::1] beams):
    """Return copies of these beams with their carriers and sites, and the slots that they had."""
    cdef bssfast_plan plan = as_plan(layout)
    cdef const bssfast_beam *beam
    cdef Py_ssize_t k, c, carrier = 0, site = 0
    for k in range(len(beams)):
        carrier += plan.beams[beams[k]].carrier_count
        site += site_count(plan.beams + beams[k])
    arrays = np.empty(len(beams), BEAM), np.empty(carrier, CARRIER), np.empty(site, SITES), np.empty(carrier, np.intp)
    cdef bssfast_beam *new_beams = <bssfast_beam *>data(arrays[0], sizeof(bssfast_beam))
    cdef bssfast_carrier *carriers = <bssfast_carrier *>data(arrays[1], sizeof(bssfast_carrier))
    cdef bssfast_sites *sites = <bssfast_sites *>data(arrays[2], sizeof(bssfast_sites))
    cdef cnp.intp_t *slots = <cnp.intp_t *>data(arrays[3], sizeof(cnp.intp_t))

    carrier = site = 0
    for k in range(len(beams)):
        beam = plan.beams + beams[k]
        new_beams[k] = beam[0]
        new_beams[k].first_carrier = carrier
        new_beams[k].first_sites = site
        memcpy(carriers + carrier, plan.carriers + beam.first_carrier, beam.carrier_count * sizeof(bssfast_carrier))
        memcpy(sites + site, plan.sites + beam.first_sites, site_count(beam) * sizeof(bssfast_sites))
        for c in range(beam.carrier_count):
            slots[carrier + c] = beam.first_carrier + c
        carrier += beam.carrier_count
        site += site_count(beam)
    return arrays


def within_arc(layout, records, double arc_deg):
    """Say which of the layout's beams are within the arc of any of these records."""
    cdef bssfast_beam *others = <bssfast_beam *>data(layout.beams, sizeof(bssfast_beam))
    cdef bssfast_beam *centres = <bssfast_beam *>data(records, sizeof(bssfast_beam))
    cdef size_t k, count = len(layout.beams)
    found = np.zeros(count, dtype=bool)
    cdef char *flags = <char *>data(found, 1)
    for k in range(len(records)):
        bssfast_beam_mark_arc(centres + k, others, count, arc_deg, flags)
    return found


cdef channels_in_use(layout, const int[::1] beams):
    """Return one slot for each channel of these beams, and for each of their slots the place among those."""
    cdef bssfast_plan plan = as_plan(layout)
    cdef int *channel = <int *>data(layout.channel, sizeof(int))
    arrays = np.empty(len(layout.channel), np.intp), np.zeros(len(layout.channel), np.intc)
    seen = np.zeros(layout.channel_count, np.intc)
    cdef cnp.intp_t *examples = <cnp.intp_t *>data(arrays[0], sizeof(cnp.intp_t))
    cdef int *place = <int *>data(arrays[1], sizeof(int))
    cdef int *count_when_seen = <int *>data(seen, sizeof(int))
    cdef unsigned char[::1] is_done = np.zeros(len(layout.beams), np.uint8)
    cdef int beam, slot, first, count = 0
    for beam in beams:
        if is_done[beam]:  # a beam can be both withdrawn and a source
            continue
        is_done[beam] = True
        first = plan.beams[beam].first_carrier
        for slot in range(first, first + plan.beams[beam].carrier_count):
            if channel[slot] >= 0 and count_when_seen[channel[slot]]:
                place[slot] = count_when_seen[channel[slot]] - 1
                continue
            examples[count] = slot
            place[slot] = count
            count += 1
            if channel[slot] >= 0:
                count_when_seen[channel[slot]] = count
    return arrays[0][:count], arrays[1]


def mask_table(layout, wanted, sources, bint by_overlap):
    """Return the mask as a power ratio, between the sources' channels and the wanted beams'.

    With the table come each slot's row and column, and the channels of the rows and of the columns.
    """
    row_slots, row = channels_in_use(layout, sources)
    column_slots, column = channels_in_use(layout, wanted)
    order = layout.frequency_mhz.take(column_slots).argsort()
    column_slots = column_slots.take(order)
    if len(order):
        column = order.argsort().astype(np.intc).take(column)

    interferers = channels(layout, row_slots)
    victims = channels(layout, column_slots)
    table = np.empty((len(interferers), len(victims)))
    cdef size_t rows = len(interferers), columns = len(victims)
    cdef bssfast_channel *row_data = <bssfast_channel *>data(interferers, sizeof(bssfast_channel))
    cdef bssfast_channel *column_data = <bssfast_channel *>data(victims, sizeof(bssfast_channel))
    cdef double *cells = <double *>data(table, sizeof(double))
    cdef bssfast_method method = BSSFAST_METHOD_OVERLAP if by_overlap else BSSFAST_METHOD_MASK
    with nogil:
        bssfast_coupling_table(row_data, rows, column_data, columns, method, cells, isa)
    return table, row, column, interferers, victims


cdef channels(layout, const cnp.intp_t[::1] slots):
    """Return the bssfast_channel of each slot."""
    found = np.empty(len(slots), CHANNEL)
    cdef bssfast_channel *out = <bssfast_channel *>data(found, sizeof(bssfast_channel))
    cdef bssfast_channel *spectra = <bssfast_channel *>data(layout.spectra, sizeof(bssfast_channel))
    cdef int *spectrum = <int *>data(layout.spectrum, sizeof(int))
    cdef double *frequency_mhz = <double *>data(layout.frequency_mhz, sizeof(double))
    cdef Py_ssize_t k
    for k in range(len(slots)):
        out[k] = spectra[spectrum[slots[k]]]
        out[k].frequency_mhz = frequency_mhz[slots[k]]
    return found


def loads(layout, cnp.ndarray wanted, cnp.ndarray sources, size_t withdrawn, double arc_deg, coupling, shaped,
          bint blaming):
    """Return bssfast_plan_loads's loads or, if `blaming`, its blame."""
    cdef bssfast_plan plan = as_plan(layout)
    cdef bssfast_job job
    cdef bssfast_shaped gains
    table, row, column = coupling
    job.wanted = <int *>data(wanted, sizeof(int))
    job.wanted_count = len(wanted)
    job.sources = <int *>data(sources, sizeof(int))
    job.source_count = len(sources)
    job.coupling = <double *>data(table, sizeof(double))
    job.columns = table.shape[1]
    job.row = <int *>data(row, sizeof(int))
    job.column = <int *>data(column, sizeof(int))
    job.arc_deg = arc_deg
    job.withdrawn = withdrawn
    job.shaped = as_shaped(shaped, &gains)

    cdef size_t count = 0, k
    for k in range(job.wanted_count):
        count += <size_t>plan.beams[job.wanted[k]].carrier_count * plan.beams[job.wanted[k]].point_count
    workspace = np.empty(bssfast_plan_workspace(&plan, &job))
    load = np.empty(count)
    blame = np.empty(count, np.intc) if blaming else None
    cdef double *workspace_data = <double *>data(workspace, sizeof(double))
    cdef double *load_data = <double *>data(load, sizeof(double))
    cdef int *blame_data = <int *>data(blame, sizeof(int)) if blaming else NULL
    with nogil:
        bssfast_plan_loads(&plan, &job, workspace_data, load_data, blame_data, isa)
    return blame if blaming else load


def paths(layout, int satellite, int station, shaped):
    """Return bssfast_plan_paths's paths."""
    cdef bssfast_plan plan = as_plan(layout)
    cdef bssfast_shaped gains
    out = np.empty(plan.beams[station].point_count, PATH)
    bssfast_plan_paths(&plan, satellite, station, as_shaped(shaped, &gains),
                       <bssfast_path *>data(out, sizeof(bssfast_path)), isa)
    return out


def runs(starts, sizes):
    """Return the ranges that start and are as long as given, joined."""
    cdef const cnp.intp_t[:] first = np.asarray(starts, np.intp), count = np.asarray(sizes, np.intp)
    cdef Py_ssize_t run, k, total = 0
    for run in range(len(count)):
        total += count[run]
    joined = np.empty(total, np.intp)
    cdef cnp.intp_t *place = <cnp.intp_t *>data(joined, sizeof(cnp.intp_t))
    for run in range(len(first)):
        for k in range(count[run]):
            place[k] = first[run] + k
        place += count[run]
    return joined


def scatter(cnp.ndarray target, const cnp.intp_t[::1] starts, const cnp.intp_t[::1] sizes, values):
    """Copy consecutive runs of values to their places, in an array of the same type."""
    cdef size_t itemsize = cnp.PyArray_ITEMSIZE(target)
    cdef char *places = <char *>data(target, itemsize)
    cdef char *source = <char *>data(values, itemsize)
    cdef Py_ssize_t run
    with nogil:
        for run in range(starts.shape[0]):
            memcpy(places + starts[run] * itemsize, source, sizes[run] * itemsize)
            source += sizes[run] * itemsize


def add_change(const double[::1] total, const cnp.intp_t[::1] starts, const cnp.intp_t[::1] sizes,
               double[::1] change, double most_shrinking):
    """Add runs of a sum to consecutive changes. Say which runs shrink anywhere by more than a factor."""
    shrunk = np.zeros(len(starts), dtype=bool)
    cdef Py_ssize_t run, k, at = 0
    cdef const double *before
    cdef double *after
    cdef cnp.uint64_t signs
    for run in range(len(starts)):
        if run + 1 < len(starts):  # the runs lie far apart, where the processor cannot foresee them
            for k in range(0, sizes[run + 1], 8):
                prefetch(&total[starts[run + 1] + k])
        before = &total[starts[run]]
        after = &change[at]
        signs = 0
        for k in range(sizes[run]):
            after[k] += before[k]
            signs |= bits(most_shrinking * after[k] - before[k])
        if signs >> 63:
            shrunk[run] = True
        at += sizes[run]
    return shrunk


def store_sums(double[::1] total, double[::1] error, const cnp.intp_t[::1] starts,
               const cnp.intp_t[::1] sizes, const double[::1] values, double step_error, double tolerance):
    """Scatter sums that add_change gave, and raise the bounds on their error.

    Say which runs then have a bound beyond the relative tolerance.
    """
    worn = np.zeros(len(starts), dtype=bool)
    cdef Py_ssize_t run, k, at = 0
    cdef const double *after
    cdef double *sums
    cdef double *bounds
    cdef cnp.uint64_t signs
    for run in range(len(starts)):
        sums = &total[starts[run]]
        bounds = &error[starts[run]]
        after = &values[at]
        signs = 0
        for k in range(sizes[run]):
            bounds[k] += step_error * (sums[k] + after[k])
            sums[k] = after[k]
            signs |= bits(tolerance * after[k] - bounds[k])
        if signs >> 63:
            worn[run] = True
        at += sizes[run]
    return worn


cdef inline cnp.uint64_t bits(double value) noexcept:
    # The compiler vectorises a loop that gathers sign bits, but not one that compares.
    cdef cnp.uint64_t raw
    memcpy(&raw, &value, sizeof(raw))
    return raw

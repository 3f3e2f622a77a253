# cython: boundscheck=False, wraparound=False
"""The C core's plan functions, over structured arrays. The callers keep the indices in range."""

import numpy as np

cimport numpy as cnp
from libc.math cimport INFINITY, exp, log
from libc.string cimport memcpy

from bssfast._core cimport isa
from bssfast.libbssfast cimport *

cnp.import_array()

cdef double NEPERS_PER_DB = log(10) / 10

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
        fields += [(name, member.split()[0]) for name in member.split()[1:]] if isinstance(member, str) else [member]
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
PATH = _struct(
    sizeof(bssfast_path),
    "double satellite_off_axis_deg station_off_axis_deg range_km satellite_co_dbi satellite_cross_dbi",
    "double station_co_dbi station_cross_dbi like opposite")


cdef void *data(cnp.ndarray array, size_t itemsize) except? NULL:
    if not cnp.PyArray_ISCARRAY_RO(array) or <size_t>cnp.PyArray_ITEMSIZE(array) != itemsize:
        raise TypeError("not a contiguous array of the expected type")
    return cnp.PyArray_DATA(array)


cdef bssfast_plan as_plan(object layout) except *:
    cdef bssfast_plan plan
    plan.beams = <bssfast_beam *>data(layout.beams, sizeof(bssfast_beam))
    plan.carriers = <bssfast_carrier *>data(layout.carriers, sizeof(bssfast_carrier))
    plan.sites = <bssfast_sites *>data(layout.sites, sizeof(bssfast_sites))
    plan.patterns = <bssfast_pattern *>data(layout.patterns, sizeof(bssfast_pattern))
    return plan


cdef const bssfast_shaped *as_shaped(object shaped, bssfast_shaped *out) except? NULL:
    if shaped is None:
        return NULL
    dbi, row, column = shaped
    out.dbi, out.rows, out.columns = <double *>data(dbi, sizeof(double)), dbi.shape[1], dbi.shape[2]
    out.row, out.column = <int *>data(row, sizeof(int)), <int *>data(column, sizeof(int))
    return out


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


cdef struct spectrum:
    double uplink, bandwidth_mhz, symbol_rate_mbd, rolloff, sidelobe1_db, sidelobe2_db, filter_db

SPECTRUM = _struct(
    sizeof(spectrum), "double uplink bandwidth_mhz symbol_rate_mbd rolloff sidelobe1_db sidelobe2_db filter_db")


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

    With the table come each slot's row and column, and a slot for each row and for each column.
    """
    row_slots, row = channels_in_use(layout, sources)
    column_slots, column = channels_in_use(layout, wanted)
    # In this order, an interferer reaches one stretch of the columns of each spectrum.
    order = np.lexsort((layout.frequency_mhz.take(column_slots), layout.spectrum.take(column_slots)))
    column_slots = column_slots.take(order)
    if len(order):
        column = order.argsort().astype(np.intc).take(column)

    table = np.zeros((len(row_slots), len(column_slots)))
    cdef double *cells = <double *>data(table, sizeof(double))
    cdef spectrum *spectra = <spectrum *>data(layout.spectra, sizeof(spectrum))
    cdef const double[::1] row_mhz = layout.frequency_mhz.take(row_slots)
    cdef const double[::1] column_mhz = layout.frequency_mhz.take(column_slots)
    cdef const int[::1] row_spectrum = layout.spectrum.take(row_slots)
    cdef const int[::1] column_spectrum = layout.spectrum.take(column_slots)
    cdef Py_ssize_t start = 0, stop, columns = len(column_slots)
    with nogil:
        while start < columns:
            stop = start + 1
            while stop < columns and column_spectrum[stop] == column_spectrum[start]:
                stop += 1
            fill_columns(cells + start, columns, &column_mhz[start], stop - start,
                         spectra + column_spectrum[start], row_mhz, row_spectrum, spectra, by_overlap)
            start = stop
    return table, row, column, row_slots, column_slots


cdef void fill_columns(double *cells, Py_ssize_t stride, const double *wanted_mhz, Py_ssize_t count,
                       const spectrum *wanted, const double[::1] row_mhz, const int[::1] row_spectrum,
                       const spectrum *spectra, bint by_overlap) noexcept nogil:
    """Fill in columns of one spectrum: by Annex 3 where both carriers are digital, or else by Annex 1."""
    cdef bssfast_mask mask
    cdef const spectrum *interferer
    cdef const spectrum *prepared_for = NULL
    cdef Py_ssize_t row, first, last, k
    cdef double reach_mhz
    cdef double *run
    cdef bint digital
    for row in range(row_mhz.shape[0]):
        interferer = spectra + row_spectrum[row]
        if interferer.uplink != wanted.uplink:
            continue
        digital = not by_overlap and wanted.symbol_rate_mbd > 0 and interferer.symbol_rate_mbd > 0
        reach_mhz = wanted.bandwidth_mhz + interferer.bandwidth_mhz
        if digital:  # a little more than half the wanted lobe, and the interferer's to its second side lobe
            reach_mhz = 0.501 * (wanted.symbol_rate_mbd * (1 + wanted.rolloff)
                                 + interferer.symbol_rate_mbd * (5 + interferer.rolloff))
        first = count_below(wanted_mhz, count, row_mhz[row] - reach_mhz)
        last = count_below(wanted_mhz, count, row_mhz[row] + reach_mhz)
        if first == last:
            continue

        run = cells + row * stride + first
        for k in range(last - first):
            run[k] = row_mhz[row] - wanted_mhz[first + k]
        if not digital:
            overlap_in_place(run, last - first, wanted, interferer)
            continue
        if interferer != prepared_for:
            bssfast_mask_init_isa(&mask, wanted.symbol_rate_mbd, wanted.rolloff, interferer.symbol_rate_mbd,
                                  interferer.rolloff, interferer.sidelobe1_db, interferer.sidelobe2_db,
                                  interferer.filter_db, isa)
            prepared_for = interferer
        bssfast_mask_linear_array(&mask, run, last - first, run)


cdef inline Py_ssize_t count_below(const double *ascending, Py_ssize_t count, double limit) noexcept nogil:
    cdef Py_ssize_t k, below = 0
    for k in range(count):  # without a branch, which beats a search in lists this short
        below += ascending[k] < limit
    return below


cdef void overlap_in_place(double *offsets, Py_ssize_t count, const spectrum *wanted,
                           const spectrum *interferer) noexcept nogil:
    cdef double no_correction_db = 0
    cdef bssfast_column arguments[4]
    cdef Py_ssize_t k
    arguments[0] = bssfast_column(offsets, 1)
    arguments[1] = bssfast_column(&wanted.bandwidth_mhz, 0)
    arguments[2] = bssfast_column(&interferer.bandwidth_mhz, 0)
    arguments[3] = bssfast_column(&no_correction_db, 0)
    bssfast_overlap_rejection_db_array(arguments, count, offsets, isa)
    for k in range(count):
        offsets[k] = exp(offsets[k] * -NEPERS_PER_DB) if offsets[k] < INFINITY else 0


def loads(layout, cnp.ndarray wanted, cnp.ndarray sources, size_t withdrawn, double arc_deg, coupling, shaped,
          bint blaming):
    """Return bssfast_plan_loads's loads or, if `blaming`, its blame."""
    cdef bssfast_plan plan = as_plan(layout)
    cdef bssfast_job job
    cdef bssfast_shaped gains
    table, row, column = coupling
    job.wanted, job.wanted_count = <int *>data(wanted, sizeof(int)), len(wanted)
    job.sources, job.source_count = <int *>data(sources, sizeof(int)), len(sources)
    job.coupling, job.columns = <double *>data(table, sizeof(double)), table.shape[1]
    job.row, job.column = <int *>data(row, sizeof(int)), <int *>data(column, sizeof(int))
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
    joined = np.empty(np.sum(sizes), np.intp)
    cdef cnp.intp_t *place = <cnp.intp_t *>data(joined, sizeof(cnp.intp_t))
    cdef Py_ssize_t run, k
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
        before, after, signs = &total[starts[run]], &change[at], 0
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
        sums, bounds, after, signs = &total[starts[run]], &error[starts[run]], &values[at], 0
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

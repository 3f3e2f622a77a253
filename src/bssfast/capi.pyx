"""The C core for compiled callers: see capi.pxd for Cython, and bssfast.lowlevel for the rest."""

from bssfast cimport libbssfast as c
from bssfast._native._core cimport PreparedMask, isa


cdef double interference_db(double offset_mhz, double wanted_rate_mbd, double wanted_rolloff,
                            double interferer_rate_mbd, double interferer_rolloff,
                            double sidelobe1_db, double sidelobe2_db, double filter_db) noexcept nogil:
    cdef bssfast_mask mask
    mask_init(&mask, wanted_rate_mbd, wanted_rolloff, interferer_rate_mbd, interferer_rolloff,
              sidelobe1_db, sidelobe2_db, filter_db)
    return mask_db(&mask, offset_mhz)


cdef double overlap_rejection_db(double offset_mhz, double wanted_bandwidth_mhz,
                                 double interferer_bandwidth_mhz, double k_db) noexcept nogil:
    return c.bssfast_overlap_rejection_db(offset_mhz, wanted_bandwidth_mhz, interferer_bandwidth_mhz, k_db)


cdef bssfast_status interference_db_array(const bssfast_pairs *pairs, size_t count,
                                          double *out_db) noexcept nogil:
    return c.bssfast_interference_db_array(pairs, count, out_db, isa)


cdef bssfast_status aggregate_ci_db(const bssfast_pairs *pairs, const double *ci_db, size_t count,
                                    double *total_db) noexcept nogil:
    return c.bssfast_aggregate_ci_db(pairs, ci_db, count, total_db, isa)


cdef bssfast_status mask_init(bssfast_mask *mask, double wanted_rate_mbd, double wanted_rolloff,
                              double interferer_rate_mbd, double interferer_rolloff,
                              double sidelobe1_db, double sidelobe2_db, double filter_db) noexcept nogil:
    return c.bssfast_mask_init_isa(mask, wanted_rate_mbd, wanted_rolloff, interferer_rate_mbd,
                                   interferer_rolloff, sidelobe1_db, sidelobe2_db, filter_db, isa)


cdef double mask_db(const bssfast_mask *mask, double offset_mhz) noexcept nogil:
    return c.bssfast_mask_db(mask, offset_mhz)


cdef double mask_linear(const bssfast_mask *mask, double offset_mhz) noexcept nogil:
    return c.bssfast_mask_linear(mask, offset_mhz)


cdef double mask_slope(const bssfast_mask *mask, double offset_mhz) noexcept nogil:
    return c.bssfast_mask_slope(mask, offset_mhz)


cdef void mask_db_array(const bssfast_mask *mask, const double *offset_mhz, size_t count,
                        double *out) noexcept nogil:
    c.bssfast_mask_db_array(mask, offset_mhz, count, out)


cdef bssfast_mask mask_from(object mask) except *:
    if not isinstance(mask, PreparedMask):
        raise TypeError(f"expected a bssfast.Mask, not {type(mask).__name__}")
    return (<PreparedMask>mask).mask


# The order of arguments that scipy.LowLevelCallable asks for.
cdef double level_at(double offset_mhz, void *mask) noexcept nogil:
    return mask_db(<bssfast_mask *>mask, offset_mhz)


cdef double ratio_at(double offset_mhz, void *mask) noexcept nogil:
    return mask_linear(<bssfast_mask *>mask, offset_mhz)


cdef double slope_at(double offset_mhz, void *mask) noexcept nogil:
    return mask_slope(<bssfast_mask *>mask, offset_mhz)


ADDRESSES = {
    "interference_db": <size_t>&interference_db,
    "overlap_rejection_db": <size_t>&overlap_rejection_db,
    "mask_db": <size_t>&level_at,
    "mask_linear": <size_t>&ratio_at,
    "mask_slope": <size_t>&slope_at,
}


def mask_bytes(mask):
    cdef bssfast_mask copy = mask_from(mask)
    return (<char *>&copy)[:sizeof(copy)]

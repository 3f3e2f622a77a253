/* The overlap method (BO.1293-2, Annex 1). */
#include "internal.h"

double bssfast_overlap_rejection_db(double offset_mhz, double wanted_bandwidth_mhz,
                                    double interferer_bandwidth_mhz, double k_db)
{
    return bssfast_scalar_kernels(bssfast_isa_best())
        ->overlap(offset_mhz, wanted_bandwidth_mhz, interferer_bandwidth_mhz, k_db);
}

bssfast_status bssfast_overlap_rejection_db_array(const bssfast_column argument[4], size_t count,
                                                  double *out_db, bssfast_isa isa)
{
    if (bssfast_isa_resolve(&isa) != BSSFAST_OK) return BSSFAST_BAD_ISA;
    bssfast_array_kernels(isa)->overlap(argument, count, out_db);
    return BSSFAST_OK;
}

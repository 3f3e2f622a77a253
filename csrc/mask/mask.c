/* The prepared mask, and the one-off value. */
#include <math.h>

#include "internal.h"

bssfast_status bssfast_mask_init_isa(bssfast_mask *mask, double wanted_rate_mbd,
                                     double wanted_rolloff, double interferer_rate_mbd,
                                     double interferer_rolloff, double sidelobe1_db,
                                     double sidelobe2_db, double filter_db, bssfast_isa isa)
{
    const double parameter[7] = {wanted_rate_mbd,    wanted_rolloff, interferer_rate_mbd,
                                 interferer_rolloff, sidelobe1_db,   sidelobe2_db,
                                 filter_db};
    bssfast_status status = bssfast_check(parameter, 7);
    if (status == BSSFAST_OK) status = bssfast_isa_resolve(&isa);
    if (status == BSSFAST_OK) {
        mask->isa = isa;
        bssfast_scalar_kernels(isa)->prepare(mask, parameter);
    } else {
        mask->isa = BSSFAST_ISA_PORTABLE;
        mask->reach_mhz = (double)NAN;
        for (size_t k = 0; k < sizeof mask->prepared / sizeof(double); k++)
            mask->prepared[k] = (double)NAN;
    }
    return status;
}

bssfast_status bssfast_mask_init(bssfast_mask *mask, double wanted_rate_mbd, double wanted_rolloff,
                                 double interferer_rate_mbd, double interferer_rolloff,
                                 double sidelobe1_db, double sidelobe2_db, double filter_db)
{
    return bssfast_mask_init_isa(mask, wanted_rate_mbd, wanted_rolloff, interferer_rate_mbd,
                                 interferer_rolloff, sidelobe1_db, sidelobe2_db, filter_db,
                                 BSSFAST_ISA_AUTO);
}

double bssfast_interference_db(double offset_mhz, double wanted_rate_mbd, double wanted_rolloff,
                               double interferer_rate_mbd, double interferer_rolloff,
                               double sidelobe1_db, double sidelobe2_db, double filter_db)
{
    bssfast_mask mask;
    bssfast_mask_init(&mask, wanted_rate_mbd, wanted_rolloff, interferer_rate_mbd,
                      interferer_rolloff, sidelobe1_db, sidelobe2_db, filter_db);
    return bssfast_mask_db(&mask, offset_mhz);
}

double bssfast_mask_reach_mhz(const bssfast_mask *mask) { return mask->reach_mhz; }

double bssfast_mask_db(const bssfast_mask *mask, double offset_mhz)
{
    return bssfast_scalar_kernels(mask->isa)->value(mask, LEVEL_DB, offset_mhz);
}

double bssfast_mask_linear(const bssfast_mask *mask, double offset_mhz)
{
    return bssfast_scalar_kernels(mask->isa)->value(mask, POWER_RATIO, offset_mhz);
}

double bssfast_mask_slope(const bssfast_mask *mask, double offset_mhz)
{
    return bssfast_scalar_kernels(mask->isa)->value(mask, SLOPE_DB_PER_MHZ, offset_mhz);
}

void bssfast_mask_db_array(const bssfast_mask *mask, const double *offset_mhz, size_t count,
                           double *out)
{
    bssfast_array_kernels(mask->isa)->mask(mask, LEVEL_DB, offset_mhz, count, out);
}

void bssfast_mask_linear_array(const bssfast_mask *mask, const double *offset_mhz, size_t count,
                               double *out)
{
    bssfast_array_kernels(mask->isa)->mask(mask, POWER_RATIO, offset_mhz, count, out);
}

void bssfast_mask_slope_array(const bssfast_mask *mask, const double *offset_mhz, size_t count,
                              double *out)
{
    bssfast_array_kernels(mask->isa)->mask(mask, SLOPE_DB_PER_MHZ, offset_mhz, count, out);
}

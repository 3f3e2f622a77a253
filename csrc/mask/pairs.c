/* Many pairs of carriers at once, and their sum (BO.1293-2, Annex 2, section 3.1). */
#include <math.h>

#include "internal.h"

static bssfast_column from(bssfast_column column, size_t at)
{
    column.data += (ptrdiff_t)at * column.step;
    return column;
}

static bssfast_pairs pairs_from(const bssfast_pairs *p, size_t at)
{
    return (bssfast_pairs){from(p->offset_mhz, at),         from(p->wanted_rate_mbd, at),
                           from(p->wanted_rolloff, at),     from(p->interferer_rate_mbd, at),
                           from(p->interferer_rolloff, at), from(p->sidelobe1_db, at),
                           from(p->sidelobe2_db, at),       from(p->filter_db, at)};
}

bssfast_status bssfast_interference_db_array(const bssfast_pairs *pairs, size_t count,
                                             double *out_db, bssfast_isa isa)
{
    if (bssfast_isa_resolve(&isa) != BSSFAST_OK) return BSSFAST_BAD_ISA;
    size_t impossible = bssfast_array_kernels(isa)->pairs(pairs, count, out_db);
    if (impossible == count) return BSSFAST_OK;

    bssfast_pairs p = pairs_from(pairs, impossible);
    const double parameter[7] = {
        *p.wanted_rate_mbd.data,    *p.wanted_rolloff.data, *p.interferer_rate_mbd.data,
        *p.interferer_rolloff.data, *p.sidelobe1_db.data,   *p.sidelobe2_db.data,
        *p.filter_db.data};
    return bssfast_check(parameter, 7);
}

/* A sum of powers, held as a multiple of its largest so that no level overflows. */
typedef struct power_sum {
    double peak_db, multiple;
} power_sum;

static void add_db(power_sum *sum, double level_db)
{
    const double nepers_per_db = 0.23025850929940458;
    if (level_db > sum->peak_db) {
        sum->multiple = 1 + sum->multiple * exp((sum->peak_db - level_db) * nepers_per_db);
        sum->peak_db = level_db;
    } else if (!isinf(level_db)) {
        sum->multiple += exp((level_db - sum->peak_db) * nepers_per_db);
    }
}

bssfast_status bssfast_aggregate_ci_db(const bssfast_pairs *pairs, const double *ci_db,
                                       size_t count, double *total_db, bssfast_isa isa)
{
    enum { BLOCK = 256 };
    power_sum sum = {-HUGE_VAL, 0};
    *total_db = (double)NAN;
    if (bssfast_isa_resolve(&isa) != BSSFAST_OK) return BSSFAST_BAD_ISA;

    for (size_t at = 0; at < count; at += BLOCK) {
        double mask_db[BLOCK];
        size_t n = count - at < BLOCK ? count - at : BLOCK;
        bssfast_pairs block = pairs_from(pairs, at);
        bssfast_status status = bssfast_interference_db_array(&block, n, mask_db, isa);
        if (status != BSSFAST_OK) return status;
        /* What the mask shuts out adds nothing, however strong it is. */
        for (size_t k = 0; k < n; k++)
            if (!isinf(mask_db[k]) || isnan(ci_db[at + k]))
                add_db(&sum, mask_db[k] - ci_db[at + k]);
    }
    *total_db = sum.multiple == 0 ? HUGE_VAL : -(sum.peak_db + 10 * log10(sum.multiple));
    return BSSFAST_OK;
}

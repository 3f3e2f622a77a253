/* One value at a time. Compiled with LANES = 1, with and without FMA, as KERNELS. */
#include "formula.h"

_Static_assert(sizeof(shape) <= sizeof(((bssfast_mask *)0)->prepared),
               "the mask must hold a shape");

static void prepare_mask(bssfast_mask *mask, const double p[7])
{
    shape s;
    prepare(&s, p[0], p[1], p[2], p[3], from_db(p[4] - p[6]), from_db(p[5] - p[6]));
    memcpy(mask->prepared, &s, sizeof s);
    mask->reach_mhz = s.reach;
}

static double value(const bssfast_mask *mask, quantity what, double offset_mhz)
{
    shape s;
    memcpy(&s, mask->prepared, sizeof s);
    return evaluate(&s, what, offset_mhz);
}

static double overlap(double offset, double wanted, double interferer, double k)
{
    return overlap_rejection(offset, wanted, interferer, k);
}

const scalar_kernels KERNELS = {prepare_mask, value, overlap};

/* The mask for a carrier thousands of times narrower than the other's skirt, such as a beacon.
 *
 * The closed form takes differences across the narrow carrier, and loses as many digits as the
 * ratio of the rates has. Here the integrand, which is never negative, is summed across that
 * carrier instead. Between its knots it turns through less than a cycle, which ten Gauss points
 * integrate to 1e-14.
 */
#include <math.h>

#include "coefficients.h"
#include "internal.h"

typedef struct spectrum {
    double half_rate, skirt;
} spectrum;

/* The density at this depth inside the outer edge, or its derivative by depth. */
static double density(spectrum s, double depth, int derivative)
{
    if (depth <= 0) return 0;
    if (depth >= s.skirt) return derivative ? 0 : 1;
    double rate = PI / (2 * s.skirt);
    double root = sin(rate * depth);
    return derivative ? rate * sin(2 * rate * depth) : root * root;
}

/* One lobe, with the centres delta >= 0 apart. f runs across the narrow carrier, from its centre. */
static double lobe(spectrum narrow, spectrum wide, double delta, int derivative)
{
    double edge = narrow.half_rate + narrow.skirt / 2, flat = edge - narrow.skirt;
    double upper = (wide.half_rate - delta) + wide.skirt / 2;
    double lower = -(wide.half_rate + delta) - wide.skirt / 2;
    const double knot[] = {-flat, flat, lower + wide.skirt, upper - wide.skirt};

    const double stop = fmin(edge, upper);
    double sum = 0;
    for (double begin = -edge, end; begin < stop; begin = end) {
        end = stop;
        for (int k = 0; k < COUNT(knot); k++)
            if (knot[k] > begin && knot[k] < end) end = knot[k];
        double half = (end - begin) / 2;
        for (int k = 0; k < COUNT(GAUSS_NODE); k++) {
            double f = begin + half * (1 + GAUSS_NODE[k]);
            double of_wide = density(wide, fmin(upper - f, f - lower), derivative);
            if (derivative && upper - f < f - lower) of_wide = -of_wide;
            sum += half * GAUSS_WEIGHT[k] * density(narrow, edge - fabs(f), 0) * of_wide;
        }
    }
    return sum;
}

double bssfast_narrow_integral(const carrier_pair *p, double offset_mhz, int derivative)
{
    spectrum wanted = {p->wanted_rate / 2, p->wanted_rolloff * p->wanted_rate};
    spectrum other = {p->interferer_rate / 2, p->interferer_rolloff * p->interferer_rate};
    int wanted_is_narrow = wanted.half_rate < other.half_rate;
    const double gain[3] = {1, p->gain1, p->gain2};

    double sum = 0;
    for (int l = 0; l < 3; l++) {
        if (gain[l] == 0) continue;
        double delta = offset_mhz - l * p->interferer_rate;
        double part = wanted_is_narrow ? lobe(wanted, other, fabs(delta), derivative)
                                       : lobe(other, wanted, fabs(delta), derivative);
        sum += gain[l] * (derivative && delta < 0 ? -part : part);
    }
    return sum;
}

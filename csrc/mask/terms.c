/* The Recommendation's own working (BO.1293-2, Annex 3, section 3), in its own symbols.
 *
 * The bounds and the sums are as printed. Each p is the printed difference f(a) - f(b), rewritten
 * about the middle of its interval: that one form covers both of the text's cases for f4 and f5,
 * and does not divide by the difference of the skirts.
 */
#include <math.h>

#include "internal.h"

typedef struct carriers {
    double rw, ri;
    double kw, ki; /* pi / (alpha R). Not used for a roll-off of 0, whose intervals are empty. */
} carriers;

static double sinc(double x) { return x == 0 ? 1 : sin(x) / x; }

static double p1(const carriers *c, double a, double b) { return a > b ? (a - b) / c->ri : 0; }

/* The integral of -sin(k (x - R/2)) / (2 Ri) from b to a. */
static double skirt(const carriers *c, double k, double rate, double a, double b)
{
    return a > b ? -p1(c, a, b) / 2 * sin(k * (a + b - rate) / 2) * sinc(k * (a - b) / 2) : 0;
}

static double p2(const carriers *c, double a, double b) { return skirt(c, c->ki, c->ri, a, b); }
static double p3(const carriers *c, double a, double b) { return skirt(c, c->kw, c->rw, a, b); }

/* The integral of sin(kw (x - edge)) sin(ki (x - y - Ri/2)) / (4 Ri) from b to a. */
static double skirts(const carriers *c, double edge, double a, double b, double y)
{
    if (!(a > b)) return 0;
    double middle = (a + b) / 2, half = (a - b) / 2;
    double s = c->kw * (middle - edge), t = c->ki * (middle - y - c->ri / 2);
    return p1(c, a, b) / 8 *
           (cos(s - t) * sinc((c->kw - c->ki) * half) - cos(s + t) * sinc((c->kw + c->ki) * half));
}

static double p4(const carriers *c, double a, double b, double y)
{
    return skirts(c, c->rw / 2, a, b, y);
}
static double p5(const carriers *c, double a, double b, double y)
{
    return -skirts(c, -c->rw / 2, a, b, y);
}

bssfast_status bssfast_lobe_terms(bssfast_terms *terms, double delta_mhz, double wanted_rate_mbd,
                                  double wanted_rolloff, double interferer_rate_mbd,
                                  double interferer_rolloff)
{
    const double d = delta_mhz, rw = wanted_rate_mbd, aw = wanted_rolloff;
    const double ri = interferer_rate_mbd, ai = interferer_rolloff;
    const double parameter[4] = {rw, aw, ri, ai};
    bssfast_status status = bssfast_check(parameter, 4);
    if (status != BSSFAST_OK || isnan(d)) {
        for (int n = 0; n < 9; n++) terms->lower_mhz[n] = terms->upper_mhz[n] = (double)NAN;
        for (int m = 0; m < 5; m++) terms->component[m] = (double)NAN;
        return status;
    }

    /* Section 3.1. Element 0 is spare, so that the indices are the text's. */
    const double A = (1 - aw) * rw / 2, B = (1 + aw) * rw / 2;
    const double C = (1 - ai) * ri / 2, D = (1 + ai) * ri / 2;
    const double L[10] = {0,
                          fmax(-A, d - C),
                          fmax(-A - d, C),
                          fmax(-A + d, C),
                          fmax(A, d - C),
                          fmax(A, -d - C),
                          fmax(A, d + C),
                          fmax(A, -d + C),
                          fmax(-B, -d + C),
                          fmax(-B, d + C)};
    const double U[10] = {0,
                          fmin(A, d + C),
                          fmin(A - d, D),
                          fmin(A + d, D),
                          fmin(B, d + C),
                          fmin(B, -d + C),
                          fmin(B, d + D),
                          fmin(B, -d + D),
                          fmin(-A, -d + D),
                          fmin(-A, d + D)};
    for (int n = 1; n <= 9; n++) {
        terms->lower_mhz[n - 1] = L[n];
        terms->upper_mhz[n - 1] = U[n];
    }

    /* Section 3.3. */
    const carriers pair = {rw, ri, B > A ? PI / (aw * rw) : 0, D > C ? PI / (ai * ri) : 0};
    const carriers *c = &pair;
    double *component = terms->component;
    component[0] = p1(c, U[1], L[1]);
    for (int n = 2; n <= 9; n++) component[0] += p1(c, U[n], L[n]) / (n <= 5 ? 2 : 4);
    component[1] = p2(c, U[2], L[2]) + p2(c, U[3], L[3]) +
                   (p2(c, U[6] - d, L[6] - d) + p2(c, U[7] + d, L[7] + d) +
                    p2(c, U[8] + d, L[8] + d) + p2(c, U[9] - d, L[9] - d)) /
                       2;
    component[2] =
        p3(c, U[4], L[4]) + p3(c, U[5], L[5]) +
        (p3(c, U[6], L[6]) + p3(c, U[7], L[7]) + p3(c, -L[8], -U[8]) + p3(c, -L[9], -U[9])) / 2;
    component[3] = p4(c, U[6], L[6], d) + p4(c, U[7], L[7], -d);
    component[4] = p5(c, U[8], L[8], -d) + p5(c, U[9], L[9], d);
    return BSSFAST_OK;
}

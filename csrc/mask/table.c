/* A mask as polynomial pieces in dB, over equal cells of |offset|.
 *
 * A look-up then needs no search and no logarithm. The few cells that no polynomial fits (at the
 * edge, where the level dives to -inf, and across sharp corners) hold NaN, and the look-up hands
 * their offsets to the formula. One more cell, of -inf, serves all that is out of reach.
 */
#include <math.h>

#include "internal.h"

enum { TERMS = 8, SAMPLES = 2 * TERMS, BATCH = 16 };
#define TOLERANCE_DB 1e-10

_Static_assert(BSSFAST_TABLE_CELLS % BATCH == 0, "cells are fitted in whole batches");

/* Interpolate BATCH cells side by side, which lets the compiler vectorise across them. The odd
 * samples are the Chebyshev nodes; c gets the coefficients, lowest power first. */
static void interpolate(const double *at, double level[][BATCH], double c[TERMS][BATCH])
{
    for (int n = 0; n < TERMS; n++)
        for (int k = 0; k < BATCH; k++) c[n][k] = level[2 * n + 1][k];

    /* Newton's divided differences, then his form multiplied out (Bjorck and Pereyra). */
    for (int order = 1; order < TERMS; order++)
        for (int n = TERMS - 1; n >= order; n--) {
            double per_span = 1 / (at[2 * n + 1] - at[2 * (n - order) + 1]);
            for (int k = 0; k < BATCH; k++) c[n][k] = (c[n][k] - c[n - 1][k]) * per_span;
        }
    for (int node = TERMS - 2; node >= 0; node--)
        for (int n = node; n < TERMS - 1; n++)
            for (int k = 0; k < BATCH; k++) c[n][k] -= at[2 * node + 1] * c[n + 1][k];
}

/* Spoil each piece that misses the mask at a cell's end or between two nodes: there its error peaks. */
static void verify(const double *at, double level[][BATCH], double c[TERMS][BATCH])
{
    for (int j = 0; j <= SAMPLES; j += 2) {
        double value[BATCH] = {0};
        for (int n = TERMS - 1; n >= 0; n--)
            for (int k = 0; k < BATCH; k++) value[k] = value[k] * at[j] + c[n][k];
        for (int k = 0; k < BATCH; k++)
            if (!(fabs(value[k] - level[j][k]) <= TOLERANCE_DB)) c[0][k] = (double)NAN;
    }
}

void bssfast_table_init(bssfast_table *table, const bssfast_mask *mask)
{
    table->mask = *mask;
    /* The reach falls in the middle of the last cell, so no rounding carries an offset past it. */
    table->cells_per_mhz = (BSSFAST_TABLE_CELLS - 0.5) / mask->reach_mhz;
    const double mhz_per_cell = 1 / table->cells_per_mhz;

    double at[SAMPLES + 1];
    for (int j = 0; j <= SAMPLES; j++) at[j] = -cos(PI * j / SAMPLES) / 2;

    for (int first = 0; first < BSSFAST_TABLE_CELLS; first += BATCH) {
        double level[SAMPLES + 1][BATCH], c[TERMS][BATCH];
        for (int j = 0; j <= SAMPLES; j++)
            for (int k = 0; k < BATCH; k++) level[j][k] = (first + k + 0.5 + at[j]) * mhz_per_cell;
        bssfast_mask_db_array(mask, (double *)level, sizeof level / sizeof(double),
                              (double *)level);
        interpolate(at, level, c);
        verify(at, level, c);
        for (int k = 0; k < BATCH; k++)
            for (int n = 0; n < TERMS; n++) table->cell[first + k][n] = c[n][k];
    }
    for (int n = 0; n < TERMS; n++) table->cell[BSSFAST_TABLE_CELLS][n] = n == 0 ? -HUGE_VAL : 0;
}

void bssfast_table_db_array(const bssfast_table *table, const double *offset_mhz, size_t count,
                            double *out_db)
{
    bssfast_array_kernels(table->mask.isa)->table(table, offset_mhz, count, out_db);
}

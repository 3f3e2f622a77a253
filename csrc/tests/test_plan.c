/* The plan functions against a link budget in libm, with arrays of exactly the stated sizes. */
#include <stdlib.h>

#include "bssfast.h"
#include "check.h"

enum { BEAMS = 4, CARRIERS = 2 * BEAMS, MOST_POINTS = 41 };
static const double DEGREE = 3.141592653589793 / 180;

/* Both ends: -12 x^2 to x = 1, then -12 - 20 log x; and 30 dB less for the cross-polar gain. */
static bssfast_pattern PATTERN = {
    .co = {{{.until = 1, .square = -12}, {.until = HUGE_VAL, .constant = -12, .log = -20}}},
    .cross = {{.until = 1, .constant = -30, .square = -12},
              {.until = HUGE_VAL, .constant = -42, .log = -20}},
    .beamwidth_deg = 2,
    .co_curves = 1};

static double pattern(double x)
{
    return pow(10, (x <= 1 ? -12 * x * x : -12 - 20 * log10(x)) / 10);
}

static void ray(double out[3], double satellite, double lon, double lat)
{
    out[0] = 6378.137 * cos(lat * DEGREE) * cos(lon * DEGREE) - 42164.17 * cos(satellite * DEGREE);
    out[1] = 6378.137 * cos(lat * DEGREE) * sin(lon * DEGREE) - 42164.17 * sin(satellite * DEGREE);
    out[2] = 6378.137 * sin(lat * DEGREE);
}

static double dot(const double a[3], const double b[3])
{
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

static double angle(const double a[3], const double b[3])
{
    return acos(fmin(dot(a, b) / sqrt(dot(a, a) * dot(b, b)), 1)) / DEGREE;
}

/* The co-polar gains over the range squared, against the peaks. */
static double path(const bssfast_beam *from, const bssfast_beam *to, double lon, double lat)
{
    double axis[3], theirs[3], own[3];
    ray(axis, from->longitude_deg, from->boresight_lon_deg, from->boresight_lat_deg);
    ray(theirs, from->longitude_deg, lon, lat), ray(own, to->longitude_deg, lon, lat);
    return pattern(angle(axis, theirs) / from->major_deg) * pattern(angle(theirs, own) / 2) /
           dot(theirs, theirs);
}

static void test(bssfast_isa isa, int points, int uplink)
{
    const int blocks = (points + BSSFAST_SITE_POINTS - 1) / BSSFAST_SITE_POINTS;
    bssfast_beam beams[BEAMS];
    bssfast_carrier carriers[CARRIERS];
    bssfast_sites *sites = malloc((size_t)(BEAMS * blocks) * sizeof *sites);
    double lon[MOST_POINTS], lat[MOST_POINTS];
    int channel[CARRIERS];
    for (int p = 0; p < points; p++) lon[p] = 0.4 * p, lat[p] = 45 - 0.3 * p;
    for (int b = 0; b < BEAMS; b++) {
        /* Beams 2 and 3 are a group. Each beam has a carrier on each of two channels. */
        beams[b] = (bssfast_beam){.longitude_deg = 2.5 * b,
                                  .boresight_lon_deg = 3 * b,
                                  .boresight_lat_deg = 42,
                                  .major_deg = 1.5,
                                  .minor_deg = 1.5,
                                  .peak_gain_dbi = 90,
                                  .station_gain_dbi = 40,
                                  .uplink = uplink,
                                  .group = b < 2 ? b : 2,
                                  .first_carrier = 2 * b,
                                  .carrier_count = 2,
                                  .first_sites = b * blocks,
                                  .point_count = points};
        bssfast_beam_prepare(beams + b, lon, lat, sites);
        for (int c = 0; c < 2; c++)
            carriers[2 * b + c] = (bssfast_carrier){1e5, 100, b == 1}, channel[2 * b + c] = c;
    }

    const int wanted[1] = {0}, sources[BEAMS] = {0, 1, 2, 3};
    const double coupling[4] = {1, 0.01, 0.01, 1};
    const bssfast_plan plan = {beams, carriers, sites, &PATTERN};
    const bssfast_job job = {wanted,   1,       sources, BEAMS, 0,   HUGE_VAL,
                             coupling, channel, channel, 2,     NULL};
    double *workspace = malloc(bssfast_plan_workspace(&plan, &job) * sizeof *workspace);
    double *load = malloc(2 * (size_t)points * sizeof *load);
    int *blame = malloc(2 * (size_t)points * sizeof *blame);
    bssfast_path *paths = malloc((size_t)points * sizeof *paths);
    CHECK(bssfast_plan_loads(&plan, &job, workspace, load, blame, isa) == BSSFAST_OK);
    CHECK(bssfast_plan_paths(&plan, 1, 0, NULL, paths, isa) == BSSFAST_OK);

    for (int p = 0; p < points; p++) {
        double share[BEAMS] = {0.01};
        for (int b = 1; b < BEAMS; b++) {
            double gain = uplink ? 0 : path(beams + b, beams, lon[p], lat[p]);
            for (int q = 0; uplink && q < points; q++)
                gain = fmax(gain, path(beams, beams + b, lon[q], lat[q]));
            share[b] =
                1.01 * gain / path(beams, beams, lon[p], lat[p]) * (b == 1 ? 4e-3 / (1 + 1e-6) : 1);
        }
        const double expected = 100 * (share[0] + share[1] + fmax(share[2], share[3]));
        CHECK(close_to(load[p] / expected, 1, 1e-9) && load[points + p] == load[p]);
        for (int b = 0; b < BEAMS; b++) CHECK(share[blame[p]] >= share[b]);
        CHECK(
            close_to(paths[p].opposite / (4e10 * path(beams + 1, beams, lon[p], lat[p])), 1, 1e-9));
    }
    free(sites), free(workspace), free(load), free(blame), free(paths);
}

int main(void)
{
    bssfast_pattern_prepare(&PATTERN);
    for (bssfast_isa isa = BSSFAST_ISA_PORTABLE; bssfast_isa_available(isa); isa++) {
        printf("path: %s\n", bssfast_isa_name(isa));
        for (int points = 1; points <= MOST_POINTS; points++)
            test(isa, points, 0), test(isa, points, 1);
    }
    return report();
}

/* bssfast: the protection masks of Recommendation ITU-R BO.1293-2.
 *
 * I(df) is the power of a digital interferer at the output of the wanted carrier's receive
 * filter, relative to the wanted power there, when both carriers are equally strong (Annex 3).
 *
 *     bssfast_mask mask;
 *     if (bssfast_mask_init(&mask, 27.5, 0.35, 27.5, 0.35, -17, -27.5, 12) == BSSFAST_OK)
 *         printf("%.4f dB\n", bssfast_mask_db(&mask, 38.36));          // -30.5386 dB
 *
 * Arguments have one meaning, unit and range throughout:
 *
 *   offset_mhz    interferer's centre frequency less the wanted one, MHz. Any value;
 *                 NaN gives NaN.
 *   *_rate_mbd    symbol rate, MBd, from BSSFAST_MIN_RATE_MBD to BSSFAST_MAX_RATE_MBD.
 *   *_rolloff     roll-off factor of the root-raised-cosine filter, from 0 to 1.
 *   sidelobe*_db  level Ls of the interferer's first and second side lobe against its main
 *                 lobe, dB, at most 0. -INFINITY switches the lobe off.
 *   filter_db     attenuation X of both side lobes after the amplifier, dB, at least 0.
 *
 * I is within 1e-9 dB of the exact integral, except so near the edge of a lobe that the last
 * bit of an argument moves it by more. It is -INFINITY where the spectra do not overlap, where
 * they overlap by no more than the rounding of the arguments, and below -3000 dB.
 *
 * No function allocates, locks, reads the environment or keeps state. The caller owns every
 * struct, may copy it, and may share it between threads once it is initialised. Pointers must
 * be valid, but those to arrays may be NULL when count is 0. An output array may be the very
 * same as an input array; it must not overlap one in any other way. The result for an element
 * does not depend on its place in the array, so work may be split between threads at any point.
 * Floating-point exception flags may be raised spuriously: do not enable traps.
 */
#ifndef BSSFAST_H
#define BSSFAST_H

#include <stddef.h>

#define BSSFAST_VERSION_MAJOR 0
#define BSSFAST_VERSION_MINOR 1
#define BSSFAST_VERSION_PATCH 0
#define BSSFAST_VERSION_NUMBER                                                                     \
    (BSSFAST_VERSION_MAJOR * 10000 + BSSFAST_VERSION_MINOR * 100 + BSSFAST_VERSION_PATCH)

#define BSSFAST_MIN_RATE_MBD 1e-12
#define BSSFAST_MAX_RATE_MBD 1e5

/* The CMake package and the pkg-config file define BSSFAST_SHARED for a shared library. */
#if !defined(BSSFAST_SHARED)
#define BSSFAST_API
#elif !defined(_WIN32)
#define BSSFAST_API __attribute__((visibility("default")))
#elif defined(BSSFAST_BUILDING)
#define BSSFAST_API __declspec(dllexport)
#else
#define BSSFAST_API __declspec(dllimport)
#endif

#ifdef __cplusplus
extern "C" {
#endif

/* BSSFAST_VERSION_NUMBER of the library that is linked. */
BSSFAST_API int bssfast_version(void);

/* ---- Status ------------------------------------------------------------------------------ */

/* Each failure names the first argument that is out of its range, or NaN. */
typedef enum bssfast_status {
    BSSFAST_OK = 0,
    BSSFAST_BAD_WANTED_RATE = 1,
    BSSFAST_BAD_WANTED_ROLLOFF = 2,
    BSSFAST_BAD_INTERFERER_RATE = 3,
    BSSFAST_BAD_INTERFERER_ROLLOFF = 4,
    BSSFAST_BAD_SIDELOBE1 = 5,
    BSSFAST_BAD_SIDELOBE2 = 6,
    BSSFAST_BAD_FILTER = 7,
    BSSFAST_BAD_ISA = 8 /* this build or this processor lacks the instruction set */
} bssfast_status;

/* An English sentence for a status, with the valid range. Static storage; never NULL. */
BSSFAST_API const char *bssfast_status_text(bssfast_status status);

/* ---- Instruction sets -------------------------------------------------------------------- */

/* The sets differ in speed and in the last bits. Pass BSSFAST_ISA_AUTO unless you compare them. */
typedef enum bssfast_isa {
    BSSFAST_ISA_AUTO = 0,     /* whichever bssfast_isa_best() gives */
    BSSFAST_ISA_PORTABLE = 1, /* SSE2 on x86-64, NEON on aarch64, plain C elsewhere */
    BSSFAST_ISA_AVX2 = 2,     /* with FMA */
    BSSFAST_ISA_AVX512 = 3
} bssfast_isa;

/* The widest set that this build and this processor have. */
BSSFAST_API bssfast_isa bssfast_isa_best(void);

/* 1 if this build and this processor have the set, else 0. */
BSSFAST_API int bssfast_isa_available(bssfast_isa isa);

/* "auto", "portable", "avx2", "avx512" or "unknown". Static storage. */
BSSFAST_API const char *bssfast_isa_name(bssfast_isa isa);

/* ---- One value --------------------------------------------------------------------------- */

/* I(df) in dB (Annex 3, section 1). NaN if a parameter is out of range. */
BSSFAST_API double bssfast_interference_db(double offset_mhz, double wanted_rate_mbd,
                                           double wanted_rolloff, double interferer_rate_mbd,
                                           double interferer_rolloff, double sidelobe1_db,
                                           double sidelobe2_db, double filter_db);

/* D(fo) = 10 log(B/b) + K in dB (Annex 1): B is the interferer's bandwidth, and b the part of
 * it inside the wanted band. +INFINITY where the bands do not overlap. NaN unless both
 * bandwidths, in MHz, are within the range of a symbol rate and k_db is at least 0. */
BSSFAST_API double bssfast_overlap_rejection_db(double offset_mhz, double wanted_bandwidth_mhz,
                                                double interferer_bandwidth_mhz, double k_db);

/* ---- Many pairs of carriers -------------------------------------------------------------- */

/* Element i is data[i * step]. A step of 0 repeats one value; a larger one walks an array of
 * structs; a negative one walks backwards. */
typedef struct bssfast_column {
    const double *data;
    ptrdiff_t step;
} bssfast_column;

/* The arguments of bssfast_interference_db, a column each. */
typedef struct bssfast_pairs {
    bssfast_column offset_mhz;
    bssfast_column wanted_rate_mbd, wanted_rolloff;
    bssfast_column interferer_rate_mbd, interferer_rolloff;
    bssfast_column sidelobe1_db, sidelobe2_db, filter_db;
} bssfast_pairs;

/* I(df) in dB for count pairs, into out_db[0 .. count). A pair with a parameter out of range
 * gets NaN, the others are computed, and the status is that of the first such pair.
 * If out_db is a parameter's own array, a failure may name that parameter in place of a later
 * one, since its NaN has replaced the value. With BSSFAST_BAD_ISA nothing is written. */
BSSFAST_API bssfast_status bssfast_interference_db_array(const bssfast_pairs *pairs, size_t count,
                                                         double *out_db, bssfast_isa isa);

/* bssfast_overlap_rejection_db for count elements of its four arguments, a column each, into
 * out_db[0 .. count). The only failure is BSSFAST_BAD_ISA. */
BSSFAST_API bssfast_status bssfast_overlap_rejection_db_array(const bssfast_column argument[4],
                                                              size_t count, double *out_db,
                                                              bssfast_isa isa);

/* The aggregate C/I in dB of count interferers, each weighted by its mask (Annex 2, section
 * 3.1): -10 log sum 10^((I(df[i]) - ci_db[i]) / 10), for single-entry ratios ci_db of any size.
 * *total_db is +INFINITY if nothing interferes, and NaN if an offset or a ratio is NaN or the
 * status is not BSSFAST_OK. Statuses are those of bssfast_interference_db_array. */
BSSFAST_API bssfast_status bssfast_aggregate_ci_db(const bssfast_pairs *pairs, const double *ci_db,
                                                   size_t count, double *total_db, bssfast_isa isa);

/* ---- One pair of carriers, prepared ------------------------------------------------------ */

/* The members are private. */
typedef struct bssfast_mask {
    double prepared[32];
    double reach_mhz;
    bssfast_isa isa;
} bssfast_mask;

/* Prepare a mask, on the best instruction set. It costs about as much as one value.
 * After a failure the mask gives NaN for everything. */
BSSFAST_API bssfast_status bssfast_mask_init(bssfast_mask *mask, double wanted_rate_mbd,
                                             double wanted_rolloff, double interferer_rate_mbd,
                                             double interferer_rolloff, double sidelobe1_db,
                                             double sidelobe2_db, double filter_db);

/* As bssfast_mask_init, on the given instruction set. May also return BSSFAST_BAD_ISA. */
BSSFAST_API bssfast_status bssfast_mask_init_isa(bssfast_mask *mask, double wanted_rate_mbd,
                                                 double wanted_rolloff, double interferer_rate_mbd,
                                                 double interferer_rolloff, double sidelobe1_db,
                                                 double sidelobe2_db, double filter_db,
                                                 bssfast_isa isa);

/* I(df) in dB. */
BSSFAST_API double bssfast_mask_db(const bssfast_mask *mask, double offset_mhz);

/* I(df) as a power ratio: never negative, and 0 where nothing overlaps. */
BSSFAST_API double bssfast_mask_linear(const bssfast_mask *mask, double offset_mhz);

/* dI/d(df) in dB/MHz, analytic. It is 0 where I is -INFINITY. At a corner it is the mean of
 * the slopes on both sides. Corners lie at offset 0 (where the side lobes change sides, and the
 * mean is 0) and, if both roll-offs are 0, wherever two band edges meet. */
BSSFAST_API double bssfast_mask_slope(const bssfast_mask *mask, double offset_mhz);

/* The |offset| in MHz beyond which nothing overlaps. */
BSSFAST_API double bssfast_mask_reach_mhz(const bssfast_mask *mask);

/* The three functions of an offset, for count offsets, into out[0 .. count). Each element has
 * the same bits as the single call gives. */
BSSFAST_API void bssfast_mask_db_array(const bssfast_mask *mask, const double *offset_mhz,
                                       size_t count, double *out);
BSSFAST_API void bssfast_mask_linear_array(const bssfast_mask *mask, const double *offset_mhz,
                                           size_t count, double *out);
BSSFAST_API void bssfast_mask_slope_array(const bssfast_mask *mask, const double *offset_mhz,
                                          size_t count, double *out);

/* ---- One pair of carriers, tabulated ----------------------------------------------------- */

#define BSSFAST_TABLE_CELLS 1024

/* Polynomial pieces of a mask: 66 kB, and fastest at an address that is a multiple of 64.
 * The members are private. */
typedef struct bssfast_table {
    double cell[BSSFAST_TABLE_CELLS + 1][8];
    double cells_per_mhz;
    bssfast_mask mask;
} bssfast_table;

/* Tabulate a mask, which need not outlive the table. This repays itself after some 50,000
 * offsets. Each piece is checked against the mask to 1e-10 dB; where one fails, the table
 * hands its offsets on to the mask, so the accuracy stated above holds for the table too. */
BSSFAST_API void bssfast_table_init(bssfast_table *table, const bssfast_mask *mask);

/* I(df) in dB for count offsets, into out_db[0 .. count). */
BSSFAST_API void bssfast_table_db_array(const bssfast_table *table, const double *offset_mhz,
                                        size_t count, double *out_db);

/* ---- The Recommendation's own working ---------------------------------------------------- */

typedef struct bssfast_terms {
    double lower_mhz[9]; /* L1 to L9 (Annex 3, section 3.1) */
    double upper_mhz[9]; /* U1 to U9 */
    double component[5]; /* C1 to C5 (section 3.3); their sum is the lobe's power */
} bssfast_terms;

/* The bounds and terms for one lobe, whose centre is delta_mhz above the wanted carrier's.
 * Equal skirts and zero roll-off are safe. The terms are right to about 1e-15 times the ratio
 * of the rates, absolutely, so their sum says nothing about a smaller power: use a mask for
 * results and this for checking. After a failure, or for a NaN offset, every member is NaN. */
BSSFAST_API bssfast_status bssfast_lobe_terms(bssfast_terms *terms, double delta_mhz,
                                              double wanted_rate_mbd, double wanted_rolloff,
                                              double interferer_rate_mbd,
                                              double interferer_rolloff);

/* ---- Whole plans ------------------------------------------------------------------------- */

/* The margins of many beams, in clear sky and free space: docs/plans.md states the model. The
 * caller supplies the antenna patterns and the mask's values. These functions trust their
 * arguments: indices must be in range, numbers finite, and each test point in sight of its own
 * satellite. Angles are in degrees, east and north positive, and longitudes from -180 to 360. */

/* constant + linear x + square x^2 + log log10|x - centre|, in dB, for x <= until. */
typedef struct bssfast_piece {
    double until, constant, linear, square, log, centre;
    int on_skirt;         /* x is then (phi - phi0/2) / skirt_width_deg + 1/2, not phi / phi0 */
    int prepared_kind;    /* private */
    double prepared_gain; /* private */
} bssfast_piece;

#define BSSFAST_PIECES 8

/* Gains against the peak. In a curve the first piece that holds counts, and the last has an
 * `until` of INFINITY. For a satellite phi0 comes from its beam, and no gain is below 0 dBi. */
typedef struct bssfast_pattern {
    bssfast_piece co[2][BSSFAST_PIECES], cross[BSSFAST_PIECES];
    double beamwidth_deg; /* a station's phi0; 1 for curves in degrees */
    double skirt_width_deg;
    int co_curves;    /* 1, or 2 to take the lower of both */
    int cross_capped; /* nonzero to keep the cross-polar gain at or below the co-polar one */
    double prepared_per_width, prepared_per_skirt; /* private */
} bssfast_pattern;

/* Prepare a pattern whose other members are set, and whose unused pieces are zero. */
BSSFAST_API void bssfast_pattern_prepare(bssfast_pattern *pattern);

typedef struct bssfast_carrier {
    double eirp_w;
    double protection_ratio; /* as a power ratio */
    int polarization;        /* 0 H, 1 V, 2 left and 3 right circular */
} bssfast_carrier;

#define BSSFAST_SITE_POINTS 8

/* Prepared test points. A beam takes as many of these as its points fill. Private members. */
typedef struct bssfast_sites {
    double prepared[6][BSSFAST_SITE_POINTS];
} bssfast_sites;

typedef struct bssfast_beam {
    double longitude_deg, boresight_lon_deg, boresight_lat_deg;
    double major_deg, minor_deg; /* full half-power widths */
    double orientation_deg;      /* anticlockwise from east, as the satellite sees it */
    double peak_gain_dbi, station_gain_dbi;
    double pointing_error_deg, station_keeping_deg; /* at least 0 */
    double prepared[14];                            /* private */
    int satellite_pattern, station_pattern;         /* indices into the plan's patterns */
    int uplink;                                     /* nonzero for a feeder link */
    int group;                                      /* a beam on its own has one of its own */
    int first_carrier, carrier_count;
    int first_sites, point_count; /* at least one point */
} bssfast_beam;

typedef struct bssfast_plan {
    const bssfast_beam *beams;
    const bssfast_carrier *carriers;
    const bssfast_sites *sites;
    const bssfast_pattern *patterns;
} bssfast_plan;

/* Prepare a beam whose other members are set, and put its test points into the plan's array
 * `sites` from first_sites on. Call it again after changing its position, ellipse or gains. */
BSSFAST_API void bssfast_beam_prepare(bssfast_beam *beam, const double *lon_deg,
                                      const double *lat_deg, bssfast_sites *sites);

/* For each of the plan's first count beams, set near_beam[k] to 1 if it is on the given beam's
 * link and nearer to it than the arc when station keeping is at its worst. Other flags are left
 * as they are. A spacing that equals the arc on paper is not nearer. */
BSSFAST_API void bssfast_plan_mark_arc(const bssfast_plan *plan, int beam, double arc_deg,
                                       size_t count, char *near_beam);

/* The same for any beam against any others: it need not be among them, or be prepared. */
BSSFAST_API void bssfast_beam_mark_arc(const bssfast_beam *beam, const bssfast_beam *others,
                                       size_t count, double arc_deg, char *near_beam);

/* Satellite gains that replace an ellipse's, for shaped beams. For the satellite of beam s and
 * point p of beam b, plane k is dbi[(k * rows + row[s]) * columns + column[b] + p]. Planes 0 and
 * 1 are the co- and cross-polar gain; 2 and 3 the same after the pointing error, which are read
 * only if a tolerance is given. A beam with a negative row keeps its ellipse. */
typedef struct bssfast_shaped {
    const int *row, *column; /* by beam */
    const double *dbi;
    size_t rows, columns;
} bssfast_shaped;

/* A carrier's place and shape in the spectrum. An analogue carrier has a symbol rate of 0. */
typedef struct bssfast_channel {
    double frequency_mhz, bandwidth_mhz, symbol_rate_mbd, rolloff;
    double sidelobe1_db, sidelobe2_db, filter_db;
    int uplink; /* the two links do not couple */
} bssfast_channel;

typedef enum bssfast_method {
    BSSFAST_METHOD_MASK = 0,   /* Annex 3 between digital carriers, and otherwise Annex 1 */
    BSSFAST_METHOD_OVERLAP = 1 /* Annex 1, with K = 0 */
} bssfast_method;

/* The mask as a power ratio: interferer i into wanted channel w goes to coupling[i * columns + w].
 * It is fastest with the wanted channels in order of frequency. The only failure is BSSFAST_BAD_ISA. */
BSSFAST_API bssfast_status bssfast_coupling_table(const bssfast_channel *interferers, size_t rows,
                                                  const bssfast_channel *wanted, size_t columns,
                                                  bssfast_method method, double *coupling,
                                                  bssfast_isa isa);

/* Which beams suffer, which interfere, and how strongly their carriers couple. */
typedef struct bssfast_job {
    const int *wanted; /* indices of beams */
    size_t wanted_count;
    const int *sources; /* likewise, with the members of each group next to each other */
    size_t source_count;
    size_t withdrawn; /* so many of the first sources count negatively, for a change of load */
    double arc_deg;   /* only satellites nearer than this count; INFINITY for all */

    /* The mask as a power ratio: carrier i into carrier w is coupling[row[i] * columns + column[w]].
     * Only the entries of the sources' and the wanted beams' carriers are read. */
    const double *coupling;
    const int *row, *column;
    size_t columns;

    const bssfast_shaped *shaped; /* or NULL */
} bssfast_job;

/* How many doubles of workspace bssfast_plan_loads needs for a job. */
BSSFAST_API size_t bssfast_plan_workspace(const bssfast_plan *plan, const bssfast_job *job);

/* For each wanted beam in turn, each of its carriers and each of its points, the load: I/C times
 * the protection ratio, so that EPM = -10 log(load). A beam's own carriers count only if it is
 * among the sources. `blame`, unless NULL, gets the beam that adds most to each load, or -1;
 * it means nothing if sources are withdrawn.
 * A result does not depend on the job's other wanted beams. The only failure is BSSFAST_BAD_ISA. */
BSSFAST_API bssfast_status bssfast_plan_loads(const bssfast_plan *plan, const bssfast_job *job,
                                              double *workspace, double *load, int *blame,
                                              bssfast_isa isa);

/* The path between a satellite and a test point, whose antenna faces that point's own satellite. */
typedef struct bssfast_path {
    double satellite_off_axis_deg, station_off_axis_deg;
    double range_km; /* INFINITY below the horizon */
    double satellite_co_dbi, satellite_cross_dbi, station_co_dbi, station_cross_dbi;
    /* G / range^2 in 1/km^2, for like and for opposite polarisations. Unlike the members above,
     * they include the tolerances. They are 0 below the horizon. */
    double like, opposite;
} bssfast_path;

/* The paths from one beam's satellite to each test point of a beam. `shaped` may be NULL.
 * The only failure is BSSFAST_BAD_ISA. */
BSSFAST_API bssfast_status bssfast_plan_paths(const bssfast_plan *plan, int satellite_beam,
                                              int station_beam, const bssfast_shaped *shaped,
                                              bssfast_path *paths, bssfast_isa isa);

#ifdef __cplusplus
}
#endif

#endif

/* What the files on whole plans share. */
#ifndef BSSFAST_PLAN_INTERNAL_H
#define BSSFAST_PLAN_INTERNAL_H

#include <math.h>

#include "internal.h"

#define EARTH_KM BSSFAST_EARTH_RADIUS_KM
#define ORBIT_KM BSSFAST_ORBIT_RADIUS_KM

/* In bssfast_beam.prepared. An axis is a unit vector, then the Earth's centre's coordinate on it. */
enum {
    BEAM_ORIGIN = 0, /* the satellite's x and y, in km */
    BEAM_MAJOR = 2,
    BEAM_MINOR = 6,
    BEAM_PER_MAJOR2 = 10, /* 1/major^2 */
    BEAM_PER_MINOR2,
    BEAM_PEAK, /* as power ratios */
    BEAM_STATION_PEAK
};

/* In bssfast_sites.prepared: the point in km, x and y of the unit vector to its satellite, and the
 * range to it. */
enum { SITE_GROUND = 0, SITE_AIM = 3, SITE_RANGE = 5 };

/* In bssfast_piece.prepared_kind: the cheapest way to evaluate it. */
typedef enum piece_kind {
    PIECE_LEVEL,
    PIECE_POLYNOMIAL,
    PIECE_20_LOG,
    PIECE_25_LOG,
    PIECE_40_LOG,
    PIECE_ANY
} piece_kind;

enum { POLARIZATIONS = 4, WEIGHTS = 3, QUEUE = 16 };

/* A job's workspace. A "kind" is a wanted carrier's polarisation and column. A "sheet" has a row of
 * points for each carrier of the wanted beam. */
typedef struct workspace {
    int *number;      /* by polarisation and column: the kind's, or -1 */
    int *kind;        /* by number: the polarisation, then the column */
    int *offset;      /* by carrier of the wanted beam: where its weights are among a source's */
    double *spectrum; /* by polarisation and column: what the mask lets through of one source */
    double *weights;  /* [source][kind][WEIGHTS] */
    double *folded;   /* [QUEUE][kind][WEIGHTS], for uplinks */
    double *queue;    /* [QUEUE][like, opposite][point] */
    double *like, *opposite; /* by point, the second after the first */
    double *total, *group, *group_beam, *worst, *worst_beam; /* sheets */
} workspace;

enum { LINE = 8 }; /* doubles in a cache line, and in the widest vector */

static inline size_t whole_lines(size_t count) { return (count + LINE - 1) / LINE * LINE; }
static inline size_t larger(size_t a, size_t b) { return a > b ? a : b; }

static inline size_t sheet_size(size_t carriers, size_t points)
{
    return (carriers + 1) * whole_lines(points);
}

/* Memory being shared out, in doubles. Without a base it only counts. */
typedef struct arena {
    double *base;
    size_t used;
} arena;

static inline void *take(arena *memory, size_t count)
{
    double *start = memory->base ? memory->base + memory->used : NULL;
    memory->used += whole_lines(count);
    return start;
}

/* All that a job's workspace depends on. It grows with each member. */
typedef struct job_extent {
    size_t sources, columns, wanted_carriers;
    size_t most_carriers, most_points, sheet; /* of a beam */
} job_extent;

/* plan.c: how many doubles that workspace takes. */
size_t bssfast_workspace_for(const job_extent *extent);

static inline int within_arc(const bssfast_beam *a, const bssfast_beam *b, double arc_deg)
{
    const double rounding_deg = 1e-9;
    const double apart = fabs(180 - fabs(180 - fabs(a->longitude_deg - b->longitude_deg)));
    return (!a->uplink == !b->uplink) &
           (apart - a->station_keeping_deg - b->station_keeping_deg < arc_deg - rounding_deg);
}

/* plan_kernels.c */
typedef struct plan_kernels {
    void (*loads)(const bssfast_plan *plan, const bssfast_job *job, const workspace *space,
                  double *load, int *blame);
    void (*paths)(const bssfast_plan *plan, int satellite, int station,
                  const bssfast_shaped *shaped, bssfast_path *paths);
    void (*gains)(const bssfast_plan *plan, const bssfast_hop *hops, size_t count,
                  const bssfast_shaped *shaped, double *gains, size_t width);
} plan_kernels;

/* isa.c. The set must be available, and not BSSFAST_ISA_AUTO. */
const plan_kernels *bssfast_plan_kernels(bssfast_isa isa);

#endif

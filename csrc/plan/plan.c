/* Whole plans: preparing beams, and laying out a job's workspace. */
#include "plan.h"

#include <math.h>
#include <stdint.h>

static void place(double out[3], double radius, double lon_deg, double lat_deg)
{
    const double lon = lon_deg * (PI / 180), lat = lat_deg * (PI / 180);
    out[0] = radius * cos(lat) * cos(lon);
    out[1] = radius * cos(lat) * sin(lon);
    out[2] = radius * sin(lat);
}

/* The unit vector from one point to another. Returns their distance. */
static double aim(double out[3], const double from[3], const double to[3])
{
    double squared = 0;
    for (int k = 0; k < 3; k++) squared += (to[k] - from[k]) * (to[k] - from[k]);
    for (int k = 0; k < 3; k++) out[k] = (to[k] - from[k]) / sqrt(squared);
    return sqrt(squared);
}

void bssfast_beam_prepare(bssfast_beam *beam, const double *lon_deg, const double *lat_deg,
                          bssfast_sites *sites)
{
    double *prepared = beam->prepared;
    double origin[3], axis[3], ground[3];
    place(origin, ORBIT_KM, beam->longitude_deg, 0);
    place(ground, EARTH_KM, beam->boresight_lon_deg, beam->boresight_lat_deg);
    aim(axis, origin, ground);

    const double level = hypot(axis[0], axis[1]);
    const double turn = beam->orientation_deg * (PI / 180);
    const double east[3] = {axis[1] / level, -axis[0] / level, 0};
    const double north[3] = {east[1] * axis[2], -east[0] * axis[2], level};
    double *major = prepared + BEAM_MAJOR, *minor = prepared + BEAM_MINOR;
    major[3] = minor[3] = 0;
    for (int k = 0; k < 3; k++) {
        major[k] = cos(turn) * east[k] + sin(turn) * north[k];
        major[3] -= major[k] * origin[k];
        minor[k] = cos(turn) * north[k] - sin(turn) * east[k];
        minor[3] -= minor[k] * origin[k];
    }
    prepared[BEAM_ORIGIN] = origin[0];
    prepared[BEAM_ORIGIN + 1] = origin[1];
    prepared[BEAM_PER_MAJOR2] = 1 / (beam->major_deg * beam->major_deg);
    prepared[BEAM_PER_MINOR2] = 1 / (beam->minor_deg * beam->minor_deg);
    prepared[BEAM_PEAK] = pow(10, beam->peak_gain_dbi / 10);
    prepared[BEAM_STATION_PEAK] = pow(10, beam->station_gain_dbi / 10);

    /* Spare places repeat the last point, so that whole vectors can be computed. */
    for (int p = 0; p < beam->point_count || p % BSSFAST_SITE_POINTS; p++) {
        bssfast_sites *block = sites + beam->first_sites + p / BSSFAST_SITE_POINTS;
        const int lane = p % BSSFAST_SITE_POINTS;
        double to_satellite[3];
        if (p < beam->point_count) place(ground, EARTH_KM, lon_deg[p], lat_deg[p]);
        block->prepared[SITE_RANGE][lane] = aim(to_satellite, ground, origin);
        for (int k = 0; k < 3; k++) block->prepared[SITE_GROUND + k][lane] = ground[k];
        for (int k = 0; k < 2; k++) block->prepared[SITE_AIM + k][lane] = to_satellite[k];
    }
}

static piece_kind kind_of(const bssfast_piece *p)
{
    if (p->linear != 0 || p->square != 0) return p->log == 0 ? PIECE_POLYNOMIAL : PIECE_ANY;
    if (p->log == 0) return PIECE_LEVEL;
    return p->log == -20   ? PIECE_20_LOG
           : p->log == -25 ? PIECE_25_LOG
           : p->log == -40 ? PIECE_40_LOG
                           : PIECE_ANY;
}

void bssfast_pattern_prepare(bssfast_pattern *pattern)
{
    bssfast_piece *const curves[3] = {pattern->co[0], pattern->co[1], pattern->cross};
    pattern->prepared_per_width = 1 / pattern->beamwidth_deg;
    pattern->prepared_per_skirt = 0;
    for (int c = 0; c < 3; c++)
        for (bssfast_piece *p = curves[c]; p < curves[c] + BSSFAST_PIECES; p++) {
            p->prepared_gain = pow(10, p->constant / 10);
            p->prepared_kind = (int)kind_of(p);
            if (p->on_skirt) pattern->prepared_per_skirt = 1 / pattern->skirt_width_deg;
        }
}

void bssfast_beam_mark_arc(const bssfast_beam *beam, const bssfast_beam *others, size_t count,
                           double arc_deg, char *near_beam)
{
    const bssfast_beam centre = *beam;
    for (size_t k = 0; k < count; k++)
        near_beam[k] |= (char)within_arc(&centre, others + k, arc_deg);
}

void bssfast_plan_mark_arc(const bssfast_plan *plan, int beam, double arc_deg, size_t count,
                           char *near_beam)
{
    bssfast_beam_mark_arc(plan->beams + beam, plan->beams, count, arc_deg, near_beam);
}

bssfast_status bssfast_coupling_table(const bssfast_channel *interferers, size_t rows,
                                      const bssfast_channel *wanted, size_t columns,
                                      bssfast_method method, double *coupling, bssfast_isa isa)
{
    if (bssfast_isa_resolve(&isa) != BSSFAST_OK) return BSSFAST_BAD_ISA;
    bssfast_array_kernels(isa)->coupling(interferers, rows, wanted, columns, method, coupling);
    return BSSFAST_OK;
}

static job_extent extent_of(const bssfast_plan *plan, const bssfast_job *job)
{
    job_extent extent = {.sources = job->source_count, .columns = job->columns};
    for (size_t s = 0; s < job->source_count; s++) {
        const size_t points = (size_t)plan->beams[job->sources[s]].point_count;
        extent.most_points = larger(extent.most_points, points);
    }
    for (size_t w = 0; w < job->wanted_count; w++) {
        const size_t points = (size_t)plan->beams[job->wanted[w]].point_count;
        const size_t carriers = (size_t)plan->beams[job->wanted[w]].carrier_count;
        extent.most_points = larger(extent.most_points, points);
        extent.most_carriers = larger(extent.most_carriers, carriers);
        extent.sheet = larger(extent.sheet, sheet_size(carriers, points));
        extent.wanted_carriers += carriers;
    }
    return extent;
}

/* Returns how many doubles the workspace takes. */
static size_t lay_out(const job_extent *job, double *base, workspace *space)
{
    const size_t points = job->most_points;
    const size_t sheet = job->sheet;
    const size_t possible_kinds = POLARIZATIONS * job->columns;
    size_t kinds = job->wanted_carriers;
    if (kinds > possible_kinds) kinds = possible_kinds;

    arena memory = {base, LINE - (size_t)((uintptr_t)base / sizeof(double) % LINE)};
    space->number = take(&memory, possible_kinds);
    space->kind = take(&memory, 2 * kinds);
    space->offset = take(&memory, job->most_carriers + 1);
    space->spectrum = take(&memory, possible_kinds);
    space->queue = take(&memory, QUEUE * 2 * whole_lines(points));
    space->like = take(&memory, points);
    space->opposite = take(&memory, points);
    space->total = take(&memory, sheet);
    space->group = take(&memory, sheet);
    space->group_beam = take(&memory, sheet);
    space->worst = take(&memory, sheet);
    space->worst_beam = take(&memory, sheet);
    space->folded = take(&memory, QUEUE * kinds * WEIGHTS);
    space->weights = take(&memory, job->sources * kinds * WEIGHTS);
    return memory.used;
}

size_t bssfast_workspace_for(const job_extent *extent)
{
    workspace unused;
    return lay_out(extent, NULL, &unused);
}

size_t bssfast_plan_workspace(const bssfast_plan *plan, const bssfast_job *job)
{
    const job_extent extent = extent_of(plan, job);
    return bssfast_workspace_for(&extent);
}

bssfast_status bssfast_plan_loads(const bssfast_plan *plan, const bssfast_job *job, double *memory,
                                  double *load, int *blame, bssfast_isa isa)
{
    if (bssfast_isa_resolve(&isa) != BSSFAST_OK) return BSSFAST_BAD_ISA;
    workspace space;
    const job_extent extent = extent_of(plan, job);
    lay_out(&extent, memory, &space);
    bssfast_plan_kernels(isa)->loads(plan, job, &space, load, blame);
    return BSSFAST_OK;
}

bssfast_status bssfast_plan_paths(const bssfast_plan *plan, int satellite_beam, int station_beam,
                                  const bssfast_shaped *shaped, bssfast_path *paths,
                                  bssfast_isa isa)
{
    if (bssfast_isa_resolve(&isa) != BSSFAST_OK) return BSSFAST_BAD_ISA;
    bssfast_plan_kernels(isa)->paths(plan, satellite_beam, station_beam, shaped, paths);
    return BSSFAST_OK;
}

bssfast_status bssfast_plan_gains(const bssfast_plan *plan, const bssfast_hop *hops, size_t count,
                                  const bssfast_shaped *shaped, double *gains, size_t width,
                                  bssfast_isa isa)
{
    if (bssfast_isa_resolve(&isa) != BSSFAST_OK) return BSSFAST_BAD_ISA;
    bssfast_plan_kernels(isa)->gains(plan, hops, count, shaped, gains, width);
    return BSSFAST_OK;
}

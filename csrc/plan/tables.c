/* From a plan's tables to its margins: laying the plan out, cutting it into jobs, and the OEPM. */
#include <stdint.h>
#include <string.h>

#include "rows.h"
#include "sorting.h"

/* A job ends when it has this many beams or would have more channels, unless it is one beam. */
enum { JOB_BEAMS = 32, JOB_CHANNELS = 64 };
enum { RECENT_PATTERNS = 32 }; /* so far back, a beam looks for a pattern that it can share */

/* What the memory depends on, besides the tables' lengths. */
typedef struct census {
    size_t margins, sites, most_carriers, most_points, most_sheet;
} census;

/* Count each beam's rows, a block of beams at a time. Rows with a faulty beam are passed over. */
static census take_census(const bssfast_tables *t)
{
    enum { BLOCK = 1024 };
    census found = {0};
    for (size_t first = 0; first < t->beam_count; first += BLOCK) {
        size_t carriers[BLOCK] = {0}, points[BLOCK] = {0};
        for (size_t c = 0; c < t->carrier_count; c++)
            if (t->carriers[c].beam - first < BLOCK) carriers[t->carriers[c].beam - first]++;
        for (size_t p = 0; p < t->test_point_count; p++)
            if (t->test_points[p].beam - first < BLOCK) points[t->test_points[p].beam - first]++;
        for (size_t b = 0; b < BLOCK && first + b < t->beam_count; b++) {
            found.margins += carriers[b] * points[b];
            found.sites += (points[b] + BSSFAST_SITE_POINTS - 1) / BSSFAST_SITE_POINTS;
            found.most_carriers = larger(found.most_carriers, carriers[b]);
            found.most_points = larger(found.most_points, points[b]);
            found.most_sheet = larger(found.most_sheet, sheet_size(carriers[b], points[b]));
        }
    }
    return found;
}

/* Some channels, each listed once. */
typedef struct channel_list {
    bssfast_channel *channels;
    int *number; /* of each of those */
    int *place;  /* by number: in the list, or -1 */
    size_t count;
} channel_list;

/* A "slot" is a carrier's place when each beam's lie together. */
typedef struct study {
    const bssfast_tables *tables;
    bssfast_margin_row *margins;

    bssfast_beam *beams;
    bssfast_pattern *patterns;
    bssfast_sites *sites;
    int *first_point;            /* by beam */
    int *by_group, *along_orbit; /* the beams in these orders */
    int *carrier_in, *point_in;  /* the rows, with each beam's together */
    double *lon_deg, *lat_deg;   /* of one beam's points */
    size_t *first_margin;        /* by row of the carriers */
    int *slot;                   /* likewise */
    bssfast_carrier *carriers;   /* by slot */
    bssfast_channel *channels;   /* by slot */
    int *channel_number;         /* by slot: the same for equal channels */
    int *order, *spare;          /* for sorting */

    /* One job. */
    int *sources;
    char *near_beam;
    channel_list rows, columns;
    int *row, *column; /* by slot */
    double *coupling, *loads, *workspace;
} study;

#define TAKE(member, count) s->member = take_bytes(&memory, (count) * sizeof *s->member)

static void *take_bytes(arena *memory, size_t bytes)
{
    return take(memory, (bytes + sizeof(double) - 1) / sizeof(double));
}

/* Returns how many bytes the study takes. Without a base it only counts. */
static size_t lay_out(study *s, census found, double *base)
{
    const size_t beams = s->tables->beam_count;
    const size_t carriers = s->tables->carrier_count;
    const size_t points = s->tables->test_point_count;
    const size_t columns = larger(JOB_CHANNELS, found.most_carriers);
    const job_extent extent = {.sources = beams,
                               .columns = columns,
                               .wanted_carriers = JOB_BEAMS * found.most_carriers,
                               .most_carriers = found.most_carriers,
                               .most_points = found.most_points,
                               .sheet = found.most_sheet};
    arena memory = {base, 0};
    TAKE(margins, found.margins);
    TAKE(beams, beams);
    TAKE(patterns, 2 * beams);
    TAKE(sites, found.sites);
    TAKE(first_point, beams);
    TAKE(by_group, beams);
    TAKE(along_orbit, beams);
    TAKE(carrier_in, carriers);
    TAKE(point_in, points);
    TAKE(lon_deg, found.most_points);
    TAKE(lat_deg, found.most_points);
    TAKE(first_margin, carriers);
    TAKE(slot, carriers);
    TAKE(carriers, carriers);
    TAKE(channels, carriers);
    TAKE(channel_number, carriers);
    TAKE(order, carriers);
    TAKE(spare, larger(beams, larger(carriers, points)));
    TAKE(sources, beams);
    TAKE(near_beam, beams);
    TAKE(rows.channels, carriers);
    TAKE(rows.number, carriers);
    TAKE(rows.place, carriers);
    TAKE(columns.channels, columns);
    TAKE(columns.number, columns);
    TAKE(columns.place, carriers);
    TAKE(row, carriers);
    TAKE(column, carriers);
    TAKE(coupling, carriers * columns);
    TAKE(loads, JOB_BEAMS * found.most_sheet);
    TAKE(workspace, bssfast_workspace_for(&extent));
    return (memory.used + LINE) * sizeof(double); /* with room to align it */
}

size_t bssfast_tables_memory(const bssfast_tables *tables)
{
    bssfast_result unused;
    if (bssfast_read_settings(tables, &unused) != BSSFAST_OK) return 1;
    study s = {.tables = tables};
    return lay_out(&s, take_census(tables), NULL);
}

/* ---- Reading the rows ---- */

static sort_key beam_of_carrier(const void *tables, int row)
{
    return (sort_key){{(double)((const bssfast_tables *)tables)->carriers[row].beam}};
}

static sort_key beam_of_point(const void *tables, int row)
{
    return (sort_key){{(double)((const bssfast_tables *)tables)->test_points[row].beam}};
}

/* Returns the number of a pattern, which is added unless a recent one is the same. */
static int shared_pattern(study *s, const bssfast_pattern *pattern, int *count)
{
    for (int k = *count - 1; k >= 0 && k >= *count - RECENT_PATTERNS; k--)
        if (memcmp(s->patterns + k, pattern, sizeof *pattern) == 0) return k;
    s->patterns[*count] = *pattern;
    return (*count)++;
}

static bssfast_status read_beams(study *s, bssfast_result *result)
{
    int pattern_count = 0;
    for (size_t b = 0; b < s->tables->beam_count; b++) {
        bssfast_pattern own[2];
        const bssfast_status status = bssfast_read_beam(s->tables, b, s->beams + b, own, result);
        if (status != BSSFAST_OK) return status;
        s->beams[b].satellite_pattern = shared_pattern(s, own, &pattern_count);
        s->beams[b].station_pattern = shared_pattern(s, own + 1, &pattern_count);
    }
    return BSSFAST_OK;
}

static bssfast_status read_carriers(study *s, bssfast_result *result)
{
    const bssfast_tables *t = s->tables;
    sort_places(s->carrier_in, s->spare, t->carrier_count, beam_of_carrier, t);
    for (size_t slot = 0; slot < t->carrier_count; slot++) s->slot[s->carrier_in[slot]] = (int)slot;
    for (size_t c = 0; c < t->carrier_count; c++) {
        const int slot = s->slot[c];
        const bssfast_status status =
            bssfast_read_carrier(t, c, s->beams, s->carriers + slot, s->channels + slot, result);
        if (status != BSSFAST_OK) return status;
        bssfast_beam *beam = s->beams + t->carriers[c].beam;
        if (beam->carrier_count == 0) beam->first_carrier = slot;
        beam->carrier_count++;
    }
    return BSSFAST_OK;
}

static bssfast_status read_points(study *s, bssfast_result *result)
{
    const bssfast_tables *t = s->tables;
    for (size_t p = 0; p < t->test_point_count; p++) {
        const bssfast_status status = bssfast_read_point(t, p, result);
        if (status != BSSFAST_OK) return status;
        s->beams[t->test_points[p].beam].point_count++;
    }
    sort_places(s->point_in, s->spare, t->test_point_count, beam_of_point, t);

    int first_point = 0, first_sites = 0;
    for (size_t b = 0; b < t->beam_count; b++) {
        bssfast_beam *beam = s->beams + b;
        if (beam->point_count == 0)
            return bssfast_fail(result, BSSFAST_BAD_BEAM, b, "", "has no test points");
        for (int p = 0; p < beam->point_count; p++) {
            s->lon_deg[p] = t->test_points[s->point_in[first_point + p]].lon_deg;
            s->lat_deg[p] = t->test_points[s->point_in[first_point + p]].lat_deg;
        }
        s->first_point[b] = first_point;
        beam->first_sites = first_sites;
        bssfast_beam_prepare(beam, s->lon_deg, s->lat_deg, s->sites);
        first_point += beam->point_count;
        first_sites += (beam->point_count + BSSFAST_SITE_POINTS - 1) / BSSFAST_SITE_POINTS;
    }
    return BSSFAST_OK;
}

/* ---- Numbering groups and channels ---- */

static sort_key orbit_key(const void *context, int b)
{
    const bssfast_beam *beam = ((const study *)context)->beams + b;
    return (sort_key){{beam->uplink, fmod(beam->longitude_deg + 360, 360)}};
}

/* Beams that are alone go along the orbit, where the patterns' branches predict well. */
static sort_key group_key(const void *context, int b)
{
    const study *s = context;
    const int group = s->tables->beams[b].group;
    if (group) return (sort_key){{s->beams[b].uplink, group}};
    return (sort_key){{s->beams[b].uplink, 0, s->beams[b].longitude_deg, b}};
}

static sort_key channel_key(const void *context, int slot)
{
    const bssfast_channel *c = ((const study *)context)->channels + slot;
    return (sort_key){{c->uplink, c->frequency_mhz, c->bandwidth_mhz, c->symbol_rate_mbd,
                       c->rolloff, c->sidelobe1_db, c->sidelobe2_db, c->filter_db}};
}

static void number_groups_and_channels(study *s)
{
    const size_t beams = s->tables->beam_count;
    sort_places(s->along_orbit, s->spare, beams, orbit_key, s);
    sort_places(s->by_group, s->spare, beams, group_key, s);
    int group = 0;
    for (size_t k = 0; k < beams; k++) {
        if (k && compare(group_key, s, s->by_group[k - 1], s->by_group[k])) group++;
        s->beams[s->by_group[k]].group = group;
    }

    sort_places(s->order, s->spare, s->tables->carrier_count, channel_key, s);
    int channel = 0;
    for (size_t k = 0; k < s->tables->carrier_count; k++) {
        if (k && compare(channel_key, s, s->order[k - 1], s->order[k])) channel++;
        s->channel_number[s->order[k]] = channel;
        s->rows.place[channel] = s->columns.place[channel] = -1;
    }
}

/* ---- Jobs ---- */

/* Add a beam's channels to a list, and note in `place` where each of its slots is there. */
static void list_channels(const study *s, const bssfast_beam *beam, channel_list *list, int *place)
{
    for (int slot = beam->first_carrier; slot < beam->first_carrier + beam->carrier_count; slot++) {
        const int number = s->channel_number[slot];
        if (list->place[number] < 0) {
            list->place[number] = (int)list->count;
            list->channels[list->count] = s->channels[slot];
            list->number[list->count] = number;
            list->count++;
        }
        place[slot] = list->place[number];
    }
}

static void empty(channel_list *list)
{
    for (size_t k = 0; k < list->count; k++) list->place[list->number[k]] = -1;
    list->count = 0;
}

static int fits_job(const study *s, const bssfast_beam *beam)
{
    size_t count = s->columns.count;
    for (int c = 0; c < beam->carrier_count; c++)
        count += s->columns.place[s->channel_number[beam->first_carrier + c]] < 0;
    return count <= JOB_CHANNELS;
}

/* Make the job of the beams along the orbit from `first` on. */
static bssfast_job next_job(study *s, size_t first)
{
    const bssfast_tables *t = s->tables;
    bssfast_job job = {.wanted = s->along_orbit + first,
                       .sources = s->sources,
                       .arc_deg = given(t->arc_deg) == 0 ? HUGE_VAL : t->arc_deg,
                       .coupling = s->coupling,
                       .row = s->row,
                       .column = s->column};
    empty(&s->rows);
    empty(&s->columns);
    memset(s->near_beam, 0, t->beam_count);
    while (job.wanted_count < JOB_BEAMS && first + job.wanted_count < t->beam_count) {
        const bssfast_beam *beam = s->beams + job.wanted[job.wanted_count];
        if (job.wanted_count && !fits_job(s, beam)) break;
        list_channels(s, beam, &s->columns, s->column);
        bssfast_beam_mark_arc(beam, s->beams, t->beam_count, job.arc_deg, s->near_beam);
        job.wanted_count++;
    }
    for (size_t k = 0; k < t->beam_count; k++) {
        const int source = s->by_group[k];
        if (!s->near_beam[source]) continue;
        s->sources[job.source_count++] = source;
        list_channels(s, s->beams + source, &s->rows, s->row);
    }
    job.columns = s->columns.count;
    bssfast_coupling_table(s->rows.channels, s->rows.count, s->columns.channels, job.columns,
                           t->method, s->coupling, t->isa);
    return job;
}

/* Turn a job's loads into C/I and EPM (Annex 2, sections 3.1 and 3.3). */
static void store_margins(study *s, const bssfast_job *job)
{
    const double *load = s->loads;
    for (size_t w = 0; w < job->wanted_count; w++) {
        const bssfast_beam *beam = s->beams + job->wanted[w];
        const int *points = s->point_in + s->first_point[job->wanted[w]];
        for (int c = 0; c < beam->carrier_count; c++) {
            const size_t carrier = (size_t)s->carrier_in[beam->first_carrier + c];
            const double required_db = s->tables->carriers[carrier].protection_ratio_db;
            bssfast_margin_row *row = s->margins + s->first_margin[carrier];
            for (int p = 0; p < beam->point_count; p++, load++) {
                const double epm_db = -10 * log10(*load);
                row[p] = (bssfast_margin_row){carrier, (size_t)points[p], epm_db + required_db,
                                              epm_db, (double)NAN};
            }
        }
    }
}

/* The OEPM, with the feeder at its worst test point (Annex 2, section 3.3). */
static void add_overall_margins(study *s, size_t carrier)
{
    const bssfast_carrier_row *down = s->tables->carriers + carrier;
    const bssfast_carrier_row *up = s->tables->carriers + down->feeder;
    double overall_db = given(down->overall_protection_ratio_db);
    if (overall_db == 0)
        overall_db = bssfast_combine_db(down->protection_ratio_db, up->protection_ratio_db);

    double worst_up_db = HUGE_VAL;
    const bssfast_margin_row *feeder = s->margins + s->first_margin[down->feeder];
    for (int p = 0; p < s->beams[up->beam].point_count; p++)
        worst_up_db = fmin(worst_up_db, feeder[p].ci_db);

    bssfast_margin_row *row = s->margins + s->first_margin[carrier];
    for (int p = 0; p < s->beams[down->beam].point_count; p++)
        row[p].oepm_db = bssfast_combine_db(row[p].ci_db, worst_up_db) - overall_db;
}

bssfast_status bssfast_tables_evaluate(const bssfast_tables *tables, void *memory, size_t bytes,
                                       bssfast_result *result)
{
    bssfast_status status = bssfast_read_settings(tables, result);
    if (status != BSSFAST_OK) return status;
    study s = {.tables = tables};
    const census found = take_census(tables);
    if (!memory || bytes < lay_out(&s, found, NULL))
        return bssfast_fail(result, BSSFAST_BAD_MEMORY, 0, "",
                            bssfast_status_text(BSSFAST_BAD_MEMORY));
    const size_t line_bytes = LINE * sizeof(double);
    lay_out(&s, found, (void *)((char *)memory + line_bytes - (uintptr_t)memory % line_bytes));

    status = read_beams(&s, result);
    if (status == BSSFAST_OK) status = read_carriers(&s, result);
    if (status == BSSFAST_OK) status = read_points(&s, result);
    if (status != BSSFAST_OK) return status;
    number_groups_and_channels(&s);
    size_t count = 0;
    for (size_t c = 0; c < tables->carrier_count; c++) {
        s.first_margin[c] = count;
        count += (size_t)s.beams[tables->carriers[c].beam].point_count;
    }

    const bssfast_plan plan = {s.beams, s.carriers, s.sites, s.patterns};
    for (size_t first = 0; first < tables->beam_count;) {
        const bssfast_job job = next_job(&s, first);
        bssfast_plan_loads(&plan, &job, s.workspace, s.loads, NULL, tables->isa);
        store_margins(&s, &job);
        first += job.wanted_count;
    }
    for (size_t c = 0; c < tables->carrier_count; c++)
        if (tables->carriers[c].has_feeder) add_overall_margins(&s, c);
    *result = (bssfast_result){.margins = s.margins, .count = count, .member = ""};
    return BSSFAST_OK;
}

/* The sums over a plan's interferers. Compiled once for each instruction set, as KERNELS.
 *
 * A source beam's carriers are first summed into what each distinct wanted carrier would receive
 * of them: the "weights". A pair of beams then costs its paths, and two multiplications for each
 * wanted carrier at each point.
 */
#include "paths.h"

enum { RUN = 4 };

static double per_transmitter_peak(const bssfast_beam *beam)
{
    return 1 / beam->prepared[beam->uplink ? BEAM_STATION_PEAK : BEAM_PEAK];
}

static double sign_of(const bssfast_job *job, size_t source)
{
    return source < job->withdrawn ? -1 : 1;
}

static size_t kind_of(const bssfast_plan *plan, const bssfast_job *job, int carrier)
{
    return (size_t)plan->carriers[carrier].polarization * job->columns +
           (size_t)job->column[carrier];
}

/* The columns from `first` up to `end`. */
typedef struct span {
    size_t first, end;
} span;

/* Number the kinds of wanted carrier, by polarisation and channel. Returns how many there are.
 * `used` gets the columns that the downlinks have, and those that the uplinks have. */
static size_t number_kinds(const bssfast_plan *plan, const bssfast_job *job, const workspace *space,
                           span used[2])
{
    size_t count = 0;
    used[0] = used[1] = (span){job->columns, 0};
    for (size_t kind = 0; kind < POLARIZATIONS * job->columns; kind++) space->number[kind] = -1;
    for (size_t w = 0; w < job->wanted_count; w++) {
        const bssfast_beam *beam = plan->beams + job->wanted[w];
        span *columns = used + (beam->uplink != 0);
        for (int c = beam->first_carrier; c < beam->first_carrier + beam->carrier_count; c++) {
            const size_t column = (size_t)job->column[c];
            if (column < columns->first) columns->first = column;
            if (column >= columns->end) columns->end = column + 1;

            const size_t kind = kind_of(plan, job, c);
            if (space->number[kind] >= 0) continue;
            space->kind[2 * count] = plan->carriers[c].polarization;
            space->kind[2 * count + 1] = job->column[c];
            space->number[kind] = (int)count;
            count++;
        }
    }
    return count;
}

/* Sum a source's carriers, through the mask, into `spectrum` by polarisation and column. */
static void sum_carriers(const bssfast_plan *plan, const bssfast_job *job, size_t s, span used,
                         double *spectrum)
{
    const bssfast_beam *beam = plan->beams + job->sources[s];
    const double scale = sign_of(job, s) * per_transmitter_peak(beam);
    const int end = beam->first_carrier + beam->carrier_count;
    for (size_t code = 0; code < POLARIZATIONS; code++)
        memset(spectrum + code * job->columns + used.first, 0,
               (used.end - used.first) * sizeof(double));

    for (int c = beam->first_carrier; c < end;) {
        /* A few carriers of one polarisation at a time, so that the sum is stored less often. */
        const int polarization = plan->carriers[c].polarization;
        const double *mask[RUN] = {NULL};
        vec power[RUN];
        UNROLL
        for (int n = 0; n < RUN; n++) {
            const int alike = c < end && plan->carriers[c].polarization == polarization;
            mask[n] = alike ? job->coupling + (size_t)job->row[c] * job->columns : mask[0];
            power[n] = splat(alike ? plan->carriers[c].eirp_w * scale : 0);
            if (alike) c++;
        }
        double *sum = spectrum + (size_t)polarization * job->columns;
        for (size_t k = used.first; k < used.end; k += LANES) {
            /* A last vector may run on into columns that nobody reads. */
            const size_t lanes = lanes_left(k, job->columns);
            vec total = load_some(sum + k, 1, lanes);
            UNROLL
            for (int n = 0; n < RUN; n++)
                total = mul_add(power[n], load_some(mask[n] + k, 1, lanes), total);
            store_some(sum + k, total, lanes);
        }
    }
}

/* On the uplink the weights are the powers of like, opposite and mixed polarisation. On the
 * downlink the mixed power is shared between the other two. */
static void weigh(const bssfast_plan *plan, const bssfast_job *job, const workspace *space,
                  size_t kinds, const span used[2], size_t s)
{
    const int uplink = plan->beams[job->sources[s]].uplink != 0;
    if (used[uplink].end == 0) return;
    sum_carriers(plan, job, s, used[uplink], space->spectrum);

    const size_t columns = job->columns;
    const double shared = uplink ? 0 : 0.5;
    double *weight = space->weights + s * kinds * WEIGHTS;
    for (size_t k = 0; k < kinds; k++, weight += WEIGHTS) {
        const size_t code = (size_t)space->kind[2 * k];
        const double *spectrum = space->spectrum + space->kind[2 * k + 1];
        weight[2] = spectrum[(code ^ 2) * columns] + spectrum[(code ^ 3) * columns];
        weight[0] = spectrum[code * columns] + shared * weight[2];
        weight[1] = spectrum[(code ^ 1) * columns] + shared * weight[2];
    }
}

/* One wanted beam's sums. On the uplink, what other beams send is the same at every point. */
typedef struct victim {
    const bssfast_plan *plan;
    const bssfast_job *job;
    const workspace *space;
    size_t kinds;
    int index, blaming;
    const bssfast_beam *beam;
    size_t width, size; /* of a sheet's rows, and of a sheet */

    /* Sources that wait to be added. On a downlink, tracing their paths can wait too. */
    int waiting, traced;
    hop hops[QUEUE];
    const double *weights[QUEUE];
} victim;

static int is_heard(const victim *w, const double *weights)
{
    for (int c = 0; c < w->beam->carrier_count; c++) {
        const double *weight = weights + w->space->offset[c];
        if (weight[0] + weight[1] + weight[2] != 0) return 1;
    }
    return 0;
}

/* Each uplink carrier comes from whichever station is worst for it. That folds the paths into the
 * first weight, of a path that is 1 everywhere. */
static void fold_uplink(victim *w, int source, double *paths)
{
    const workspace *space = w->space;
    double worst[WEIGHTS] = {0};
    double *folded = space->folded + (size_t)w->waiting * w->kinds * WEIGHTS;
    trace(&(hop){w->plan, w->job->shaped, w->index, source}, 1, space->like,
          (size_t)(space->opposite - space->like));
    for (int p = 0; p < w->plan->beams[source].point_count; p++) {
        const double gain[WEIGHTS] = {space->like[p], space->opposite[p],
                                      (space->like[p] + space->opposite[p]) / 2};
        for (int k = 0; k < WEIGHTS; k++) worst[k] = gain[k] > worst[k] ? gain[k] : worst[k];
    }
    for (int c = 0; c < w->beam->carrier_count; c++) {
        const int at = space->offset[c];
        const double *weight = w->weights[w->waiting] + at;
        folded[at] = weight[0] * worst[0] + weight[1] * worst[1] + weight[2] * worst[2];
        folded[at + 1] = 0;
    }
    w->weights[w->waiting] = folded;
    store(paths, splat(1));
    store(paths + w->width, splat(0));
}

static double *queued_paths(const victim *w, int place)
{
    return w->space->queue + (size_t)place * 2 * w->width;
}

/* Put a source in the queue's next place. Returns 0 if it cannot interfere. */
static int reach(victim *w, size_t s)
{
    const int source = w->job->sources[s];
    const bssfast_beam *other = w->plan->beams + source;
    const double *weights = w->space->weights + s * w->kinds * WEIGHTS;
    if (other->group == w->beam->group || !within_arc(w->beam, other, w->job->arc_deg) ||
        !is_heard(w, weights))
        return 0;

    w->weights[w->waiting] = weights;
    w->hops[w->waiting] = (hop){w->plan, w->job->shaped, source, w->index};
    if (w->traced > w->waiting) w->traced = w->waiting; /* the place was last a group member's */
    if (w->beam->uplink) fold_uplink(w, source, queued_paths(w, w->waiting));
    return 1;
}

static void trace_until(victim *w, int end)
{
    if (!w->beam->uplink && w->traced < end)
        trace(w->hops + w->traced, end - w->traced, queued_paths(w, w->traced), w->width);
    w->traced = end;
}

/* Add the whole queue to `count` vectors of two carriers' rows, whose sums stay in registers. */
INLINE void add_tile(const int count, const victim *w, int carrier, size_t p)
{
    const int first = w->space->offset[carrier], second = w->space->offset[carrier + 1];
    double *row = w->space->total + (size_t)carrier * w->width + p;
    const double *paths = w->space->queue + p;
    vec one[BATCH], two[BATCH];
    EACH(v) {
        one[v] = load(row + v * LANES);
        two[v] = load(row + w->width + v * LANES);
    }
    for (int n = 0; n < w->waiting; n++, paths += 2 * w->width) {
        const double *a = w->weights[n] + first, *b = w->weights[n] + second;
        EACH(v) {
            vec like = load(paths + v * LANES), opposite = load(paths + w->width + v * LANES);
            one[v] = mul_add(splat(a[0]), like, mul_add(splat(a[1]), opposite, one[v]));
            two[v] = mul_add(splat(b[0]), like, mul_add(splat(b[1]), opposite, two[v]));
        }
    }
    EACH(v) {
        store(row + v * LANES, one[v]);
        store(row + w->width + v * LANES, two[v]);
    }
}

static void flush(victim *w)
{
    trace_until(w, w->waiting);
    for (int c = 0; c < w->beam->carrier_count; c += 2) {
        size_t p = 0;
        for (; p + BATCH_POINTS <= w->width; p += BATCH_POINTS) add_tile(BATCH, w, c, p);
        if (p + 2 * LANES == w->width)
            add_tile(2, w, c, p);
        else if (p < w->width)
            add_tile(1, w, c, p);
    }
    w->waiting = w->traced = 0;
}

/* Where the source in the queue's next place exceeds a sheet, put its power there and its name. */
static void keep_greater(victim *w, double *sheet, double *names, int name)
{
    const double *paths = queued_paths(w, w->waiting);
    trace_until(w, w->waiting + 1);
    for (int c = 0; c < w->beam->carrier_count; c++) {
        const double *weight = w->weights[w->waiting] + w->space->offset[c];
        for (size_t p = 0, at = (size_t)c * w->width; p < w->width; p += LANES, at += LANES) {
            vec power = magnitude(
                mul_add(splat(weight[0]), load(paths + p), weight[1] * load(paths + w->width + p)));
            store(names + at, pick(below(load(sheet + at), power), splat(name), load(names + at)));
            store(sheet + at, greater(power, load(sheet + at)));
        }
    }
}

static void clear(const victim *w, double *sheet, double value)
{
    for (size_t at = 0; at < w->size; at += LANES) store(sheet + at, splat(value));
}

/* Of the sources from `begin` to `end`, which are one group, only the strongest counts. */
static void add_group(victim *w, size_t begin, size_t end)
{
    const workspace *space = w->space;
    int heard = 0;
    for (size_t s = begin; s < end; s++) {
        if (!reach(w, s)) continue;
        if (w->blaming) keep_greater(w, space->worst, space->worst_beam, w->job->sources[s]);
        if (end == begin + 1) {
            w->waiting++;
            if (w->waiting == QUEUE) flush(w);
        } else {
            if (!heard) {
                clear(w, space->group, 0);
                clear(w, space->group_beam, -1);
            }
            heard = 1;
            keep_greater(w, space->group, space->group_beam, w->job->sources[s]);
        }
    }
    for (size_t at = 0; heard && at < w->size; at += LANES)
        store(space->total + at,
              load(space->total + at) + sign_of(w->job, begin) * load(space->group + at));
}

/* Returns whether the wanted beam is itself among them. */
static int add_sources(victim *w, size_t begin, size_t stop)
{
    const int *sources = w->job->sources;
    int found = 0;
    for (size_t end = begin; begin < stop; begin = end) {
        const int group = w->plan->beams[sources[begin]].group;
        while (end < stop && w->plan->beams[sources[end]].group == group) end++;
        for (size_t s = begin; s < end; s++)
            if (sources[s] == w->index) found = 1;
        add_group(w, begin, end);
    }
    return found;
}

static int hears_any(const victim *w)
{
    for (size_t at = 0; at < w->size; at++)
        if (w->space->total[at] != 0) return 1;
    return 0;
}

/* Add the beam's other carriers, which share the wanted path, and divide by the wanted power. */
static void finish(const victim *w, int own_counts, double *out, int *blame)
{
    const bssfast_job *job = w->job;
    const workspace *space = w->space;
    const bssfast_carrier *carriers = w->plan->carriers;
    const int first = w->beam->first_carrier, end = first + w->beam->carrier_count;
    const size_t points = (size_t)w->beam->point_count;
    const double peak = 1 / per_transmitter_peak(w->beam);

    /* The wanted path's two gains become peak/G1 and G2/G1. */
    trace(&(hop){w->plan, job->shaped, w->index, w->index}, 1, space->like,
          (size_t)(space->opposite - space->like));
    for (size_t p = 0; p < points; p += LANES) {
        vec per_like = 1.0 / load(space->like + p);
        store(space->like + p, per_like * peak);
        store(space->opposite + p, load(space->opposite + p) * per_like);
    }

    for (int c = first; c < end; c++, out += points) {
        static const double like_share[POLARIZATIONS] = {1, 0, 0.5, 0.5};
        double like = 0, opposite = 0;
        for (int i = first; own_counts && i < end; i++) {
            const double power =
                carriers[i].eirp_w *
                job->coupling[(size_t)job->row[i] * job->columns + (size_t)job->column[c]];
            const double share = like_share[carriers[i].polarization ^ carriers[c].polarization];
            if (i == c) continue;
            like += power * share;
            opposite += power * (1 - share);
        }
        like *= own_counts;
        opposite *= own_counts;
        const double per_wanted = carriers[c].protection_ratio / carriers[c].eirp_w;
        for (size_t p = 0; p < points; p += LANES) {
            const size_t at = (size_t)(c - first) * w->width + (w->beam->uplink ? 0 : p);
            const size_t n = lanes_left(p, points);
            vec per_path = load(space->like + p);
            vec inner = mul_add(splat(opposite), load(space->opposite + p), splat(like));
            /* Spare lanes may spill into the next carrier's row, which is written later. */
            const int spills = (size_t)(end - c) * points - p >= LANES;
            store_some(out + p, mul_add(load(space->total + at), per_path, inner) * per_wanted,
                       spills ? LANES : n);
            if (!blame) continue;
            double names[LANES];
            store(names, pick(below(load(space->worst + at) * per_path, inner), splat(w->index),
                              load(space->worst_beam + at)));
            for (size_t k = 0; k < n; k++) *blame++ = (int)names[k];
        }
    }
}

static void loads(const bssfast_plan *plan, const bssfast_job *job, const workspace *space,
                  double *out, int *blame)
{
    span used[2];
    const size_t kinds = number_kinds(plan, job, space, used);
    memset(space->spectrum, 0, POLARIZATIONS * job->columns * sizeof(double));
    for (size_t s = 0; s < job->source_count; s++) weigh(plan, job, space, kinds, used, s);

    for (size_t k = 0; k < job->wanted_count; k++) {
        const bssfast_beam *beam = plan->beams + job->wanted[k];
        const size_t points = (size_t)beam->point_count, carriers = (size_t)beam->carrier_count;
        const size_t width = beam->uplink ? LANES : (points + LANES - 1) / LANES * LANES;
        /* Rows go in twos, so an odd last one has a spare beside it. */
        victim w = {.plan = plan,
                    .job = job,
                    .space = space,
                    .kinds = kinds,
                    .index = job->wanted[k],
                    .blaming = blame != NULL,
                    .beam = beam,
                    .width = width,
                    .size = width * (carriers + carriers % 2)};
        for (int c = 0; c < beam->carrier_count; c++)
            space->offset[c] = space->offset[c + 1] =
                WEIGHTS * space->number[kind_of(plan, job, beam->first_carrier + c)];
        clear(&w, space->total, 0);
        if (blame) {
            clear(&w, space->worst, 0);
            clear(&w, space->worst_beam, -1);
        }

        int own_counts = -add_sources(&w, 0, job->withdrawn);
        own_counts += add_sources(&w, job->withdrawn, job->source_count);
        flush(&w);
        if (own_counts || blame || hears_any(&w))
            finish(&w, own_counts, out, blame);
        else
            memset(out, 0, carriers * points * sizeof *out);
        out += carriers * points;
        if (blame) blame += carriers * points;
    }
}

static void paths(const bssfast_plan *plan, int satellite, int station,
                  const bssfast_shaped *shaped, bssfast_path *out)
{
    const int count = plan->beams[station].point_count;
    for (int first = 0; first < count; first += LANES) {
        double like[LANES], opposite[LANES], lane[7][LANES];
        batch b;
        trace_in_full(&(hop){plan, shaped, satellite, station}, first, like, opposite, &b);
        const vec members[7] = {b.satellite_x[0] * b.width_deg[0],
                                b.station_deg[0],
                                b.spread[0],
                                to_db(b.satellite_co[0]),
                                to_db(b.satellite_cross[0]),
                                to_db(b.station_co[0]),
                                to_db(b.station_cross[0])};
        memcpy(lane, members, sizeof lane);
        for (int p = 0; p < LANES && first + p < count; p++)
            out[first + p] = (bssfast_path){lane[0][p], lane[1][p], 1 / sqrt(lane[2][p]),
                                            lane[3][p], lane[4][p], lane[5][p],
                                            lane[6][p], like[p],    opposite[p]};
    }
}

static int vectors_of(const bssfast_plan *plan, bssfast_hop h)
{
    return (plan->beams[h.station_beam].point_count + LANES - 1) / LANES;
}

static void gains(const bssfast_plan *plan, const bssfast_hop *hops, size_t count,
                  const bssfast_shaped *shaped, double *out, size_t width)
{
    for (size_t first = 0, end = 0; first < count; first = end) {
        const int vectors = vectors_of(plan, hops[first]);
        hop queue[QUEUE];
        for (; end < count && end < first + QUEUE && vectors_of(plan, hops[end]) == vectors; end++)
            queue[end - first] =
                (hop){plan, shaped, hops[end].satellite_beam, hops[end].station_beam};
        trace(queue, (int)(end - first), out + 2 * first * width, width);
    }
}

const plan_kernels KERNELS = {loads, paths, gains};

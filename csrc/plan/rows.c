/* Checking and converting one row of a plan's tables. The ranges and the patterns are in rules.h. */
#include "rows.h"

#include <limits.h>
#include <string.h>

typedef struct number_rule {
    const char *member;
    size_t offset;
    int required;
    double low, high;
    const char *complaint;
} number_rule;

/* A builder fills in a pattern of zeros, and the antenna's peak gain. A parameter of 0 is not
 * given. It returns NULL, or what is wrong with the parameters. */
#define BUILDER_ARGUMENTS                                                                          \
    bssfast_pattern *p, double *peak_dbi, double peak_gain_dbi, double diameter_m,                 \
        double min_beamwidth_deg

typedef struct named_pattern {
    const char *name;
    int on_satellite;
    const char *(*build)(BUILDER_ARGUMENTS);
} named_pattern;

static double just_below(double x) { return nextafter(x, -HUGE_VAL); }

#include "rules.h"

#define LENGTH(array) (sizeof(array) / sizeof((array)[0]))

enum { MOST_ROWS = INT_MAX / 16 }; /* the kernel counts in int */

static void append(bssfast_result *result, const char *text)
{
    size_t length = strlen(result->message);
    while (*text && length + 1 < sizeof result->message) result->message[length++] = *text++;
    result->message[length] = 0;
}

static void append_number(bssfast_result *result, size_t number)
{
    const char digit[2] = {(char)('0' + number % 10), 0};
    if (number >= 10) append_number(result, number / 10);
    append(result, digit);
}

bssfast_status bssfast_fail(bssfast_result *result, bssfast_status status, size_t row,
                            const char *member, const char *complaint)
{
    static const char *const table[] = {"beams[", "carriers[", "test_points["};
    *result = (bssfast_result){.row = row, .member = member};
    if (status >= BSSFAST_BAD_BEAM && status <= BSSFAST_BAD_TEST_POINT) {
        append(result, table[status - BSSFAST_BAD_BEAM]);
        append_number(result, row);
        append(result, *member ? "]." : "] ");
    }
    append(result, member);
    append(result, *member ? " " : "");
    append(result, complaint);
    return status;
}

/* Returns the first rule that a row breaks, or NULL. */
static const number_rule *broken_rule(const void *row, const number_rule *rules, size_t count)
{
    for (const number_rule *rule = rules; rule < rules + count; rule++) {
        double value;
        memcpy(&value, (const char *)row + rule->offset, sizeof value);
        if (!rule->required && given(value) == 0) continue;
        if (!(value >= rule->low && value <= rule->high)) return rule;
    }
    return NULL;
}

/* `name` is in capitals. */
static int is_named(const char *text, const char *name)
{
    if (!text) return 0;
    for (; *name; text++, name++)
        if ((*text >= 'a' && *text <= 'z' ? *text - 'a' + 'A' : *text) != *name) return 0;
    return *text == 0;
}

/* Returns the place of a text among some names, or -1. */
static int place_among(const char *text, const char *const *names, size_t count)
{
    for (size_t k = 0; k < count; k++)
        if (is_named(text, names[k])) return (int)k;
    return -1;
}

static int sees(double satellite_deg, double lon_deg, double lat_deg)
{
    const double toward = cos(lat_deg * (PI / 180)) * cos((lon_deg - satellite_deg) * (PI / 180));
    return toward >= EARTH_KM / ORBIT_KM;
}

bssfast_status bssfast_read_settings(const bssfast_tables *tables, bssfast_result *result)
{
#define FAIL(member, complaint) bssfast_fail(result, BSSFAST_BAD_TABLES, 0, member, complaint)
    const char *const complaint = "must be an array of at least one row, and at most 134 million";
    if (!tables->beams || tables->beam_count - 1 >= MOST_ROWS) return FAIL("beams", complaint);
    if (!tables->carriers || tables->carrier_count - 1 >= MOST_ROWS)
        return FAIL("carriers", complaint);
    if (!tables->test_points || tables->test_point_count - 1 >= MOST_ROWS)
        return FAIL("test_points", complaint);

    const number_rule *rule = broken_rule(tables, TABLES_NUMBERS, LENGTH(TABLES_NUMBERS));
    if (rule && tables->arc_deg != HUGE_VAL) return FAIL(rule->member, rule->complaint);
    if (tables->method != BSSFAST_METHOD_MASK && tables->method != BSSFAST_METHOD_OVERLAP)
        return FAIL("method", "must be BSSFAST_METHOD_MASK or BSSFAST_METHOD_OVERLAP");
    if (!bssfast_isa_available(tables->isa))
        return bssfast_fail(result, BSSFAST_BAD_ISA, 0, "", bssfast_status_text(BSSFAST_BAD_ISA));
    return BSSFAST_OK;
#undef FAIL
}

/* Returns NULL, or what is wrong. */
static const char *build_pattern(const bssfast_beam_row *row, int on_satellite,
                                 bssfast_pattern *pattern, double *peak_dbi)
{
    const char *name = on_satellite ? row->satellite_pattern : row->station_pattern;
    for (const named_pattern *known = PATTERNS; known < PATTERNS + LENGTH(PATTERNS); known++) {
        if (known->on_satellite != on_satellite || !is_named(name, known->name)) continue;
        memset(pattern, 0, sizeof *pattern);
        const char *complaint =
            known->build(pattern, peak_dbi, given(row->station_gain_dbi),
                         given(row->station_diameter_m), given(row->min_beamwidth_deg));
        if (!complaint) bssfast_pattern_prepare(pattern);
        return complaint;
    }
    return on_satellite ? "must be one of " SATELLITE_PATTERNS : "must be one of " STATION_PATTERNS;
}

bssfast_status bssfast_read_beam(const bssfast_tables *tables, size_t row, bssfast_beam *beam,
                                 bssfast_pattern patterns[2], bssfast_result *result)
{
#define FAIL(member, complaint) bssfast_fail(result, BSSFAST_BAD_BEAM, row, member, complaint)
    static const char *const links[] = {"DOWN", "UP"};
    const bssfast_beam_row *b = tables->beams + row;
    const int link = place_among(b->link, links, LENGTH(links));
    if (link < 0) return FAIL("link", "must be up or down");
    const number_rule *rule = broken_rule(b, BEAM_NUMBERS, LENGTH(BEAM_NUMBERS));
    if (rule) return FAIL(rule->member, rule->complaint);
    if (!sees(b->longitude_deg, b->boresight_lon_deg, b->boresight_lat_deg))
        return FAIL("", "has a boresight that cannot see its satellite");

    double unused, station_dbi;
    const char *complaint = build_pattern(b, 1, patterns, &unused);
    if (complaint) return FAIL("satellite_pattern", complaint);
    complaint = build_pattern(b, 0, patterns + 1, &station_dbi);
    if (complaint) return FAIL("station_pattern", complaint);

    *beam = (bssfast_beam){
        .longitude_deg = b->longitude_deg,
        .boresight_lon_deg = b->boresight_lon_deg,
        .boresight_lat_deg = b->boresight_lat_deg,
        .major_deg = b->major_deg,
        .minor_deg = b->minor_deg,
        .orientation_deg = b->orientation_deg,
        .peak_gain_dbi = given(b->peak_gain_dbi),
        .station_gain_dbi = station_dbi,
        .pointing_error_deg = given(b->pointing_error_deg),
        .station_keeping_deg = given(b->station_keeping_deg),
        .uplink = link,
    };
    if (beam->peak_gain_dbi == 0)
        beam->peak_gain_dbi = ellipse_peak_gain_dbi(b->major_deg, b->minor_deg);
    return BSSFAST_OK;
#undef FAIL
}

/* Returns NULL, or what is wrong with a carrier's feeder. */
static const char *feeder_complaint(const bssfast_tables *tables, const bssfast_carrier_row *c,
                                    const bssfast_beam *beams)
{
    if (!c->has_feeder) return c->feeder ? "is given without has_feeder" : NULL;
    if (beams[c->beam].uplink) return "is given for a carrier that is itself on an uplink";
    if (c->feeder >= tables->carrier_count) return "is not a row of the carriers";
    /* A beam that is out of range is the fault of the feeder's own row. */
    const size_t beam = tables->carriers[c->feeder].beam;
    return beam < tables->beam_count && !beams[beam].uplink ? "is not an uplink carrier" : NULL;
}

bssfast_status bssfast_read_carrier(const bssfast_tables *tables, size_t row,
                                    const bssfast_beam *beams, bssfast_carrier *carrier,
                                    bssfast_channel *channel, bssfast_result *result)
{
#define FAIL(member, complaint) bssfast_fail(result, BSSFAST_BAD_CARRIER, row, member, complaint)
    static const char *const polarizations[] = {"H", "V", "CL", "CR"};
    const bssfast_carrier_row *c = tables->carriers + row;
    if (c->beam >= tables->beam_count) return FAIL("beam", "is not a row of the beams");
    const number_rule *rule = broken_rule(c, CARRIER_NUMBERS, LENGTH(CARRIER_NUMBERS));
    if (rule) return FAIL(rule->member, rule->complaint);
    if (c->eirp_dbw == 0) return FAIL("eirp_dbw", "is not given");
    if (c->protection_ratio_db == 0) return FAIL("protection_ratio_db", "is not given");
    const int polarization = place_among(c->polarization, polarizations, LENGTH(polarizations));
    if (polarization < 0) return FAIL("polarization", "must be H, V, CL or CR");
    const char *complaint = feeder_complaint(tables, c, beams);
    if (complaint) return FAIL("feeder", complaint);

    const int uplink = beams[c->beam].uplink;
    const double rate = given(c->symbol_rate_mbd);
    if (rate == 0 && given(c->bandwidth_mhz) == 0)
        return FAIL("symbol_rate_mbd", "is not given, and neither is bandwidth_mhz");
    if (rate != 0 && given(c->rolloff) == 0) return FAIL("rolloff", "is not given");
    double lobes[3] = {c->sidelobe1_db, c->sidelobe2_db, c->filter_db};
    const int are_left_out = lobes[0] == 0 && lobes[1] == 0 && given(lobes[2]) == 0;
    for (int k = 0; k < 3; k++) {
        if (are_left_out || isnan(lobes[k])) lobes[k] = SIDE_LOBES_BY_LINK[uplink][k];
    }
    if (lobes[0] == 0 || lobes[1] == 0)
        return FAIL(lobes[0] == 0 ? "sidelobe1_db" : "sidelobe2_db",
                    "is not given: give both side lobes, or neither and no filter_db");

    *carrier = (bssfast_carrier){.eirp_w = pow(10, c->eirp_dbw / 10),
                                 .protection_ratio = pow(10, c->protection_ratio_db / 10),
                                 .polarization = polarization};
    *channel = (bssfast_channel){.frequency_mhz = c->frequency_mhz,
                                 .bandwidth_mhz = given(c->bandwidth_mhz),
                                 .symbol_rate_mbd = rate,
                                 .rolloff = given(c->rolloff),
                                 .sidelobe1_db = lobes[0],
                                 .sidelobe2_db = lobes[1],
                                 .filter_db = lobes[2],
                                 .uplink = uplink};
    if (channel->bandwidth_mhz == 0) channel->bandwidth_mhz = rate * (1 + c->rolloff);
    return BSSFAST_OK;
#undef FAIL
}

bssfast_status bssfast_read_point(const bssfast_tables *tables, size_t row, bssfast_result *result)
{
#define FAIL(member, complaint) bssfast_fail(result, BSSFAST_BAD_TEST_POINT, row, member, complaint)
    const bssfast_point_row *p = tables->test_points + row;
    if (p->beam >= tables->beam_count) return FAIL("beam", "is not a row of the beams");
    const number_rule *rule = broken_rule(p, POINT_NUMBERS, LENGTH(POINT_NUMBERS));
    if (rule) return FAIL(rule->member, rule->complaint);
    if (!sees(tables->beams[p->beam].longitude_deg, p->lon_deg, p->lat_deg))
        return FAIL("", "cannot see its satellite");
    return BSSFAST_OK;
#undef FAIL
}

/* Two made-up networks, 6 degrees apart, each with a feeder link: C/I, EPM and OEPM as CSV. */
#include <bssfast.h>
#include <stdio.h>
#include <stdlib.h>

enum { WEST_DOWN, WEST_UP, EAST_DOWN, EAST_UP };

static const bssfast_beam_row beams[] = {
    [WEST_DOWN] = {.link = "down",
                   .longitude_deg = -7,
                   .boresight_lon_deg = 2.5,
                   .boresight_lat_deg = 46,
                   .major_deg = 2.2,
                   .minor_deg = 1.2,
                   .orientation_deg = 160,
                   .satellite_pattern = "R13TSS",
                   .station_pattern = "MODRES"},
    [WEST_UP] = {.link = "up",
                 .longitude_deg = -7,
                 .boresight_lon_deg = 2.5,
                 .boresight_lat_deg = 46,
                 .major_deg = 2.2,
                 .minor_deg = 1.2,
                 .orientation_deg = 160,
                 .satellite_pattern = "MODRSS",
                 .station_pattern = "MODTES"},
    [EAST_DOWN] = {.link = "down",
                   .longitude_deg = -1,
                   .boresight_lon_deg = 12.5,
                   .boresight_lat_deg = 42,
                   .major_deg = 2,
                   .minor_deg = 1,
                   .orientation_deg = 140,
                   .satellite_pattern = "MOD13FRTSS",
                   .station_pattern = "MODRES",
                   .station_diameter_m = 0.8},
    [EAST_UP] = {.link = "up",
                 .longitude_deg = -1,
                 .boresight_lon_deg = 12.5,
                 .boresight_lat_deg = 42,
                 .major_deg = 2,
                 .minor_deg = 1,
                 .orientation_deg = 140,
                 .satellite_pattern = "MODRSS",
                 .station_pattern = "MODTES"},
};

static const bssfast_carrier_row carriers[] = {
    {.beam = WEST_UP,
     .frequency_mhz = 17327.48,
     .polarization = "CL",
     .eirp_dbw = 84,
     .symbol_rate_mbd = 27.5,
     .rolloff = 0.2,
     .protection_ratio_db = 27},
    {.beam = EAST_UP,
     .frequency_mhz = 17346.66,
     .polarization = "CR",
     .eirp_dbw = 84,
     .symbol_rate_mbd = 27.5,
     .rolloff = 0.2,
     .protection_ratio_db = 27},
    {.beam = WEST_DOWN,
     .frequency_mhz = 11727.48,
     .polarization = "CR",
     .eirp_dbw = 59,
     .symbol_rate_mbd = 27.5,
     .rolloff = 0.2,
     .protection_ratio_db = 21,
     .has_feeder = 1,
     .feeder = 0},
    {.beam = EAST_DOWN,
     .frequency_mhz = 11746.66,
     .polarization = "CL",
     .eirp_dbw = 58,
     .symbol_rate_mbd = 27.5,
     .rolloff = 0.2,
     .protection_ratio_db = 21,
     .has_feeder = 1,
     .feeder = 1},
};

static const bssfast_point_row points[] = {
    {WEST_DOWN, -4.5, 48.4}, {WEST_DOWN, 7.3, 43.7},  {WEST_UP, 2.3, 48.9},
    {EAST_DOWN, 7.7, 45.1},  {EAST_DOWN, 15.1, 37.5}, {EAST_UP, 12.5, 41.9},
};

#define COUNT(array) (sizeof(array) / sizeof((array)[0]))

int main(void)
{
    const bssfast_tables tables = {.beams = beams,
                                   .beam_count = COUNT(beams),
                                   .carriers = carriers,
                                   .carrier_count = COUNT(carriers),
                                   .test_points = points,
                                   .test_point_count = COUNT(points),
                                   .arc_deg = 9,
                                   .method = BSSFAST_METHOD_MASK};
    const size_t bytes = bssfast_tables_memory(&tables);
    void *memory = malloc(bytes);
    bssfast_result result;
    const bssfast_status status = bssfast_tables_evaluate(&tables, memory, bytes, &result);
    if (status != BSSFAST_OK) fprintf(stderr, "%s\n", result.message);

    puts("carrier,test_point,ci_db,epm_db,oepm_db");
    for (size_t k = 0; k < result.count; k++) {
        const bssfast_margin_row *m = result.margins + k;
        printf("%zu,%zu,%.10f,%.10f,%.10f\n", m->carrier, m->test_point, m->ci_db, m->epm_db,
               m->oepm_db);
    }
    free(memory);
    return status != BSSFAST_OK;
}

/* From the rows of a plan's tables to the kernel's structs. Each function checks what it converts,
 * and after a fault has filled in the result. */
#ifndef BSSFAST_ROWS_H
#define BSSFAST_ROWS_H

#include "plan.h"

bssfast_status bssfast_read_settings(const bssfast_tables *tables, bssfast_result *result);

/* Sets all of the beam but its group, its patterns' numbers and its counts. `patterns` gets the
 * satellite's and the station's, prepared. */
bssfast_status bssfast_read_beam(const bssfast_tables *tables, size_t row, bssfast_beam *beam,
                                 bssfast_pattern patterns[2], bssfast_result *result);

/* These two need the beams, read. */
bssfast_status bssfast_read_carrier(const bssfast_tables *tables, size_t row,
                                    const bssfast_beam *beams, bssfast_carrier *carrier,
                                    bssfast_channel *channel, bssfast_result *result);
bssfast_status bssfast_read_point(const bssfast_tables *tables, size_t row, bssfast_result *result);

/* Fill in a result for a fault, and return its status. */
bssfast_status bssfast_fail(bssfast_result *result, bssfast_status status, size_t row,
                            const char *member, const char *complaint);

/* A member that has a default: 0 if it is not given. */
static inline double given(double value) { return isnan(value) ? 0 : value; }

#endif

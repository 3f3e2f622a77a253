/* Sums of interference, and protection margins (BO.1293-2, Annex 2).
 *
 * A sum is taken relative to its largest power, so nothing overflows and no small term is lost.
 */
#include <math.h>

#include "internal.h"

/* log(1 + x) for x >= -1/2. libm's log1p takes three times as long as this corrected log. */
static double log_1_plus(double x)
{
    const double sum = 1 + x;
    return log(sum) + (x - (sum - 1)) / sum;
}

/* How far a ratio lies above the lowest one. Equal infinities are 0 apart. */
static double excess_nepers(double ratio_db, double lowest_db)
{
    return ratio_db == lowest_db ? 0 : (ratio_db - lowest_db) / DB_PER_NEPER;
}

double bssfast_combine_db(double a_db, double b_db)
{
    const double lowest = a_db < b_db ? a_db : b_db;
    const double other = a_db < b_db ? b_db : a_db;
    return lowest - DB_PER_NEPER * log_1_plus(exp(-excess_nepers(other, lowest)));
}

double bssfast_remove_db(double a_db, double b_db)
{
    const double gap = excess_nepers(b_db, a_db);
    if (!(gap >= 0)) return (double)NAN;
    /* log(1 - exp(-gap)), each way where it keeps its digits. */
    const double left = gap < log(2) ? log(-expm1(-gap)) : log_1_plus(-exp(-gap));
    return a_db - DB_PER_NEPER * left;
}

double bssfast_sum_db(bssfast_column ratio_db, size_t count)
{
    double lowest = HUGE_VAL;
    size_t worst = 0;
    for (size_t k = 0; k < count; k++) {
        const double ratio = ratio_db.data[(ptrdiff_t)k * ratio_db.step];
        if (isnan(ratio)) return ratio;
        if (ratio >= lowest) continue;
        lowest = ratio;
        worst = k;
    }

    double rest = 0, lost = 0; /* Kahan's sum */
    for (size_t k = 0; k < count; k++) {
        if (k == worst) continue;
        const double ratio = ratio_db.data[(ptrdiff_t)k * ratio_db.step];
        const double term = exp(-excess_nepers(ratio, lowest)) - lost;
        const double sum = rest + term;
        lost = (sum - rest) - term;
        rest = sum;
    }
    return lowest - DB_PER_NEPER * log_1_plus(rest);
}

/* Section 3.2: PRdn = PRov + X, and PRup = PRov (-) PRdn. */
bssfast_link_ratios bssfast_split_protection_ratio(double overall_db, double x_db)
{
    if (!(isfinite(overall_db) && isfinite(x_db) && x_db > 0))
        return (bssfast_link_ratios){(double)NAN, (double)NAN};
    return (bssfast_link_ratios){.up_db = overall_db + bssfast_remove_db(0, x_db),
                                 .down_db = overall_db + x_db};
}

/* Section 3.3. */
bssfast_margins bssfast_protection_margins(double ci_up_db, double ci_down_db, double overall_db,
                                           double x_db)
{
    const bssfast_link_ratios required = bssfast_split_protection_ratio(overall_db, x_db);
    const double ci_overall_db = bssfast_combine_db(ci_up_db, ci_down_db);
    return (bssfast_margins){
        .ci_overall_db = ci_overall_db,
        .epm_up_db = ci_up_db - required.up_db,
        .epm_down_db = ci_down_db - required.down_db,
        .oepm_db = isnan(required.up_db) ? (double)NAN : ci_overall_db - overall_db,
    };
}

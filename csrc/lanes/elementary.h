/* Polynomials, and conversion to and from decibels, without libm. */
#ifndef BSSFAST_ELEMENTARY_H
#define BSSFAST_ELEMENTARY_H

#include <math.h>

#include "coefficients.h"
#include "lanes/lanes.h"

#define DB_PER_OCTAVE 3.010299956639812 /* 10 log10(2) */
#define FLOOR_DB (-3000.0)              /* anything weaker counts as nothing */
#define FLOOR_RATIO 1e-300

/* Adding this rounds a small number to an integer, and leaves that in the sum's lowest bits. */
#define ROUNDER 0x1.8p52

INLINE vec horner(const vec *coefficient, int count, vec x)
{
    vec sum = coefficient[count - 1];
    UNROLL
    for (int n = count - 2; n >= 0; n--) sum = mul_add(sum, x, coefficient[n]);
    return sum;
}

INLINE vec horner_fixed(const double *coefficient, int count, vec x)
{
    vec sum = splat(coefficient[count - 1]);
    UNROLL
    for (int n = count - 2; n >= 0; n--) sum = mul_add(sum, x, splat(coefficient[n]));
    return sum;
}

#define POLYNOMIAL(table, x) horner_fixed(table, COUNT(table), x)

/* 10 log10 of a finite ratio, to 2e-15 relative. NaN stays NaN. */
INLINE vec to_db(vec ratio)
{
    const uint64_t one = 0x3ff0000000000000, root_half = 0x3fe6a09e667f3bcd;
    const uint64_t fraction = 0x000fffffffffffff, two_to_52 = 0x4330000000000000;

    /* ratio = m 2^octaves, with m between 1/sqrt(2) and sqrt(2). */
    vbits shifted = to_bits(ratio) + (one - root_half);
    vec octaves = from_bits((shifted >> 52) | two_to_52) - (0x1p52 + 1023);
    vec m = from_bits((shifted & fraction) + root_half);
    vec s = (m - 1.0) / (m + 1.0);
    vec db = mul_add(s, POLYNOMIAL(DECIBEL, s * s), octaves * DB_PER_OCTAVE);
    return pick(at_most(splat(FLOOR_RATIO), ratio), db, ratio - HUGE_VAL);
}

/* 10^(db/10) for db up to 3000, to 2e-16 (2 + |db|/4) relative. NaN gives 0. */
INLINE vec from_db(vec db)
{
    vec octaves = db * (1 / DB_PER_OCTAVE);
    vec rounded = octaves + ROUNDER;
    vec m = POLYNOMIAL(EXP2, octaves - (rounded - ROUNDER));
    vec ratio = from_bits(to_bits(m) + (to_bits(rounded) << 52));
    return pick(at_most(splat(FLOOR_DB), db), ratio, splat(0));
}

#endif

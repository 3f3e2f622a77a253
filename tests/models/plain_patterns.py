"""The reference patterns as plain formulas, written apart from the library's tables.

Each returns the breaks, then the co-polar and the cross-polar gain in dBi.
"""

import numpy as np
from numpy import log10 as log


def pieces(x, *parts):
    """Take (condition, value, condition, value, ..., last value)."""
    return np.select(np.broadcast_arrays(x, *parts[:-1:2])[1:], parts[1:-1:2], parts[-1])


@np.errstate(all="ignore")
def satellite(name, phi, phi0, peak, narrowest=0.6):
    x, k = phi / phi0, narrowest / phi0
    x0, far_cross = (1 - k) / 2, -40 - 40 * log(abs(x - 1))

    def fast(plateau):
        return pieces(
            x,
            x <= 0.5,
            -12 * x**2,
            x <= 1.45 * k + x0,
            -12 * ((x - x0) / k) ** 2,
            x <= 1.45,
            plateau,
            -22 - 20 * log(x),
        )

    if name in ("R13TSS", "MOD13FRTSS"):
        co = pieces(x, x <= 1.58, -12 * x**2, x <= 3.16, -30, -17.5 - 25 * log(x))
        co = co if name == "R13TSS" else np.minimum(co, fast(-25.3))
        cross = np.where((x > 0.33) & (x <= 1.67), -33, far_cross)
    elif name in ("R123SS", "R123FR"):
        co = (
            np.where(x <= 1.45, -12 * x**2, -22 - 20 * log(x)) if name == "R123SS" else fast(-25.23)
        )
        cross = np.minimum(-30, co)
    else:
        co = np.where(x < 1.3, -12 * x**2, -17.5 - 25 * log(x))
        cross = np.where(x < 1.75, -35, far_cross)
        if name == "R13RSS":
            cross = pieces(x, x <= 0.5, -30 - 12 * x**2, x <= 1.67, -33, far_cross)
    breaks = [b * phi0 for b in (0.33, 0.5, 1.3, 1.45, 1.58, 1.67, 1.75, 3.16, 1.45 * k + x0)]
    return breaks, np.maximum(peak + co, 0), np.maximum(peak + cross, 0)


@np.errstate(all="ignore")
def station(name, phi):
    """With the plans' own dishes."""
    if name == "MODRES":
        return _modres(phi)
    if name in ("R13RES", "R2RES"):
        return _receiving(name, phi)
    if name == "R2TES":
        co = pieces(
            phi,
            phi < 0.1,
            57.4,
            phi < 0.32,
            36 - 20 * log(phi),
            phi < 0.54,
            51.3 - 53.2 * phi**2,
            np.maximum(29 - 25 * log(phi), -10),
        )
        cross = np.where(phi < 0.12, 27.4, np.maximum(9 - 20 * log(phi), -10))
        return [0.1, 0.12, 0.32, 0.54, 8.913, 36.308], np.minimum(co, 57.4), np.minimum(cross, 27.4)
    near, level, far, cap = (0.54, -28, 36.31, -35) if name == "MODTES" else (0.44, -25, 48, -30)
    co = pieces(
        phi,
        phi <= 0.1,
        0,
        phi <= 0.32,
        -21 - 20 * log(phi),
        phi <= near,
        -5.7 - 53.2 * phi**2,
        phi <= far,
        level - 25 * log(phi),
        -67,
    )
    return [0.1, 0.32, near, far], 57 + co, 57 + np.minimum(cap, co)


def _modres(phi, peak=35.5, r=0.6 * 12.1 / 0.299792458):
    g1, phi0 = 29 - 25 * log(95 / r), 2 / r * np.sqrt(3 / 0.0025)
    phim, phi1, back = (
        20 / r * np.sqrt(peak - g1),
        phi0 / 2 * np.sqrt(10.1875),
        np.where(phi < 70, -5, 0),
    )
    s = 21 - 25 * log(phi1) - (peak - 17)
    co = pieces(
        phi,
        phi < phim,
        peak - 0.0025 * (r * phi) ** 2,
        phi < 95 / r,
        g1,
        phi < 10**1.36,
        29 - 25 * log(phi),
        back,
    )
    cross = pieces(
        phi,
        phi < 0.25 * phi0, peak - 25,
        phi < 0.44 * phi0, peak - 25 + 8 * (phi - 0.25 * phi0) / (0.19 * phi0),
        phi < phi0, peak - 17,
        phi < phi1, peak - 17 + s * (phi - phi0) / (phi1 - phi0),
        phi < 10**1.04, 21 - 25 * log(phi),
        back,
    )  # fmt: skip
    return [phim, 95 / r, 10**1.36, 70, 0.25 * phi0, 0.44 * phi0, phi0, phi1, 10**1.04], co, cross


def _receiving(name, phi):
    phi0 = 2 if name == "R13RES" else 1.7
    x, peak = phi / phi0, 44.44 - 20 * log(phi0)
    if name == "R13RES":
        co = pieces(
            x,
            x <= 0.707,
            -12 * x**2,
            x <= 1.26,
            -9 - 20 * log(x),
            x <= 9.55,
            -8.5 - 25 * log(x),
            -33,
        )
        cross = pieces(x, x <= 1.4, -20, x <= 2, -30 - 25 * log(abs(x - 1)), -30)
    else:
        co = pieces(
            x,
            x <= 1.13, -12 * x**2,
            x <= 14.7, -14 - 25 * log(x),
            x <= 35, -43.2,
            x <= 45.1, -85.2 + 27.2 * log(x),
            x <= 70, -40.2,
            x <= 80, 55.2 - 51.7 * log(x),
            -43.2,
        )  # fmt: skip
        cross = pieces(x, x <= 1.28, -20, x <= 3.22, -17.3 - 25 * log(x), -30)
    co = np.where(x <= 0.25, 0, co)
    cross = pieces(x, x <= 0.25, -25, x <= 0.44, -30 - 40 * log(abs(x - 1)), cross)
    breaks = (0.25, 0.44, 0.707, 1.13, 1.26, 1.28, 1.4, 2, 3.22, 9.55, 14.7, 35, 45.1, 70, 80)
    return [b * phi0 for b in breaks], peak + co, peak + np.minimum(co, cross)


@np.errstate(all="ignore")
def dish(name, phi, peak, r):
    """The patterns without a cross-polar part."""
    envelope = 32 - 25 * log(phi)
    if name == "S.465-5":
        g1, start = (32, 1) if r > 100 else (-18 + 25 * log(r), 100 / r)
        side = np.where(phi < 47.86, envelope, -10)
    elif name == "S.580" and r >= 50:
        g1, start = (-21 + 25 * log(r), 100 / r) if r < 100 else (-1 + 15 * log(r), 15.85 * r**-0.6)
        side = pieces(
            phi, phi <= 19.95, 29 - 25 * log(phi), phi < 47.86, np.minimum(-3.5, envelope), -10
        )
    elif r > 100 or (r == 100 and name == "AP8"):
        g1, start, side = 2 + 15 * log(r), 15.85 * r**-0.6, np.where(phi < 48, envelope, -10)
    else:
        g1, start = 2 + 15 * log(r), 100 / r
        side = np.where(phi < 48, 52 - 10 * log(r) - 25 * log(phi), 10 - 10 * log(r))
    phim = 20 / r * np.sqrt(peak - g1)
    co = pieces(phi, phi < phim, peak - 0.0025 * (r * phi) ** 2, phi < start, g1, side)
    return [phim, start, 19.95, 26.303, 47.86, 48], co, None

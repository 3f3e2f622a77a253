"""Piecewise curves, the form in which standards give antenna patterns and limits."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple, TypeAlias

from bssfast._arguments.checks import Floats, Real
from bssfast._native import _ufuncs


class Piece(NamedTuple):
    """constant + linear·x + square·x² + log·log10|x − centre|, for x up to `until`."""

    until: Real
    closed: bool  # whether `until` itself belongs to the piece
    constant: Real
    linear: Real = 0.0
    square: Real = 0.0
    log: Real = 0.0
    centre: Real = 0.0
    on_skirt: bool = False  # x is the curve's second variable: see antennas.Antenna


Curve: TypeAlias = Sequence[Piece]


def upto(limit: Real, constant: Real = 0.0, **terms: Any) -> Piece:
    """Return a piece for x ≤ limit."""
    return Piece(limit, True, constant, **terms)


def below(limit: Real, constant: Real = 0.0, **terms: Any) -> Piece:
    """Return a piece for x < limit."""
    return Piece(limit, False, constant, **terms)


def beyond(constant: Real, **terms: Any) -> Piece:
    """Return a curve's last piece."""
    return Piece(math.inf, True, constant, **terms)


def evaluate(curve: Curve, x: Floats, skirt: Floats | None = None) -> Floats:
    """Return the value of the first piece that holds. NaN gives NaN."""
    return _ufuncs.curve_at(curve, x, x if skirt is None else skirt)

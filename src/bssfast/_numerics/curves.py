"""Piecewise curves, the form in which standards give antenna patterns and limits."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from bssfast._arguments.checks import Floats, Real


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
    result = np.asarray(np.nan)
    for piece in reversed(curve):
        at = skirt if piece.on_skirt and skirt is not None else x
        value = piece.constant
        if np.any(piece.linear) or np.any(piece.square):
            value = value + at * (piece.linear + at * piece.square)
        if np.any(piece.log):
            with np.errstate(divide="ignore", invalid="ignore"):
                value = value + piece.log * np.log10(np.abs(at - piece.centre))
        result = np.where(at <= piece.until if piece.closed else at < piece.until, value, result)
    return result

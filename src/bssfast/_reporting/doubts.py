"""Doubts: the warnings that could turn a verdict."""

from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import ArrayLike

from bssfast._reporting.wording import count_of, some_of


class Doubt(str):
    """A warning about something that could turn the verdict.

    It is text like any other warning, so it passes from a reader's `notes` into a result's
    `warnings` unchanged. The result's `doubts` picks it out again.
    """

    __slots__ = ()


def doubts_among(warnings: Iterable[str]) -> tuple[str, ...]:
    """Return the warnings that are doubts."""
    return tuple(line for line in warnings if isinstance(line, Doubt))


def about(subject: str, warning: str) -> str:
    """Say what a warning is about. A doubt stays one."""
    return type(warning)(f"{subject}: {warning}")


def doubt_if(condition: ArrayLike, wording: str) -> tuple[str, ...]:
    """Return a doubt if the condition holds anywhere, or else nothing."""
    return (Doubt(wording),) if np.any(condition) else ()


def doubt_for(found: ArrayLike, names: ArrayLike, noun: str, wording: str) -> tuple[str, ...]:
    """Return one doubt that counts and names the rows that are found, or else nothing."""
    rows: Sequence[str] = np.asarray(names)[np.asarray(found, dtype=bool)].tolist()
    distinct = list(dict.fromkeys(map(str, rows)))
    if not distinct:
        return ()
    return (Doubt(f"{count_of(len(distinct), noun)} {wording}: {some_of(distinct)}"),)

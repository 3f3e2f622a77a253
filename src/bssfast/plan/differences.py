"""What a whole plan proposes against an earlier one."""

import numpy as np
from numpy.typing import NDArray

from bssfast._columns.fields import given_or
from bssfast._numerics.grouping import places_by
from bssfast._reporting.wording import count_of
from bssfast.plan.completing import completed
from bssfast.plan.tables import Tables, as_pair

# Where the diagrams are compared themselves, and what a frequency already says.
_LABELS = ("contours", "channel", "raster")


def without_the_plan(proposal: Tables, plan: Tables) -> Tables:
    """Return a proposal as it is, unless it holds the whole plan: then only its new and changed beams.

    Otherwise every beam of the plan would count as replaced, and nobody could be affected.
    """
    if not np.isin(plan.beams["beam"], proposal.beams["beam"]).all():
        return proposal
    proposal = completed(proposal)
    if any(table.faults for table in proposal[:3]):
        return proposal
    unchanged = unchanged_beams(plan, proposal, plan.beams["beam"])
    if len(unchanged) in (0, len(proposal.beams)):
        return proposal
    note = f"the proposal repeats {count_of(len(unchanged), 'beam')} of the plan, taken as not proposed"
    beams, carriers, points = (
        table.chosen(np.flatnonzero(~np.isin(table["beam"], unchanged))) for table in proposal[:3]
    )
    return Tables(beams, carriers, points, (*proposal.notes, note))


def unchanged_beams(before: Tables, after: Tables, names: NDArray[np.str_]) -> list[str]:
    """Return those of these beams of which both say the same."""
    old = _by_beam(before, names)
    new = _by_beam(after, names)
    return [name for name in old if old[name] == new[name]]


def _by_beam(tables: Tables, names: NDArray[np.str_]) -> dict[str, list[object]]:
    """Return all that is said of each of these beams, in a form that can be compared."""
    beams, carriers, points = (
        table.chosen(np.flatnonzero(np.isin(table["beam"], names))) for table in tables[:3]
    )
    said: dict[str, list[object]] = {}
    for table in (beams, carriers, points):
        columns = [
            _comparable(values) for name, values in table.columns.items() if name not in _LABELS
        ]
        rows = list(zip(*columns, strict=True))
        for name, places in places_by(table["beam"].tolist()).items():
            said.setdefault(name, []).append(sorted(rows[place] for place in places))
    for row, diagrams in beams.diagrams.items():
        for diagram in filter(None, as_pair(diagrams)):
            lines = (*diagram.contours, *diagram.boresights)
            shape = [np.round(np.hstack(line), 5).tolist() for line in lines]
            said[beams["beam"][row]].append((shape, diagram.peak_gain_dbi))
    return said


def _comparable(values: np.ndarray) -> list[object]:
    """A workbook keeps 15 digits, and NaN equals nothing."""
    return list(
        values.tolist() if values.dtype.kind == "U" else given_or(values, np.inf).round(9).tolist()
    )

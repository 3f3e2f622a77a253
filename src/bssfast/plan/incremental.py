"""A plan's loads, kept up to date at the cost of only the paths that a change touches.

A change withdraws its old terms from each sum, and adds its new ones. Each sum carries a bound on
its rounding error, and is summed afresh when that grows, or when a dominant term goes.
"""

from typing import NamedTuple

import numpy as np

from bssfast._arguments.checks import Floats
from bssfast._native import _plan
from bssfast._numerics.grouping import Index, places_by
from bssfast.plan.changes import Change
from bssfast.plan.compiled import CompiledPlan
from bssfast.plan.layout import NO_BEAMS, Beams, beams_where, starts_of
from bssfast.plan.scheduler import Scheduler
from bssfast.plan.workers import Workers

# Relative errors. A kept sum stays within the tolerance, and a trial within that times the most
# shrinking: 1e-10, which is 4e-10 dB.
_STEP_ERROR = 4 * float(np.finfo(np.float64).eps)
_FRESH_ERROR = 4 * _STEP_ERROR
_TOLERANCE = 1e-12
_MOST_SHRINKING = 100.0


class Outcome(NamedTuple):
    """The loads that a change would bring, to its neighbours and to the changed beams."""

    change: Change
    neighbours: Beams
    their_loads: Floats
    own_loads: Floats


class Sums:
    """A copy of a plan's layout, with its loads. `outcome` only reads them, and `keep` alone writes."""

    def __init__(self, plan: CompiledPlan, scheduler: Scheduler, workers: Workers) -> None:
        self.loads = scheduler.loads(plan.every_beam, plan.every_beam, workers=workers)
        self.present = np.ones(len(plan.uplink), dtype=bool)
        self.scheduler = scheduler._replace(layout=plan.layout.excerpt(plan.every_beam))
        self._plan = plan
        self._workers = workers
        self._errors = _FRESH_ERROR * self.loads
        self._group: list[int] = plan.layout.beams["group"].tolist()
        self._members = places_by(self._group)
        self._own_pattern: dict[int, int] = {}  # of the beams whose station has been changed

    def outcome(self, change: Change) -> Outcome:
        """Work a change out, on an excerpt of the layout."""
        changed = change.beams.tolist()
        old = self.scheduler.layout.beams.take(change.beams)
        near = self.scheduler.within_arc(old) | self.scheduler.within_arc(change.records)
        near &= self.present
        near[change.beams] = False
        neighbours = beams_where(near)

        # A group's contribution is its strongest member's, so the whole group is exchanged.
        groups = dict.fromkeys(self._group[beam] for beam in changed)
        members = [beam for group in groups for beam in self._members[group] if self.present[beam]]
        staying = [beam for beam in members if beam not in changed]
        leaving = [beam for beam in members if beam in changed]

        draft, drafted = self._drafted(
            np.concatenate([neighbours, np.array(staying + leaving, dtype=np.intc)]), change
        )
        places = np.arange(drafted[0], dtype=np.intc)
        around = places[: len(neighbours)]
        before = places[len(neighbours) :]
        arriving = drafted[change.present]
        after = np.concatenate([before[: len(staying)], arriving])
        their_loads = draft.loads(around, after, withdrawn=before)
        own_loads = draft.loads(drafted, np.concatenate([around, arriving]))
        if len(arriving) < len(drafted):
            own_loads *= np.repeat(change.present, draft.layout.load_count[drafted])

        starts, sizes = self._places(neighbours)
        shrunk = _plan.add_change(self.loads, starts, sizes, their_loads, _MOST_SHRINKING)
        if shrunk.any():
            fresh = self._afresh(neighbours[shrunk], change)
            _plan.scatter(their_loads, starts_of(sizes)[shrunk], sizes[shrunk], fresh)
        return Outcome(change, neighbours, their_loads, own_loads)

    def keep(self, outcome: Outcome) -> None:
        """Make an outcome the present state."""
        change = outcome.change
        layout = self.scheduler.layout
        beam = int(change.beams[0])
        if change.station_pattern is not None and beam not in self._own_pattern:
            self._own_pattern[beam] = len(layout.patterns)
            # With new beams too, since a trial in another thread may still hold the old patterns.
            layout = layout.with_spare_pattern()._replace(beams=layout.beams.copy())
            self.scheduler = self.scheduler._replace(layout=layout)
        change.write(layout, change.beams, self._own_pattern.get(beam, -1))
        self.present[change.beams] = change.present

        self._store(change.beams, outcome.own_loads)
        starts, sizes = self._places(outcome.neighbours)
        worn = _plan.store_sums(
            self.loads, self._errors, starts, sizes, outcome.their_loads, _STEP_ERROR, _TOLERANCE
        )
        # The sums are right as they stand, so Ctrl-C in what follows does no harm.
        if worn.any():
            beams = outcome.neighbours[worn]
            self._store(
                beams,
                self.scheduler.loads(beams, beams_where(self.present), NO_BEAMS, self._workers),
            )

    def _drafted(self, others: Beams, change: Change) -> tuple[Scheduler, Beams]:
        """Return an excerpt with these beams as they are, and then the changed ones; and those's places."""
        layout = self.scheduler.layout.excerpt(np.concatenate([others, change.beams]))
        drafted = np.arange(len(others), len(layout.beams), dtype=np.intc)
        if change.station_pattern is not None:
            layout = layout.with_spare_pattern()
        change.write(layout, drafted, len(layout.patterns) - 1)
        return Scheduler(layout, self.scheduler.coupling, self.scheduler.arc_deg), drafted

    def _afresh(self, beams: Beams, change: Change) -> Floats:
        """Sum these beams' loads from all that is present after a change."""
        near = self.scheduler.within_arc(self.scheduler.layout.beams.take(beams)) & self.present
        near[change.beams] = False
        others = beams_where(near)
        draft, drafted = self._drafted(others, change)
        sources = np.concatenate([np.arange(len(others), dtype=np.intc), drafted[change.present]])
        return draft.loads(
            others.searchsorted(beams).astype(np.intc), sources, NO_BEAMS, self._workers
        )

    def _places(self, beams: Beams) -> tuple[Index, Index]:
        return self._plan.first_load.take(beams), self._plan.layout.load_count.take(beams)

    def _store(self, beams: Beams, fresh: Floats) -> None:
        starts, sizes = self._places(beams)
        _plan.scatter(self.loads, starts, sizes, fresh)
        _plan.scatter(self._errors, starts, sizes, _FRESH_ERROR * fresh)

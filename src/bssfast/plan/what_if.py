"""Changes to one network, at the cost of only the paths that they touch.

The sums are kept, and a change withdraws its old terms and adds its new ones. Each sum carries a
bound on its rounding error, and is summed afresh when that grows, or when a dominant term goes.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from bssfast import _plan
from bssfast._checks import Floats
from bssfast._errors import InputError
from bssfast.plan.checking import Index
from bssfast.plan.coupling import Lookup
from bssfast.plan.drafts import Change, Drafts
from bssfast.plan.engine import Engine
from bssfast.plan.model import Model
from bssfast.plan.packing import Beams, runs, starts_of
from bssfast.plan.results import PlanMargins, as_epm_db, margins_of

# Relative errors. A kept sum stays within the tolerance, and a trial within that times the most
# shrinking: 1e-10, which is 4e-10 dB.
_STEP_ERROR = 4 * float(np.finfo(np.float64).eps)
_FRESH_ERROR = 4 * _STEP_ERROR
_TOLERANCE, _MOST_SHRINKING = 1e-12, 100.0


@dataclass(frozen=True, eq=False)
class Trial:
    """The margins that a change would alter. Call `keep`, or just let it go."""

    _study: "WhatIf"
    _version: int
    _change: Change
    _neighbours: Beams
    _their_loads: Floats
    _own_loads: Floats

    @cached_property
    def epm_db(self) -> Floats:
        """The new EPM of each row in `rows`; +inf for a network that is taken out."""
        theirs = len(self._their_loads)
        epm = np.empty(theirs + len(self._own_loads))
        as_epm_db(self._their_loads, epm[:theirs])
        as_epm_db(self._own_loads, epm[theirs:])
        return epm

    @cached_property
    def rows(self) -> Index:
        """The rows of the full plan's result that the change can reach."""
        plan = self._study._plan
        carriers = plan._packed.carrier_row[
            plan._packed.slots(np.r_[self._neighbours, self._change.beams])
        ]
        return runs(plan._first_rows[carriers], plan._row_counts[carriers])

    @cached_property
    def own(self) -> NDArray[np.bool_]:
        """Which of those rows are the changed beams' own."""
        return np.repeat([False, True], [len(self._their_loads), len(self._own_loads)])

    def keep(self) -> None:
        """Make the change part of the study. Other trials from before it can then not be kept."""
        self._study._keep(self)


class WhatIf:
    """A plan with its margins kept up to date. `Plan.what_if` makes one. It serves one thread."""

    def __init__(self, plan: Model, engine: Engine, loads: Floats) -> None:
        self._plan, self._drafts, self._version = plan, Drafts(plan, engine), 0
        self._engine = Engine(
            self._drafts.packed, self._drafts.coupler, engine.arc_deg, engine.shapes
        )
        self._loads, self._errors = loads, _FRESH_ERROR * loads
        self._network = _networks(plan)
        self._group = self._drafts.packed.beams["group"].copy()
        self._group_of: list[int] = self._group.tolist()
        self._members = _members(self._group[: self._drafts.count])

    @property
    def epm_db(self) -> Floats:
        """The EPM of each row of the full plan, as things stand; +inf for what is taken out."""
        return as_epm_db(self._plan._in_row_order(self._loads))

    def change(
        self,
        beam: str,
        *,
        longitude_deg: float | None = None,
        present: bool | None = None,
        eirp_dbw: ArrayLike | None = None,
        frequency_mhz: ArrayLike | None = None,
        **ellipse: float,
    ) -> Trial:
        """Try new values, and leave the study as it is.

        `longitude_deg` and `present` apply to the beam's whole network: all beams that feeders tie
        to it. The rest is the beam's own: one value for each of its carriers (or one e.i.r.p. for
        all), `boresight_lon_deg`, `boresight_lat_deg`, `major_deg`, `minor_deg`, `orientation_deg`.
        """
        drafts, row = self._drafts, self._plan._row("beam", beam)
        whole = longitude_deg is not None or present is not None
        beams = np.array(
            list(dict.fromkeys([row, *(self._network[row] if whole else [])])), dtype=np.intc
        )
        change = drafts.checked(beams, longitude_deg, present, eirp_dbw, frequency_mhz, ellipse)
        shadows = drafts.write(change, draft=True)
        arriving = shadows[change.present]

        near = self._near(np.concatenate([beams, shadows]))
        near &= drafts.present
        near[beams] = False
        neighbours = near.nonzero()[0].astype(np.intc)
        around = self._by_group(neighbours, arriving)

        # A group's contribution is its strongest member's, so the whole group is exchanged.
        changed = beams.tolist()
        groups = sorted({self._group_of[b] for b in changed})
        kin = [b for group in groups for b in self._members[group] if drafts.present[b]]
        before = np.array(kin, dtype=np.intc)
        after = self._by_group(
            np.array([b for b in kin if b not in changed], dtype=np.intc), arriving
        )
        drafts.use_shared_table(neighbours, before, beams, retuning=change.off_raster)

        into_theirs, into_own = drafts.coupler.both_ways(
            drafts.packed, around, np.concatenate([before, shadows])
        )
        theirs = self._sum(
            neighbours, np.concatenate([before, after]), into_theirs, withdrawn=len(before)
        )
        own = self._sum(shadows, around, into_own)
        if not change.present.all():
            own *= np.repeat(change.present, drafts.packed.load_count[beams])

        starts, sizes = self._places(neighbours)
        if (shrunk := _plan.add_change(self._loads, starts, sizes, theirs, _MOST_SHRINKING)).any():
            _plan.scatter(
                theirs,
                starts_of(sizes)[shrunk],
                sizes[shrunk],
                self._afresh(neighbours[shrunk], change, arriving),
            )
        return Trial(self, self._version, change, neighbours, theirs, own)

    def tables(self) -> tuple[dict[str, Any], ...]:
        """Return the three tables as things stand, without what is taken out: `Plan(*tables)`."""
        return self._drafts.tables()

    def margins(self) -> PlanMargins:
        """Return the whole result as things stand, from the kept sums. Its `plan` is today's."""
        beams, carriers, points = self.tables()
        plan, coupler = (
            type(self._plan)(
                beams, carriers, points, self._plan.tables.notes, self._plan.tables.contours
            ),
            self._engine.coupler,
        )
        arc_deg = self._engine.arc_deg if self._engine.arc_deg < np.inf else None
        loads = self._loads[
            self._engine.packed.load_places(np.flatnonzero(self._drafts.present).astype(np.intc))
        ]
        return margins_of(plan, plan._engine(arc_deg, coupler.method, coupler.analogue_mask), loads)

    def _near(self, beams: Beams) -> NDArray[np.bool_]:
        return _plan.within_arc(
            self._engine.packed, beams, self._drafts.count, self._engine.arc_deg
        )

    def _by_group(self, *parts: Beams) -> Beams:
        beams = np.concatenate(parts)
        return beams[self._group[beams].argsort(kind="stable")]

    def _places(self, beams: Beams) -> tuple[Index, Index]:
        return self._engine.packed.first_load[beams], self._engine.packed.load_count[beams]

    def _sum(self, wanted: Beams, sources: Beams, coupling: Lookup, withdrawn: int = 0) -> Floats:
        return self._engine.loads(wanted, sources, coupling=coupling, withdrawn=withdrawn)[0]

    def _afresh(self, beams: Beams, draft: Change | None = None, *shadows: Beams) -> Floats:
        """Sum these beams' loads from all that is present, with a draft's shadows in its place."""
        near = self._near(beams) & self._drafts.present
        changed = [draft.beams] if draft else []
        near[changed] = False
        sources = near.nonzero()[0].astype(np.intc)
        self._drafts.use_shared_table(sources, *changed, retuning=bool(draft and draft.off_raster))
        return self._engine.loads(beams, self._by_group(sources, *shadows))[0]

    def _keep(self, trial: Trial) -> None:
        if trial._version != self._version:
            raise InputError(
                "the study has changed since this trial was made: try the change again"
            )
        self._version += 1
        self._store(self._drafts.write(trial._change, draft=False), trial._own_loads)
        places = self._places(trial._neighbours)
        worn = _plan.store_sums(
            self._loads, self._errors, *places, trial._their_loads, _STEP_ERROR, _TOLERANCE
        )
        if worn.any():
            self._store(trial._neighbours[worn], self._afresh(trial._neighbours[worn]))

    def _store(self, beams: Beams, fresh: Floats) -> None:
        _plan.scatter(self._loads, *self._places(beams), fresh)
        _plan.scatter(self._errors, *self._places(beams), _FRESH_ERROR * fresh)


def _members(labels: NDArray[Any]) -> dict[int, list[int]]:
    members: dict[int, list[int]] = {}
    for beam, label in enumerate(labels.tolist()):
        members.setdefault(label, []).append(beam)
    return members


def _networks(plan: Model) -> list[list[int]]:
    """Return for each beam all those that feeders tie it to, itself included."""
    links = plan._links
    down, up = (
        links.carrier_beam[links.feeder >= 0],
        links.carrier_beam[links.feeder[links.feeder >= 0]],
    )
    label = np.arange(len(links.uplink))
    while (label[down] != label[up]).any():
        np.minimum.at(label, down, label[up])
        np.minimum.at(label, up, label[down])
    members = _members(label)
    return [members[network] for network in label.tolist()]

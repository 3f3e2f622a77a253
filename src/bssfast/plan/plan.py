"""A plan, and the three things to ask of it."""

from concurrent.futures import Executor
from typing import Literal, TypeAlias

import numpy as np

from bssfast.plan import impact
from bssfast.plan.coupling import AnalogueMask
from bssfast.plan.engine import Progress
from bssfast.plan.impact import Impact
from bssfast.plan.model import Model
from bssfast.plan.proposal import Proposal
from bssfast.plan.results import PlanMargins, margins_of
from bssfast.plan.tables import PlanError, Tables
from bssfast.plan.what_if import WhatIf

Method: TypeAlias = Literal["mask", "overlap"]


class Plan(Model):
    """Beams, carriers and test points. Each table is a mapping of columns, such as a DataFrame.

    `contours` gives the ContourBeam for each text in that column of the beams.
    A plan with faults raises a PlanError that lists them all. docs/plans.md states the model.
    """

    def evaluate(
        self,
        arc_deg: float | None = None,
        method: Method = "mask",
        threads: int = 1,
        executor: Executor | None = None,
        *,
        analogue_mask: AnalogueMask | None = None,
        progress: Progress | None = None,
    ) -> PlanMargins:
        """Return C/I, EPM and OEPM for every carrier at every test point (BO.1293-2, Annex 2).

        `analogue_mask(offset_mhz, wanted_bandwidth_mhz, interferer_bandwidth_mhz)` gives I in dB for
        interferers without a symbol rate. `progress(done, total)` is called as jobs end.
        """
        engine = self._engine(arc_deg, method, analogue_mask)
        return margins_of(
            self, engine, engine.run(threads=threads, executor=executor, progress=progress)
        )

    def what_if(
        self,
        arc_deg: float | None = None,
        method: Method = "mask",
        threads: int = 1,
        *,
        analogue_mask: AnalogueMask | None = None,
    ) -> WhatIf:
        """Evaluate the plan once, and return a study in which to try changes."""
        engine = self._engine(arc_deg, method, analogue_mask)
        return WhatIf(self, engine, engine.run(threads=threads))

    def with_networks(self, proposal: "Plan | Tables") -> "Plan":
        """Return the plan with a proposal's beams added. Each replaces any beam of its name."""
        new = proposal.tables if isinstance(proposal, Plan) else proposal
        joined = (
            old.joined(~np.isin(old["beam"], new.beams["beam"]), more)
            for old, more in zip(self.tables[:3], new[:3], strict=True)
        )
        beams, carriers, test_points = joined
        contours = {**(self.tables.contours or {}), **(new.contours or {})}
        after = Plan(beams, carriers, test_points, self.tables.notes + new.notes, contours)
        for table in (new.carriers, new.test_points):
            if (strays := np.flatnonzero(~np.isin(table["beam"], new.beams["beam"]))).size:
                complaint = "is not among the proposal's beams: to change a beam, give all of it"
                raise PlanError(
                    [
                        f"{table.place(row)}: beam {str(table['beam'][row])!r} {complaint}"
                        for row in strays.tolist()
                    ]
                )
        return after

    def impact(
        self,
        proposal: "Plan | Tables",
        *,
        threshold_db: float = impact.THRESHOLD_DB,
        arc_deg: float = impact.ARC_DEG,
        method: Method = "overlap",
        threads: int = 1,
        analogue_mask: AnalogueMask | None = None,
        progress: Progress | None = None,
    ) -> Impact:
        """Return the carriers that a proposal affects (RR Appendices 30 and 30A, Regions 1 and 3).

        The defaults are those of Article 4, for which BO.1293-2 prescribes Annex 1's overlap.
        """
        threshold_db, arc_deg = (
            impact.THRESHOLD.one("threshold_db", threshold_db),
            impact.ARC.one("arc_deg", arc_deg),
        )
        names = (proposal.tables if isinstance(proposal, Plan) else proposal).beams["beam"]
        before, after = (
            plan.evaluate(arc_deg, method, threads, analogue_mask=analogue_mask, progress=progress)
            for plan in (self, self.with_networks(proposal))
        )
        return impact.assess(Proposal(before, after, names), threshold_db)

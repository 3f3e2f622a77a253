"""A plan's margins: by row, by beam, and one at a time with its causes."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bssfast import margins
from bssfast._checks import Floats
from bssfast._errors import InputError
from bssfast._fields import given_or
from bssfast._results import Columns, Tabular
from bssfast._wording import some_of
from bssfast.mask.carriers import EDITION
from bssfast.plan import remarks
from bssfast.plan.checking import Index
from bssfast.plan.engine import Engine, Progress
from bssfast.plan.explaining import Explanation, explain
from bssfast.plan.model import Model
from bssfast.plan.packing import runs


@np.errstate(divide="ignore")
def as_epm_db(loads: Floats, out: Floats | None = None) -> Floats:
    """Turn the C core's loads into margins."""
    epm = np.log10(loads, out=out)
    epm *= -10
    return epm


def worst_of_each(values: Floats, owner: Index) -> Index:
    """Return, for each owner that has any, the place of its least value. NaN comes last."""
    least = np.full(owner.max(initial=0) + 1, np.inf)
    np.fmin.at(least, owner, values)
    places = np.flatnonzero(
        ~(values > least[owner]) & ~(np.isnan(values) & (least[owner] < np.inf))
    )
    return places[np.unique(owner[places], return_index=True)[1]]


@dataclass(frozen=True, eq=False)
class PlanMargins(Tabular):
    """A row for each carrier, in the plan's order, and each test point of its beam."""

    ci_db: Floats
    epm_db: Floats
    oepm_db: Floats  # NaN without a feeder
    method: str
    assumptions: tuple[str, ...]
    warnings: tuple[str, ...]
    plan: Model = field(repr=False)
    _engine: Engine = field(repr=False)
    edition: str = EDITION

    @cached_property
    def carrier_index(self) -> Index:
        """Each row's place in the plan's carriers."""
        return np.repeat(np.arange(len(self.plan._row_counts)), self.plan._row_counts)

    @cached_property
    def beam_index(self) -> Index:
        """Each row's place in the plan's beams."""
        return self.plan._links.carrier_beam[self.carrier_index]

    @cached_property
    def point_index(self) -> Index:
        """Each row's place in the plan's test points."""
        packed = self.plan._packed
        return packed.point_row[
            runs(packed.first_point[self.plan._links.carrier_beam], self.plan._row_counts)
        ]

    @property
    def uplink(self) -> NDArray[np.bool_]:
        """Which rows are a feeder link's."""
        return self.plan._links.uplink[self.beam_index]

    @property
    def carrier(self) -> NDArray[np.object_]:
        """Each row's carrier."""
        return self.plan.carriers["carrier"].astype(object)[self.carrier_index]

    @property
    def test_point(self) -> NDArray[np.object_]:
        """Each row's test point."""
        return self.plan.test_points["test_point"].astype(object)[self.point_index]

    def worst_interferer(
        self, *, threads: int = 1, progress: Progress | None = None
    ) -> NDArray[np.object_]:
        """Return the beam that interferes most in each row, or "". The first call is a second pass."""
        if "_blame" not in vars(self):
            vars(self)["_blame"] = self.plan._in_row_order(
                self._engine.run(blaming=True, threads=threads, progress=progress)
            )
        return np.asarray(
            np.append(self.plan.beams["beam"], "").astype(object)[vars(self)["_blame"]]
        )

    def columns(self, rows: Any = slice(None)) -> Columns:
        """Return all rows, or some."""
        plan, carrier, beam = self.plan, self.carrier_index[rows], self.beam_index[rows]
        return {
            "carrier": plan.carriers["carrier"].astype(object)[carrier],
            "test_point": plan.test_points["test_point"].astype(object)[self.point_index[rows]],
            "ci_db": self.ci_db[rows],
            "epm_db": self.epm_db[rows],
            "oepm_db": self.oepm_db[rows],
            "beam": plan.beams["beam"].astype(object)[beam],
            "link": np.array(["down", "up"], dtype=object)[
                plan._links.uplink[beam].astype(np.intp)
            ],
            "frequency_mhz": plan.carriers["frequency_mhz"][carrier],
            "worst_interferer": self.worst_interferer()[rows],
        }

    def summary(self) -> Columns:
        """Return each beam's worst EPM, where it is and who causes it, and its worst OEPM."""
        columns = self.columns(worst_of_each(self.epm_db, self.beam_index))
        shown = ("beam", "link", "carrier", "test_point", "ci_db", "epm_db", "worst_interferer")
        return {name: columns[name] for name in shown} | {
            "worst_oepm_db": self.oepm_db[worst_of_each(self.oepm_db, self.beam_index)]
        }

    def explain(self, carrier: str, test_point: str | None = None) -> Explanation:
        """List a margin's interferers, the strongest first. The test point defaults to the worst."""
        row = self.plan._row("carrier", carrier)
        first, count = self.plan._first_rows[row], self.plan._row_counts[row]
        names = self.plan.test_points["test_point"][
            self.point_index[first : first + count]
        ].tolist()
        if test_point is not None and test_point not in names:
            raise InputError(
                f"the beam of {carrier!r} has no test point {test_point!r}; it has {some_of(names)}"
            )
        point = (
            int(self.epm_db[first : first + count].argmin())
            if test_point is None
            else names.index(test_point)
        )
        return replace(explain(self.plan, self._engine, row, point), warnings=self.warnings)


def margins_of(plan: Model, engine: Engine, loads: Floats) -> PlanMargins:
    """Derive C/I, EPM and OEPM (BO.1293-2, Annex 2, §§3.1 and 3.3). The loads are used up."""
    required, feeder = plan.carriers["protection_ratio_db"], plan._links.feeder
    epm = as_epm_db(plan._in_row_order(loads), out=loads)
    ci = plan._by_row(required)
    ci += epm
    oepm: Floats = np.broadcast_to(np.nan, len(epm))
    if (fed := feeder >= 0).any():
        worst_ci = np.minimum.reduceat(ci, plan._first_rows)
        overall = given_or(
            plan.carriers["overall_protection_ratio_db"],
            margins.combine_db(required, required[feeder]),
        )
        oepm = margins.combine_db(
            ci, plan._by_row(np.where(fed, worst_ci[feeder], np.nan))
        ) - plan._by_row(overall)
    return PlanMargins(
        ci,
        epm,
        oepm,
        engine.coupler.method,
        remarks.assumptions(plan, engine),
        remarks.warnings(plan, engine),
        plan,
        engine,
    )

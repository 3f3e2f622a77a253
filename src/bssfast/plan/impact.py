"""Who a proposal affects, by the rule of Regions 1 and 3 (RR Appendices 30 and 30A, Annex 1).

The rule is taken from the Rules of Procedure (2021), on Article 4 of both Appendices.
"""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from bssfast._arguments.checks import ROUNDING_DB, Floats, Range, fails
from bssfast._numerics.grouping import worst_of_each
from bssfast._reporting.doubts import doubt_if
from bssfast._reporting.tabular import Columns, Record
from bssfast._reporting.wording import Setting
from bssfast.plan import flux, proposal_doubts
from bssfast.plan.proposal import Proposal, peak_pfd_db
from bssfast.plan.results import PlanMargins, as_epm_db

ARC_DEG = flux.ARC_DEG
THRESHOLD_DB = 0.45
ARC = Range(0.001, ARC_DEG, "degrees", hint=lambda _: "the pfd mask ends there")
THRESHOLD = Range(0, 100, "dB")


@dataclass(frozen=True, eq=False)
class Impact(Record):
    """The affected carriers, each at the test point that ends furthest below what is allowed.

    Attributes
    ----------
    spacing_deg
        To the nearest proposed beam that overlaps the carrier.
    flux_excess_db
        The pfd over the mask. It is NaN on a feeder link, which has no mask.
    epm_before_db, epm_after_db
        Both without the beams that are grouped with the proposal.
    cut_db
        The cut in all the proposal's carriers on that link that clears this carrier.
    evaluations
        The whole plan, before and after.
    proposal
        A row for each proposed beam: its own worst margins, and its pfd against the hard limit.
    """

    administration: NDArray[np.str_]
    beam: NDArray[np.str_]
    link: NDArray[np.str_]
    carrier: NDArray[np.str_]
    test_point: NDArray[np.str_]
    spacing_deg: Floats
    flux_excess_db: Floats
    epm_before_db: Floats
    epm_after_db: Floats
    cut_db: Floats
    assumptions: tuple[str, ...]
    warnings: tuple[str, ...]
    evaluations: tuple[PlanMargins, PlanMargins]
    proposal: Columns = field(default_factory=dict)

    @property
    def administrations(self) -> list[str]:
        """The affected administrations. A beam without one stands for itself."""
        return sorted(
            set(np.where(self.administration == "", self.beam, self.administration).tolist())
        )

    @property
    def within_hard_limits(self) -> bool:
        """Whether every proposed beam keeps to its link's hard pfd limit."""
        return not fails(self.proposal["pfd_margin_db"]).any()

    @property
    def clear(self) -> bool:
        """Whether nobody is affected, and the hard limits are kept."""
        return self.within_hard_limits and not len(self.carrier)


def room(reference_db: Floats, others: Floats, threshold_db: float) -> Floats:
    """Return the load that a proposal may add to that of the others, in each row."""
    # With the rounding, since a threshold of 0 may leave no room at all.
    return np.asarray(10 ** ((ROUNDING_DB - _allowed_db(reference_db, threshold_db)) / 10) - others)


def _allowed_db(reference_db: Floats, threshold_db: float) -> Floats:
    return np.asarray(np.minimum(reference_db, 0) - threshold_db)


def assess(proposal: Proposal, threshold_db: float) -> Impact:
    """Apply the rule."""
    after = proposal.after
    plan = after.plan
    reference = as_epm_db(proposal.reference_loads())
    others, own = proposal.loads_after()
    epm = as_epm_db(others + own)
    allowed = _allowed_db(reference, threshold_db)

    carrier = after.carrier_index[: len(reference)]
    spacing, excess = proposal.exposure()
    at_stake = np.isfinite(spacing) & ~(excess <= ROUNDING_DB)
    rows = np.flatnonzero((own > room(reference, others, threshold_db)) & at_stake[carrier])
    # On a feeder link, several points lose the same. Of those, the one with the lowest EPM is named.
    rows = rows[epm[rows].argsort(kind="stable")]
    worst = rows[worst_of_each((epm[rows] - allowed[rows]).round(9), carrier[rows])]
    affected = carrier[worst]
    beam = after.beam_index[worst]

    # A cut uses half the rounding, so that it surely clears.
    cuts = 10 * np.log10(own[rows] / room(reference, others, threshold_db - ROUNDING_DB / 2)[rows])
    return Impact(
        administration=plan.beams["administration"][beam],
        beam=plan.beams["beam"][beam],
        link=np.where(after.uplink[worst], "up", "down"),
        carrier=plan.carriers["carrier"][affected],
        test_point=plan.test_points["test_point"][after.point_index[worst]],
        spacing_deg=spacing[affected],
        flux_excess_db=excess[affected],
        epm_before_db=reference[worst],
        epm_after_db=epm[worst],
        cut_db=np.fmin(cuts[worst_of_each(-cuts, carrier[rows])], excess[affected]),
        assumptions=(_rule(proposal.arc_deg, threshold_db), *after.assumptions),
        warnings=(
            *after.warnings,
            *proposal_doubts.warnings(proposal),
            *_departures(proposal, threshold_db),
        ),
        evaluations=(proposal.before, after),
        proposal=_own_standing(proposal),
    )


def _rule(arc_deg: float, threshold_db: float) -> str:
    return Setting(
        f"a carrier is affected if it is nearer than {arc_deg:g}°, overlaps in frequency, gets a pfd over "
        f"the mask (downlinks), and its EPM ends below {0 - threshold_db:g} dB; an EPM that was negative "
        f"before may fall by {threshold_db:g} dB",
        "--threshold",
    )


def _departures(proposal: Proposal, threshold_db: float) -> tuple[str, ...]:
    chosen = {
        "the method of Annex 1": proposal.after.method != "overlap",
        f"an arc of {ARC_DEG:g}°": proposal.arc_deg != ARC_DEG,
        f"a threshold of {THRESHOLD_DB:g} dB": threshold_db != THRESHOLD_DB,
    }
    prescribed = [wording for wording, departs in chosen.items() if departs]
    return doubt_if(
        bool(prescribed),
        f"this is not the examination of Article 4, which takes {' and '.join(prescribed)}",
    )


def _own_standing(proposal: Proposal) -> Columns:
    """Return each proposed beam's worst margins, and its pfd against the hard limit."""
    summary = proposal.after.summary()
    peaks = peak_pfd_db(proposal.after.plan.compiled, np.flatnonzero(proposal.proposed))
    own = np.isin(summary["beam"], list(peaks))
    columns = {name: values[own] for name, values in summary.items()}
    pfd = np.array([peaks[name] for name in columns["beam"]])
    limit = np.array([flux.HARD_LIMIT_DBW_M2[link] for link in columns["link"]])
    return columns | {"pfd_dbw_m2": pfd, "hard_limit_dbw_m2": limit, "pfd_margin_db": limit - pfd}

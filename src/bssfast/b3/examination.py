"""The examination under No. 11.32A, from beams to findings (Rules of Procedure, B3)."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bssfast import geometry
from bssfast._arguments.checks import Floats, fails
from bssfast._arguments.errors import ArgumentError, InputError
from bssfast._numerics.grouping import places_by
from bssfast._reporting.doubts import doubt_for
from bssfast._reporting.tabular import Columns, Tabular
from bssfast._reporting.wording import count_of
from bssfast.b3 import assumptions, pairing, sums
from bssfast.b3.criteria import carrier_to_noise_db
from bssfast.b3.factors import equivalent_bandwidth_mhz
from bssfast.b3.findings import Findings, assess
from bssfast.b3.pairing import Entry, Pair
from bssfast.b3.paths import Paths, Places
from bssfast.b3.study import Study

_FAR_DB = 100.0  # more than a carrier's level changes over any area


@dataclass(frozen=True, eq=False)
class Examination(Tabular):
    """The test points, the link budgets and the findings, with an element for each pair.

    A finding includes the carriers that interfere together with the pair's own (§3.3).
    """

    budgets: Columns
    findings: Findings
    assumptions: tuple[str, ...]
    warnings: tuple[str, ...]
    pairs: tuple[Pair, ...] = field(repr=False)
    sums: Columns = field(default_factory=dict)  # single_entry_margin_db, carriers_summed, sum_db

    @property
    def favourable(self) -> bool:
        """Whether every pair meets its criterion."""
        return bool(self.findings.favourable.all())

    def worst_first(self) -> NDArray[np.intp]:
        """Return the rows by margin. Of carriers that are summed, the strongest comes first."""
        margin_db = np.asarray(self.findings.margin_db)
        return np.lexsort((self.sums.get("single_entry_margin_db", margin_db), margin_db.round(9)))

    def columns(self) -> Columns:
        """Return all the working."""
        return self.budgets | self.findings.columns() | self.sums


def examine(study: Study) -> Examination:
    """Examine each pair that can interfere, on both links and both ways (B3, §3 and Attachment 3)."""
    entries = pairing.entries(study)
    places = Places()
    found = _examine(study, entries, places, np.full(len(entries), -np.inf))
    margin_db = np.asarray(found.findings.margin_db)
    warnings = (
        *_gain_warnings(found),
        *assumptions.warnings(study, list(found.pairs), places),
        *found.findings.warnings,
        *_other_readings(study, entries, found),
    )

    # A wanted carrier that fills a transponder has several entries in a pair. The worst stands.
    rows = [min(some, key=margin_db.item) for some in places_by(found.pairs).values()]
    working: dict[str, Any] = {
        name: values[rows]
        for name, values in vars(found.findings).items()
        if isinstance(values, np.ndarray)
    }
    return Examination(
        budgets={name: values[rows] for name, values in found.budgets.items()},
        findings=replace(found.findings, **working),
        assumptions=assumptions.of_study(study, list(found.pairs)),
        warnings=warnings,
        pairs=tuple(found.pairs[row] for row in rows),
        sums={name: values[rows] for name, values in found.sums.items()},
    )


def _examine(study: Study, entries: list[Entry], places: Places, floors_db: Floats) -> Examination:
    """Return a row for each entry, without remarks."""
    pairs = [entry.pair for entry in entries]
    budgets = _budgets(entries, places, floors_db)
    alone = _assess(study, pairs, budgets)
    alone_db = np.asarray(alone.margin_db)
    load, carriers = sums.beam_sums(entries, alone_db)

    sum_db = np.zeros(len(entries))
    several = carriers > 1
    sum_db[several] = alone_db[several] + 10 * np.log10(load[several])
    together = replace(
        alone, adjusted_ci_db=alone.adjusted_ci_db - sum_db, margin_db=alone_db - sum_db
    )
    summed = {"single_entry_margin_db": alone_db, "carriers_summed": carriers, "sum_db": sum_db}
    return Examination(budgets, together, (), (), tuple(pairs), summed)


def _budgets(entries: list[Entry], places: Places, floors_db: Floats) -> Columns:
    """Return C, I and C/N at the test points (Attachment 1, §3)."""
    pairs = [entry.pair for entry in entries]
    traced = list(map(places.paths, pairs, floors_db.tolist()))
    paths = {
        name: np.array([each[k] for each in traced], dtype=bool if name == "held" else np.float64)
        for k, name in enumerate(Paths._fields)
    }
    frequency = np.array([entry.frequency_mhz for entry in entries])

    def received_dbw(power_dbw: list[float], path: str) -> Floats:
        satellite_dbi = paths[f"{path}_satellite_dbi"]
        loss_db = geometry.free_space_loss_db(paths[f"{path}_range_km"], frequency)
        level = power_dbw + satellite_dbi + paths[f"{path}_station_dbi"] - loss_db
        return np.where(np.isneginf(satellite_dbi), -np.inf, level)

    wanted = [pair.wanted for pair in pairs]
    interferers = [pair.interferer for pair in pairs]
    interfering_dbw = [carrier.power_dbw for carrier in interferers]
    carrier_dbw = received_dbw([carrier.power_dbw for carrier in wanted], "wanted")
    receivers = [c.beam if c.beam.link == "up" else c.station for c in wanted]
    cn_db = carrier_to_noise_db(
        carrier_dbw,
        np.array([receiver.noise_temperature_k for receiver in receivers], dtype=np.float64),
        [carrier.bandwidth_mhz for carrier in wanted],
    )
    equivalent_mhz = equivalent_bandwidth_mhz(
        interfering_dbw, [carrier.density_dbw_hz for carrier in interferers]
    )
    return {
        "link": np.array([carrier.beam.link for carrier in wanted], dtype=np.str_),
        "scenario": np.array([pair.scenario for pair in pairs], dtype=np.str_),
        "wanted": np.array([pair.names[0] for pair in pairs], dtype=np.str_),
        "interferer": np.array([pair.names[1] for pair in pairs], dtype=np.str_),
        "offset_mhz": np.array([entry.offset_mhz for entry in entries]),
        **paths,
        "carrier_dbw": carrier_dbw,
        "interference_dbw": received_dbw(interfering_dbw, "interfering"),
        "cn_calculated_db": np.asarray(cn_db),
        "equivalent_bandwidth_mhz": np.minimum(
            equivalent_mhz, [c.bandwidth_mhz for c in interferers]
        ),
    }


def _assess(study: Study, pairs: list[Pair], budgets: Columns) -> Findings:
    """Return the findings for single entries."""
    years = np.array([pair.wanted_network.received_year for pair in pairs], dtype=np.float64)
    try:
        return assess(
            [pair.wanted.designator for pair in pairs],
            [pair.interferer.designator for pair in pairs],
            budgets["carrier_dbw"] - budgets["interference_dbw"],
            offset_mhz=budgets["offset_mhz"],
            scenario=budgets["scenario"],
            cn_objective_db=np.array([p.wanted.cn_objective_db for p in pairs], dtype=np.float64),
            cn_calculated_db=budgets["cn_calculated_db"],
            equivalent_bandwidth_mhz=budgets["equivalent_bandwidth_mhz"],
            agreed_ci_db=[study.agreed_ci_db.get(pair.names, np.nan) for pair in pairs],
            received_before_2005=years < 2005,
            case_v_mask=study.case_v_mask,
            edition=study.edition,
            names=_labels(pairs),
        )
    except ArgumentError as error:
        label = _labels(pairs)[error.index[0]]
        raise InputError(f"{label}: {error.subject} {error.complaint}") from None


def _labels(pairs: Sequence[Pair]) -> NDArray[np.str_]:
    return np.array([f"{pair.names[1]} into {pair.names[0]}" for pair in pairs], dtype=np.str_)


def _gain_warnings(found: Examination) -> tuple[str, ...]:
    """Where a pattern says nothing, the gain is overstated. That can only spoil a finding."""
    held = found.budgets["held"]
    labels = _labels(found.pairs)
    dishes = [
        (p.interferer if p.wanted.beam.link == "up" else p.wanted).station for p in found.pairs
    ]
    in_main_lobe = found.budgets["topocentric_deg"] < [d.antenna.least_angle_deg for d in dishes]
    lines: tuple[str, ...] = ()
    if held.any():
        lines += (
            f"for {count_of(len(set(labels[held])), 'pair')}, marked 'held', "
            "a gain lies beyond the lowest contour and is held at its level",
        )
    return lines + doubt_for(
        (held | in_main_lobe) & ~found.findings.favourable,
        labels,
        "unfavourable pair",
        "with a gain that its pattern does not give, and that is taken at its highest",
    )


def _floors_db(study: Study, found: Examination) -> Floats:
    """Return the wanted gain less 20 log(range) below which a downlink's margin falls no further.

    A criterion that rests on the calculated C/N falls with the carrier, and rises up to the objective.
    """
    pairs = list(found.pairs)
    budgets = found.budgets

    def required_db(change_db: float) -> Floats:
        changed = {"cn_calculated_db": budgets["cn_calculated_db"] + change_db}
        return np.asarray(_assess(study, pairs, budgets | changed).required_ci_db)

    up_to_objective = required_db(_FAR_DB) - required_db(-_FAR_DB) - _FAR_DB
    gain = budgets["wanted_satellite_dbi"] - [pair.wanted.beam.peak_gain_dbi for pair in pairs]
    floor = gain - 20 * np.log10(budgets["wanted_range_km"]) + up_to_objective
    # Rounded, so that like carriers share one search.
    return np.where((budgets["link"] == "down") & ~np.isnan(floor), floor.round(2), -np.inf)


def _other_readings(study: Study, entries: list[Entry], found: Examination) -> tuple[str, ...]:
    """Return doubts about favourable pairs that a stricter reading of the text would fail."""
    labels = _labels(found.pairs)
    favourable = found.findings.favourable
    elsewhere = _examine(study, entries, Places(weight=1.0), _floors_db(study, found))

    # Where one pair fails already, the sum over the network adds no doubt about its wanted carrier.
    safe = ~np.isin(found.budgets["wanted"], found.budgets["wanted"][~favourable])
    loads = sums.network_loads(entries, found.sums["single_entry_margin_db"])
    return (
        *doubt_for(
            favourable & ~elsewhere.findings.favourable,
            labels,
            "favourable pair",
            "that would fail at the point of lowest margin, which is not Attachment 3's test point",
        ),
        *doubt_for(
            safe & fails(1 - loads),
            found.budgets["wanted"],
            "wanted carrier",
            "that would fail if a network's several beams, or its carriers that interleave or "
            "overlap only in part, were summed too",
        ),
    )

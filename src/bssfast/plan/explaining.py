"""One margin, interferer by interferer."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from bssfast import _plan, margins
from bssfast._results import Columns, Tabular
from bssfast.plan.engine import Engine
from bssfast.plan.model import Model

# By the exclusive-or of two polarisations' codes.
_BETA_DEG = np.array([0.0, 90.0, 45.0, 45.0])
_SHARE_OF_OPPOSITE = np.array([0.0, 1.0, 0.5, 0.5])
_PATH = [name for name in _plan.PATH.names or () if name not in ("like", "opposite")]


@dataclass(frozen=True, eq=False)
class Explanation(Tabular):
    """A margin, with a row for each carrier that gets through the mask.

    Angles and gains are nominal. `single_entry_ci_db` includes the tolerances, and `ci_db` the mask
    too. `counted` is false for a beam that a stronger one of its group displaces.
    """

    carrier: str
    test_point: str
    ci_db: float
    epm_db: float
    wanted_path: dict[str, float]
    interferers: Columns
    warnings: tuple[str, ...] = ()

    def columns(self) -> Columns:
        """Return the interferers, the strongest first."""
        return self.interferers


def explain(plan: Model, engine: Engine, carrier: int, point: int) -> Explanation:
    """Work out the margin of a carrier's row, at the given one of its beam's points."""
    packed, links = engine.packed, plan._links
    beam = int(links.carrier_beam[carrier])
    uplink, group = links.uplink[beam], packed.beams["group"]
    peak_dbi = packed.beams["station_gain_dbi" if uplink else "peak_gain_dbi"]
    sent_db = plan.carriers["eirp_dbw"] - peak_dbi[links.carrier_beam]
    own = engine.paths(beam, beam)[point]

    sources = engine.within_arc(beam) & (group != group[beam])
    sources[beam] = True
    others = np.flatnonzero(sources[links.carrier_beam] & (np.arange(len(sent_db)) != carrier))
    mask_db = engine.coupler.level_db(
        plan._described[:, np.full(len(others), carrier)], plan._described[:, others]
    )
    others, mask_db = others[mask_db > -np.inf], mask_db[mask_db > -np.inf]
    source, crossing = (
        links.carrier_beam[others],
        links.polarization[others] ^ links.polarization[carrier],
    )

    paths, station = np.empty(len(others), _plan.PATH), np.empty(len(others), dtype=np.intp)
    for other in np.unique(source).tolist():
        mine, at_theirs = source == other, uplink and other != beam
        found = engine.paths(beam, other) if at_theirs else engine.paths(other, beam)
        chosen = _gain(found, crossing[mine, None]).argmax(axis=1) if at_theirs else point
        paths[mine], station[mine] = (
            found[chosen],
            packed.first_point[other if at_theirs else beam] + chosen,
        )
    with np.errstate(divide="ignore"):
        single_db = (
            sent_db[carrier] - sent_db[others] + 10 * np.log10(own["like"] / _gain(paths, crossing))
        )
    ci_db = single_db - mask_db

    totals = np.bincount(source, 10 ** (-ci_db / 10), minlength=len(group))
    by_strength = np.argsort(-totals, kind="stable")
    counted = np.isin(source, by_strength[np.unique(group[by_strength], return_index=True)[1]])
    point_names = plan.test_points["test_point"][packed.point_row]
    columns = {
        "interferer": plan.carriers["carrier"][others],
        "beam": plan.beams["beam"][source],
        "station": point_names[station],
        "offset_mhz": plan.carriers["frequency_mhz"][others]
        - plan.carriers["frequency_mhz"][carrier],
        **{name: paths[name] for name in _PATH},
        "beta_deg": _BETA_DEG[crossing],
        "single_entry_ci_db": single_db,
        "mask_db": mask_db,
        "ci_db": ci_db,
        "counted": counted,
    }
    order = np.argsort(ci_db, kind="stable")[: np.isfinite(ci_db).sum()]
    total_db = float(margins.aggregate_db(ci_db[counted]))
    return Explanation(
        carrier=str(plan.carriers["carrier"][carrier]),
        test_point=str(point_names[packed.first_point[beam] + point]),
        ci_db=total_db,
        epm_db=total_db - float(plan.carriers["protection_ratio_db"][carrier]),
        wanted_path={name: float(own[name]) for name in _PATH},
        interferers={name: values[order] for name, values in columns.items()},
    )


def _gain(paths: Any, crossing: Any) -> Any:
    share = _SHARE_OF_OPPOSITE[crossing]
    return paths["like"] * (1 - share) + paths["opposite"] * share

"""What each command's --report shows, beside the verdict and the remarks."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from bssfast import plot
from bssfast._arguments.checks import Floats, fails
from bssfast._reporting.tabular import Columns

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from bssfast.b3 import Examination
    from bssfast.lineup import LineupMargins
    from bssfast.plan import Impact, PlanMargins

_MOST_INTERFERERS = 15


class Contents(NamedTuple):
    """A report's own part."""

    title: str
    figures: Mapping[str, "Figure"]  # by description
    tables: Mapping[str, Columns]  # by heading


def of_lineup(result: "LineupMargins") -> Contents:
    """Show a line-up's margins."""
    return Contents(
        "Protection margins of a line-up",
        {"Each carrier's margin against its frequency": plot.lineup_chart(result)},
        {"Carriers": _ordered(result.columns(), result.epm_db)}
        | _interferers(result.worst_interferer, result.epm_db),
    )


def of_plan(result: "PlanMargins") -> Contents:
    """Show a plan by its beams."""
    summary = result.summary()
    worst = np.fmin(summary["epm_db"], summary["worst_oepm_db"])
    return Contents(
        "Protection margins of a plan",
        {
            "A map of the test points by margin": plot.plan_map(result),
            "Each carrier's margin against its frequency": plot.channel_chart(result),
        },
        {"Beams, each at its worst carrier and test point": _ordered(summary, worst)}
        | _interferers(result.worst_interferer(), result.epm_db),
    )


def of_impact(found: "Impact") -> Contents:
    """Show the affected carriers, and the plan as it would be."""
    after = found.evaluations[1]
    rows = np.isin(after.plan.carriers["carrier"], found.carrier)[after.carrier_index]
    chart = {"Margins before and after": plot.impact_chart(found)} if rows.any() else {}
    return Contents(
        "Impact of a proposal",
        chart | {"A map of the plan with the proposal": plot.plan_map(after)},
        {"Affected carriers": _ordered(found.columns(), -found.cut_db)}
        | {"The proposal's own margins and pfd": found.proposal}
        | _interferers(after.worst_interferer()[rows], after.epm_db[rows]),
    )


def of_examination(result: "Examination", shown: list[str]) -> Contents:
    """Show the findings, the worst pair of each link, and all the working."""
    columns = result.columns()
    order = result.worst_first()
    maps = {
        f"The {link}link pair with the lowest margin": plot.examination_map(result, int(rows[0]))
        for link in ("down", "up")
        if len(rows := order[columns["link"][order] == link])
    }
    return Contents(
        "Examination by section B3 of the Rules of Procedure",
        maps,
        {"Pairs": {name: columns[name][order] for name in shown}}
        | _interferers(columns["interferer"][order], columns["margin_db"][order])
        | {"Working": {name: values[order] for name, values in columns.items()}},
    )


def _ordered(columns: Columns, key: Floats) -> Columns:
    order = np.argsort(key, kind="stable")
    return {name: values[order] for name, values in columns.items()}


def _interferers(names: NDArray[Any], margin_db: Floats) -> dict[str, Columns]:
    """Rank interferers by the lowest of the margins in which each is the strongest."""
    counted = margin_db < np.inf
    places: dict[str, int] = {}
    which = np.array(
        [places.setdefault(name, len(places)) for name in names[counted].tolist()], dtype=np.intp
    )
    least = np.full(len(places), np.inf)
    np.minimum.at(least, which, margin_db[counted])
    table: Columns = {
        "interferer": np.array(list(places), dtype=np.str_),
        "least_margin_db": least,
        "margins_where_strongest": np.bincount(which),
        "of_which_negative": np.bincount(which, fails(margin_db[counted])),
    }
    return {
        "Worst interferers": {
            name: values[:_MOST_INTERFERERS] for name, values in _ordered(table, least).items()
        }
    }

"""The report of a line-up."""

import numpy as np

from bssfast import plot
from bssfast.cli.reports.tables import ordered, picked, worst_interferers
from bssfast.io.writing.report import Contents
from bssfast.lineup import Lineup, LineupMargins
from bssfast.plot.figures import as_png


def of_lineup(lineup: Lineup, result: LineupMargins) -> Contents:
    """Show a line-up's margins."""
    columns = result.columns()
    names = "carrier frequency_mhz polarization ci_db epm_db worst_interferer worst_ci_db method"
    margins = picked(columns, names + " overlapping" * bool(result.overlapping.any()))
    given = ordered(picked(vars(lineup), "bandwidth_mhz eirp_dbw"), lineup.frequency_mhz)
    carriers = picked(
        columns | given,
        "carrier frequency_mhz polarization symbol_rate_mbd rolloff bandwidth_mhz eirp_dbw "
        "protection_ratio_db",
    )
    figures = {}
    if np.isfinite(result.epm_db).any():
        figures["Each carrier's margin against its frequency"] = as_png(plot.lineup_chart(result))
    return Contents(
        "Equivalent protection margins (EPM) of a line-up",
        figures,
        {"Margins": ordered(margins, result.epm_db)}
        | worst_interferers(result.worst_interferer, result.epm_db),
        {f"Carriers of {lineup.name}" if lineup.name else "Carriers": carriers},
    )

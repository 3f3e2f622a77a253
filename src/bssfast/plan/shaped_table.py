"""The table of contour gains that one job of the kernel reads."""

import numpy as np

from bssfast._native import _plan
from bssfast._numerics.grouping import Index
from bssfast.plan.contour_gains import gains_dbi
from bssfast.plan.coupling import Lookup
from bssfast.plan.layout import Beams, Layout, starts_of


def shaped_gains(layout: Layout, wanted: Beams, sources: Beams) -> Lookup | None:
    """Return a bssfast_shaped with the gains that a sum reads, and no others."""
    if not layout.shaped_beams:
        return None
    is_shaped = layout.shaped >= 0
    uplink = layout.beams["uplink"] != 0
    # A downlink's source reaches the wanted stations; an uplink's wanted beam hears the sources'.
    blocks = []
    for satellites, stations, on_link in ((sources, wanted, ~uplink), (wanted, sources, uplink)):
        satellites = satellites[(is_shaped & on_link)[satellites]]
        if len(satellites):
            blocks.append((satellites, stations[on_link[stations]]))

    # Beams that are needed only at their own points share the first row.
    row = np.minimum(layout.shaped, 0)
    if not blocks:
        return Lookup(layout.own_gains_dbi[:, None], row, layout.first_point.astype(np.intc))

    own = wanted[is_shaped[wanted]]
    listed = np.concatenate([own, *(stations for _, stations in blocks)])
    sizes = np.zeros(len(row), dtype=np.intp)
    sizes[listed] = layout.beams["point_count"][listed]
    column = starts_of(sizes).astype(np.intc)
    with_rows = np.concatenate([satellites for satellites, _ in blocks])
    row[with_rows] = 1 + np.arange(len(with_rows))
    table = np.empty((4, 1 + len(with_rows), sizes.sum()))

    def points(beams: Beams) -> tuple[Index, Index]:
        """Return where these beams' points are in the layout, and in the table."""
        count = sizes[beams]
        return _plan.runs(layout.first_point[beams], count), _plan.runs(column[beams], count)

    for satellites, stations in blocks:
        places, columns = points(stations)
        shapes = [layout.shaped_beams[number] for number in layout.shaped[satellites].tolist()]
        gains = gains_dbi(shapes, layout.lon_deg[places], layout.lat_deg[places])
        table[:, row[satellites, None], columns] = gains
    if len(own):
        places, columns = points(own)
        table[:, row[own].repeat(sizes[own]), columns] = layout.own_gains_dbi[:, places]
    return Lookup(table, row, column)

"""A real spectrum against Annex 3's lobes, and side lobes against the back-off."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from bssfast.mask import Carrier
from bssfast.plot.figures import BLUE, RED, new_figure
from bssfast.spectra import FittedSideLobes, SimulatedSideLobes, lobes, mask_difference

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def sidelobes_figure(sidelobes: FittedSideLobes, wanted: Carrier | None = None) -> "Figure":
    """Draw the spectrum with its fitted lobes, and the integrated mask with Annex 3's."""
    carrier = sidelobes.carrier
    offset, density = sidelobes.spectrum
    levels_db = np.array([sidelobes.second_db, sidelobes.first_db]) - sidelobes.filter_db
    heights = 10 ** (np.r_[levels_db, 0, levels_db[::-1]] / 10)
    bottom_db = max(levels_db.min() - 20, -120)

    figure = new_figure(10, 4.5)
    left, right = figure.subplots(1, 2)
    for values, style, colour, label in (
        (density, "-", BLUE, "The spectrum"),
        (heights @ lobes.shapes(offset, carrier), "--", RED, "Annex 3, fitted"),
    ):
        left.plot(
            offset,
            np.maximum(lobes.in_db(values), bottom_db - 99),
            style,
            c=colour,
            lw=1.3,
            label=label,
        )
    reach_mhz = 4 * carrier.symbol_rate_mbd
    left.set(xlim=(max(offset[0], -reach_mhz), min(offset[-1], reach_mhz)), ylim=(bottom_db, 5))
    left.set(xlabel="Offset from the carrier (MHz)", ylabel="Relative power density (dB)")

    masks = mask_difference(sidelobes, wanted)
    right.plot(masks.offset_mhz, masks.integrated_db, "-", c=BLUE, label="Integrated")
    right.plot(masks.offset_mhz, masks.fitted_db, "--", c=RED, label="Annex 3, fitted")
    at_mhz, difference_db = masks.greatest()
    right.axvline(at_mhz, c="0.4", ls=":", label=f"Greatest difference, {difference_db:+.1f} dB")
    right.set(xlabel="Frequency offset Δf (MHz)", ylabel="Relative interference I(Δf) (dB)")
    for axes in (left, right):
        axes.grid(alpha=0.3)
        axes.legend(fontsize=8, loc="lower center")
    figure.suptitle(
        f"{carrier.symbol_rate_mbd:g} MBd, roll-off {carrier.rolloff:g}: Ls1 {sidelobes.first_db:.1f} dB, "
        f"Ls2 {sidelobes.second_db:.1f} dB, X {sidelobes.filter_db:.1f} dB"
    )
    return figure


def backoff_chart(sweep: Sequence[SimulatedSideLobes]) -> "Figure":
    """Draw both side lobes, and the output back-off, against the input back-off."""
    sweep = sorted(sweep, key=lambda each: each.input_backoff_db)
    backoff_db = [each.input_backoff_db for each in sweep]
    figure = new_figure(10, 4.5)
    left, right = figure.subplots(1, 2)
    left.plot(backoff_db, [each.first_db for each in sweep], "o-", c=BLUE, label="Ls1")
    left.plot(backoff_db, [each.second_db for each in sweep], "s--", c=RED, label="Ls2")
    left.set(ylabel="Side lobe, before any filter (dB)")
    left.legend()
    right.plot(backoff_db, [each.output_backoff_db for each in sweep], "o-", c=BLUE)
    right.set(ylabel="Output back-off (dB)")
    for axes in (left, right):
        axes.set(xlabel="Input back-off (dB)")
        axes.grid(alpha=0.3)
    figure.suptitle("Side lobes against the back-off")
    return figure

"""What the maps show, and that a reader can tell a negative margin from a positive one."""

import matplotlib.colors
import numpy as np
import pytest
from support import EXAMPLES

from bssfast import InputError, beams, io, plot
from bssfast.plot import figures, maps

# The luminance of sRGB, and two extremes of colour blindness that see only the red or the green.
WEIGHTS = [(0.2126, 0.7152, 0.0722), (1, 0, 0), (0, 1, 0)]


def test_the_colours_jump_at_zero_in_grey_too():
    colours = figures.margin_colours(np.array([-10.0, 10.0]))
    scale = matplotlib.colors.Normalize(colours["vmin"], colours["vmax"])
    linear = colours["cmap"](scale([-10, -0.01, 0, 10]))[:, :3] ** 2.2
    _, just_below, just_above, _ = (linear @ np.transpose(WEIGHTS)) + 0.05
    assert (just_above / just_below > [4.5, 2, 4.5]).all()
    grey = linear @ WEIGHTS[0]
    assert grey[:2].max() < grey[2:].min() / 2


def legend(figure):
    return {text.get_text() for text in figure.legends[0].get_texts()}


def test_a_map_names_the_worst_point_and_picks_the_newcomer_out():
    found = io.read_plan(EXAMPLES / "plan").impact(io.read_proposal(EXAMPLES / "proposal"))
    before, after = found.evaluations
    figure = plot.plan_map(after, found.proposal["beam"])
    row = np.where(after.uplink, np.inf, after.epm_db).argmin()
    named = f"CHE-down at {after.test_point[row]}: {after.epm_db[row]:.2f} dB"
    assert any(text.get_text().startswith(named) for text in figure.axes[0].texts)
    only_after = legend(figure) - legend(plot.plan_map(before))
    assert only_after == {
        "Footprint of the proposal",
        "Footprint with a negative EPM",
        "Test point, negative EPM",
    }
    assert plot.plan_map(before, link="up").axes[0].get_title().startswith("Feeder links")
    with pytest.raises(InputError, match="no beam 'CHE-down'"):
        plot.plan_map(before, ["CHE-down"])


def test_a_map_has_inland_borders():
    axes = figures.new_figure().subplots()
    maps.Window([20, 30], [18, 26]).draw(axes)
    # Egypt, Libya and Sudan meet at 25°E, 22°N.
    assert np.nanmin(np.hypot(*(axes.lines[1].get_xydata() - [25, 22]).T)) < 0.05


def test_a_pfd_map_states_its_bandwidth():
    figure = plot.flux_map(beams.EllipticalBeam(92, 105, 33, 4, 3), 64, system="relay-telephony")
    assert figure.axes[0].get_title() == "Power flux-density (dB(W/m²) in 4 kHz)"


def test_letters_that_no_font_has_give_one_plain_warning():
    figure = figures.new_figure()
    figure.suptitle("\U00013000\U00013001")
    with pytest.warns(UserWarning, match="install a font") as caught:
        figures.as_png(figure)
    assert len(caught) == 1

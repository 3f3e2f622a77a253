"""Beams between their contours, in searches and in plans."""

from dataclasses import replace

import numpy as np
import pytest
import shapely
from support import EXAMPLES, assert_db

from bssfast import InputError, b3, geometry
from bssfast.areas import GRID, ServiceArea
from bssfast.beams import Contour, ContourBeam, EllipticalBeam
from bssfast.io import read_gxt, read_plan, write_gxt


def circle(level, lon, radius):
    turn = np.linspace(0, 2 * np.pi, 91)
    return Contour(level, lon + radius * np.cos(turn), radius * np.sin(turn))


def peak(level, lon):
    return Contour(level, np.array([lon]), np.array([0.0]))


@pytest.mark.parametrize(
    "ellipse",
    [
        (0, 10, 40, 2, 1, 30),
        (170, -178, -20, 4, 0.7, 110),  # across 180°
        (0, 30, 60, 3, 2, 0),  # open at the limb
        (0, 0, 0, 14, 10),
        (0, 10, 40, 3, 1.5, 30, "R123SS"),
    ],
)
def test_an_ellipse_is_recovered_from_contours_2_db_apart(ellipse):
    known = EllipticalBeam(*ellipse)
    beam, rng = ContourBeam.from_ellipse(known), np.random.default_rng(1)
    lon = (known.longitude_deg + rng.uniform(-80, 80, 400_000) + 180) % 360 - 180
    lat = rng.uniform(-80, 80, 400_000)
    expected, found = known.gain_db(lon, lat), beam.gain_db(lon, lat)
    lowest = min(contour.level_db for contour in beam.contours)
    inside, beyond = expected > lowest + 0.1, np.isfinite(expected) & (expected < lowest - 0.1)
    assert inside.sum() > 1000
    assert_db(found[inside], expected[inside], 0.1)
    assert (found[beyond] == lowest).all()
    assert beam.held(lon, lat)[beyond].all() and not beam.held(lon, lat)[inside].any()
    assert (np.isneginf(found) == (geometry.elevation_deg(known.longitude_deg, lon, lat) < 0)).all()


def test_two_peaks_an_island_and_a_hole():
    lines = [(-10, 0, 30), (-6, 0, 24), (-2, -12, 5), (-2, 12, 5), (-10, 0, 2), (-10, 45, 4)]
    beam = ContourBeam(0, tuple(circle(*line) for line in lines), (peak(0, -12), peak(-1, 12)))
    for level, lon, lat in beam.contours:
        assert_db(beam.gain_db(lon, lat), level, 1e-5)
    assert_db(beam.gain_db([-12, 12], 0), [0, -1], 1e-6)
    assert beam.held([0, 35, 45, 27], 0).tolist() == [True, True, False, False]

    lon, lat = np.random.default_rng(2).uniform(-55, 55, (2, 200_000))
    gain = beam.gain_db(lon, lat)
    for centre, near, far, low, high in [
        (-12, 0, 5, -2, 0),
        (12, 0, 5, -2, -1),
        (0, 24, 30, -10, -6),
        (45, 0, 4, -10, -6),
        (0, 30, 40, -10, -10),
    ]:
        radius = np.hypot(lon - centre, lat)
        within = gain[(near + 0.05 < radius) & (radius < far - 0.05)]
        assert low <= within.min() and within.max() <= high

    # Continuous: steps of 20 m change the gain by next to nothing.
    assert np.abs(np.diff(beam.gain_db(np.arange(-60, 60, 2e-4), 0.3))).max() < 0.005


def test_a_single_contour_without_a_boresight():
    known, lon = EllipticalBeam(0, 0, 0, 3, 2), np.arange(-30, 30)
    beam = ContourBeam(0, ContourBeam.from_ellipse(known, [-4]).contours)
    assert_db(beam.gain_db(lon, 1), np.maximum(known.gain_db(lon, 1), -4), 0.05)
    assert "no boresight" in beam.notes[0]


def test_a_beam_all_but_straight_down():
    assert np.isfinite(EllipticalBeam(0, 1e-320, 0, 4, 4).landmarks()).all()


def test_arrays_of_any_shape_and_nan():
    beam = ContourBeam(0, (circle(-4, 0, 10),))
    np.testing.assert_array_equal(
        beam.gain_db([[30], [np.nan], [170]], [0, 1]), [[-4, -4], [np.nan] * 2, [-np.inf] * 2]
    )
    assert beam.gain_db([], []).shape == (0,)


@pytest.mark.parametrize("seed", range(6))
def test_the_search_is_as_good_as_a_grid_ten_times_as_fine(seed):
    rng = np.random.default_rng(seed)
    shaped = read_gxt(EXAMPLES / "study/shaped.gxt").beam()
    # The last satellite's horizon cuts the area.
    other = EllipticalBeam(
        -68 if seed == 5 else 9, *rng.uniform([-8, 36, 0.8], [0, 48, 2]), 0.7, 40
    )
    wanted, other = (other, shaped) if seed % 2 else (shaped, other)
    turn = np.linspace(0, 2 * np.pi, 14)[:-1]
    ring = [2, 43] + rng.uniform(4, 12, (13, 1)) * np.c_[np.cos(turn), np.sin(turn)]
    area, outline = ServiceArea([[ring]]), shapely.Polygon(ring)

    grid = np.reshape(np.meshgrid(*np.linspace(ring.min(0), ring.max(0), 10 * GRID).T), (2, -1))
    edge = shapely.get_coordinates(shapely.segmentize(outline, 0.005)).T
    fine = np.c_[grid[:, shapely.contains_xy(outline, *grid)], edge]
    own, theirs = wanted.gain_db(*fine), other.gain_db(*fine)
    seen = np.isfinite(own + theirs)

    point = b3.downlink_test_point(area, wanted, other)
    assert outline.distance(shapely.Point(point)) < 1e-9
    assert_db(
        wanted.gain_db(*point) - other.gain_db(*point), (own[seen] - theirs[seen]).min(), 0.05
    )
    assert_db(
        wanted.gain_db(*b3.strongest_point(area, wanted, other.longitude_deg)),
        own[seen].max(),
        0.05,
    )
    assert_db(wanted.gain_db(*b3.weakest_point(area, wanted)), own[np.isfinite(own)].min(), 0.05)


BEAMS = "beam,link,longitude_deg,boresight_lon_deg,boresight_lat_deg,major_deg,minor_deg,orientation_deg,satellite_pattern,station_pattern,pointing_error_deg,contours\n"


@pytest.mark.parametrize("error_deg", [0, 0.1])
@pytest.mark.parametrize(("link", "patterns"), [("down", "R123SS,MODRES"), ("up", "R123SS,MODTES")])
def test_a_plan_with_contours_agrees_with_its_ellipses(write, tmp_path, link, patterns, error_deg):
    ellipses = {"a": (0, 10, 40, 2, 2, 0), "b": (6, 16, 42, 2.5, 2.5, 0)}
    write(
        "carrier,beam,frequency_mhz,polarization,eirp_dbw,symbol_rate_mbd,rolloff,protection_ratio_db\n"
        "a1,a,12000,H,60,27.5,0.35,21\nb1,b,12005,H,58,27.5,0.35,21\n",
        "carriers.csv",
    )
    write(
        "beam,test_point,lon_deg,lat_deg\na,P,8,42\na,Q,13,38\nb,P,19,44\nb,Q,14,45\n",
        "test_points.csv",
    )
    rows = [
        f"{name},{link},{','.join(map(str, e))},{patterns},{error_deg},\n"
        for name, e in ellipses.items()
    ]
    write(BEAMS + "".join(rows), "beams.csv")
    expected = read_plan(tmp_path).evaluate()

    for name, ellipse in ellipses.items():
        write_gxt(tmp_path / f"{name}.gxt", EllipticalBeam(*ellipse, "R123SS"))
    rows = [
        f"{n},{link},{e[0]},,,,,,,{patterns[7:]},{error_deg},{n}.gxt\n" for n, e in ellipses.items()
    ]
    write(BEAMS + "".join(rows), "beams.csv")
    plan = read_plan(tmp_path)
    assert_db(plan.evaluate().ci_db, expected.ci_db, 0.1)
    assert_db(plan.evaluate().explain("a1").ci_db, expected.explain("a1").ci_db, 0.1)

    study = plan.what_if()
    study.change("b", eirp_dbw=55).keep()
    assert_db(study.margins().ci_db - plan.evaluate().ci_db, [3, 3, -3, -3])
    with pytest.raises(InputError, match="contours"):
        study.change("b", longitude_deg=20)

    write(BEAMS + "".join(rows).replace(f"b,{link},6", f"b,{link},9"), "beams.csv")
    with pytest.raises(InputError, match="line 3: the contours are for a satellite at 6°, not 9°"):
        read_plan(tmp_path)


def test_a_plan_says_when_a_gain_is_held(write, tmp_path, command):
    write(
        "carrier,beam,frequency_mhz,polarization,eirp_dbw,symbol_rate_mbd,rolloff,protection_ratio_db\n"
        "a1,a,12000,H,60,27.5,0.35,21\nb1,b,12005,H,58,27.5,0.35,21\n",
        "carriers.csv",
    )
    write("beam,test_point,lon_deg,lat_deg\na,P,3,45\nb,P,20,-20\n", "test_points.csv")
    shaped = EXAMPLES / "study/shaped.gxt"
    write(
        BEAMS + f"a,down,5,,,,,,,MODRES,0,{shaped}\nb,down,8,20,-20,2,2,0,R123SS,MODRES,0,\n",
        "beams.csv",
    )
    status, _, remarks = command("plan", tmp_path, "--map", tmp_path / "map.png")
    assert status == 0
    assert "lowest contour" in remarks


def test_named_and_cross_polar_diagrams_and_an_impact(write, tmp_path):
    def network(folder, name, longitude, polarization, contours):
        write(
            "carrier,beam,frequency_mhz,polarization,eirp_dbw,symbol_rate_mbd,rolloff,protection_ratio_db\n"
            f"{name}1,{name},12000,{polarization},60,27.5,0.35,45\n",
            f"{folder}/carriers.csv",
        )
        write(f"beam,test_point,lon_deg,lat_deg\n{name},P,12,41\n", f"{folder}/test_points.csv")
        write(
            BEAMS + f"{name},down,{longitude},10,40,2,2,0,R123SS,MODRES,0,{contours}\n",
            f"{folder}/beams.csv",
        )
        return read_plan(tmp_path / folder)

    ellipse = EllipticalBeam(3, 10, 40, 2, 2, 0, "R123SS")
    co = ContourBeam.from_ellipse(ellipse, name="B")
    cross = replace(co, cross_polar=True, peak_gain_dbi=co.peak_gain_dbi - 25)
    write_gxt(
        tmp_path / "two.gxt",
        [ContourBeam.from_ellipse(EllipticalBeam(3, 30, 0, 1, 1), name="A"), co, cross],
    )
    plan = network("old", "a", 0, "H", "")
    expected, found = (
        plan.impact(network("new", "b", 3, "H", name)) for name in ("", "../two.gxt#B")
    )
    assert found.carrier.tolist() == ["a1"]
    for name in ("flux_excess_db", "epm_after_db", "cut_db"):
        assert_db(getattr(found, name), getattr(expected, name), 0.1)
    why = found.evaluations[1].explain("a1").columns()
    assert_db(why["satellite_co_dbi"] - why["satellite_cross_dbi"], 25, 1e-6)
    with pytest.raises(InputError, match="it holds 'A', 'B', so add #NAME"):
        network("new", "b", 3, "H", "../two.gxt")

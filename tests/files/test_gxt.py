"""GXT and GeoJSON files."""

import json
import re

import numpy as np
import pytest
import shapely
from builders import AREA, gxt
from support import SAMPLES, assert_db, needs_samples

from bssfast import InputError
from bssfast.areas import ServiceArea
from bssfast.beams import ContourBeam, EllipticalBeam
from bssfast.io import read_gxt, read_service_area, write_geojson, write_gxt


@pytest.mark.parametrize(
    ("text", "peak"),
    [
        (gxt(), None),
        (gxt(35), 35),
        (gxt(35, 33, 29), 35),
        (gxt().upper(), None),
        (gxt().replace("\n", "\r\n\r\n").replace("=", " =  ").replace(";", " ; "), None),
        (re.sub(r"P(\d)", lambda m: f"p{int(m[1]) - 1}", gxt()), None),
        (gxt().replace("n_bore=1", "n_bore=0").replace("[B1]\ngain=0\np=10;0\n", ""), None),
        (gxt().replace("n_diag=1", "n_diag=2") + AREA, None),
        (gxt(inner="−2,0"), None),
        *((gxt().encode(name), None) for name in ("utf-8-sig", "utf-16", "cp1252", "gb18030")),
    ],
    ids=lambda _: "",
)
def test_the_same_beam_written_another_way(write, text, peak):
    read = read_gxt(write(text))
    assert (read.satellite.lower(), read.longitude_deg, read.beam().peak_gain_dbi) == (
        "télé",
        10,
        peak,
    )
    assert_db(read.beam().gain_db([10, 15, 22, 50], [0, 5, 12, 0]), [0, -2, -6, -6], 1e-5)


def test_a_service_area(write):
    area = read_service_area(write(gxt().replace("n_diag=1", "n_diag=2") + AREA))
    assert area.points.tolist() == [[7, 8]]
    assert area.contains([1, 3], [1, 3]).tolist() == [True, False]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("n_cont=2", "n_cont=7", "line 11: .*declares 7 contours and holds 2"),
        ("P5=5;-5\n", "", "line 25: .*declares 5 points and holds 4"),
        ("n_diag=1", "n_diag=2", "line 5: .*declares 2 diagrams and holds 1"),
        ("P2=15;-5", "P2=15;-95", "line 27: p2's latitude"),
        ("P2=15;-5", "P2=15", "line 27: .*longitude;latitude"),
        ("P2=15;-5", "P2=-170;-5", "line 27: .*out of sight"),
        ("P2=15;-5", "P1=15;-5", "line 27: a second p1"),
        ("P2=15;-5", "P9=15;-5", "line 23: .*without a gap"),
        ("gain=-2", "gain=nan", "line 24: gain = 'nan' is not a number"),
        ("gain=-2", "gain=2", "line 23: .*above every boresight"),
        ("long_nom=10\n", "", "line 1: .*no long_nom"),
        ("emi_rcp=E", "emi_rcp=T", "line 8: .*E or R"),
        ("[GeoMain]", "a,b", "line 1: .*is this a GXT file"),
    ],
)
def test_a_fault_is_named_with_its_line(write, old, new, message):
    with pytest.raises(InputError, match=f"input.*{message}"):
        read_gxt(write(gxt().replace(old, new)))


def test_an_ellipse_is_written_and_read_back(tmp_path):
    ellipse, path = EllipticalBeam(170, -178, -20, 4, 1.2, 110), tmp_path / "beam.gxt"
    area = ServiceArea([[[(175, -25), (-170, -25), (-170, -15)]]], np.array([[178.0, -18]]))
    write_gxt(path, ellipse, [area], satellite="S")
    read = read_gxt(path)
    assert_db(read.beam().peak_gain_dbi, ellipse.antenna.peak_gain_dbi, 1e-6)
    assert [c.level_db for c in read.beam().contours] == list(range(-2, -21, -2))
    for level, lon, lat in read.beam().contours:
        assert_db(ellipse.gain_db(lon, lat)[1:-1], level, 1e-4)  # an end at the limb is on a chord
    assert read.service_area().contains([180, 0], -24).tolist() == [True, False]
    assert read.service_area().points.tolist() == [[178, -18]]


@needs_samples
def test_real_files():
    beam = read_gxt(SAMPLES / "gxt/shaped-beam.gxt").beams[0]
    errors = np.concatenate([beam.gain_db(lon, lat) - level for level, lon, lat in beam.contours])
    assert len(beam.contours) == 21
    assert (np.abs(errors) < 0.05).mean() > 0.99
    wide = read_gxt(SAMPLES / "gxt/global-beam.gxt").beam()
    assert_db(wide.gain_db(-76, [0, 47.737, 70]), [0, -2, -2], 0.01)
    area = read_service_area(SAMPLES / "gxt/service-area.gxt")
    assert area.contains(-117, [50, 60]).tolist() == [True, False]
    with pytest.raises(InputError, match="declares 7 contours and holds 3"):
        read_gxt(SAMPLES / "gxt/cut-short.gxt")


def test_geojson_with_a_hole_and_a_point(write):
    rings = [[[0, 0], [9, 0], [9, 9], [0, 9], [0, 0]], [[3, 3], [6, 3], [6, 6], [3, 6], [3, 3]]]
    shapes = [
        {"type": "MultiPolygon", "coordinates": [rings]},
        {"type": "Point", "coordinates": [20, 1, 300]},
    ]
    features = [{"type": "Feature", "geometry": shape} for shape in shapes]
    area = read_service_area(write(json.dumps({"type": "FeatureCollection", "features": features})))
    assert area.contains([1, 4, 10], 4).tolist() == [True, False, False]
    assert area.points.tolist() == [[20, 1]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"type":\n"Point",', "line 2: broken JSON"),
        ('{"type": "LineString", "coordinates": []}', "type is 'LineString'"),
        ('{"type": "MultiPoint", "coordinates": [[1, 2], [40, 116]]}', r"coordinates\[1\] must be"),
        ('{"type": "Point", "coordinates": [1, 2], "crs": "EPSG:3857"}', "crs"),
        ('{"type": "Polygon", "coordinates": [[[1, 2], [3, 4]]]}', "three distinct points"),
    ],
)
def test_faulty_geojson(write, text, message):
    with pytest.raises(InputError, match=f"input.*{message}"):
        read_service_area(write(text))


def test_contours_as_geojson(tmp_path):
    def exported(*ellipse):
        write_geojson(tmp_path / "c.json", ContourBeam.from_ellipse(EllipticalBeam(*ellipse), [-3]))
        (feature,) = json.loads((tmp_path / "c.json").read_text())["features"]
        assert feature["properties"]["level_db"] == -3
        return shapely.geometry.shape(feature["geometry"])

    plain, cut = exported(0, 5, 40, 2, 1), exported(175, 180, 40, 2, 1)
    assert plain.exterior.is_ccw and plain.contains(shapely.Point(5, 40))
    assert cut.length == pytest.approx(plain.length, rel=1e-6)

"""The studies in examples/."""

import json
import runpy

import numpy as np
import shapely
from support import EXAMPLES, assert_db

from bssfast import terrestrial
from bssfast.lineup import Lineup


def test_placing_carriers(capsys):
    study = runpy.run_path(str(EXAMPLES / "place_carriers.py"), run_name="__main__")
    assert "Analytic slope" in capsys.readouterr().out
    margins_db, start = study["margins_db"], study["evenly_packed"]()

    steps = 1e-5 * np.eye(20)
    differences = [(margins_db(start + step) - margins_db(start - step)) / 2e-5 for step in steps]
    assert_db(study["jacobian"](start), np.transpose(differences), 1e-5)

    slow, fast = study["place"](analytic=False), study["place"](analytic=True)
    assert fast.evaluations * 5 < slow.evaluations
    rolloffs = [study["KINDS"][k].rolloff for k in study["KIND"]]
    lineup = Lineup(
        fast.centres_mhz, "H", study["RATE_MBD"], rolloff=rolloffs, eirp_dbw=study["EIRP_DBW"]
    )
    worst = lineup.evaluate(21).epm_db.min()
    assert worst > margins_db(start).min() + 3
    assert_db(worst, margins_db(slow.centres_mhz).min(), 1e-3)


def test_siting_a_network(capsys):
    study = runpy.run_path(str(EXAMPLES / "site_a_network.py"), run_name="__main__")
    assert len(capsys.readouterr().out.splitlines()) == 6
    assert study["plan"].impact(study["proposal"]).administrations
    assert study["plan"].impact(study["found"].proposal).clear
    assert study["found"].own_margin_db() > 0


def test_terrestrial_maps(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    found = runpy.run_path(str(EXAMPLES / "terrestrial_maps.py"), run_name="__main__")
    assert len(list(tmp_path.glob("*.png"))) == 3

    limit = terrestrial.permissible_interference(30).value
    reach_km = terrestrial.separation_km([0, 180], 41, 45, limit, water_vapour_g_m3=7.5)
    line = json.loads((tmp_path / "separation.geojson").read_text())["features"][0]["geometry"]
    (lon, lat), (lon0, lat0) = np.radians(line["coordinates"][0]).T, np.radians([116.4, 39.9])
    km = 6378.137 * np.arccos(
        np.sin(lat) * np.sin(lat0) + np.cos(lat) * np.cos(lat0) * np.cos(lon - lon0)
    )
    assert_db([km.max(), km.min()], reach_km, 0.01)
    assert lon[km.argmax()] > lon0 and lat[km.argmax()] > lat0

    edge = json.loads((tmp_path / "flux.geojson").read_text())["features"][0]["geometry"]
    lon, lat = shapely.get_coordinates(shapely.geometry.shape(edge)).T
    sharing = terrestrial.beam_sharing(found["BEAM"], 67, lon, lat, **found["RELAY"])
    assert_db(sharing.margin_db[sharing.arrival_deg > 1], 0, 0.1)  # the rest is the horizon
    assert (sharing.arrival_deg > 1).sum() > 20

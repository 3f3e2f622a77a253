"""Small plans, studies and files that several test modules vary."""

import math

from models.plain_plan import as_columns

from bssfast.plan import Plan


def network(name, longitude, eirp=60.0, frequency=12000.0, link="down", ratio=21.0, **beam):
    patterns = ("R13TSS", "MODRES") if link == "down" else ("MODRSS", "MODTES")
    ellipse = {
        "boresight_lon_deg": 10,
        "boresight_lat_deg": 40,
        "major_deg": 2,
        "minor_deg": 2,
        "orientation_deg": 0,
    }
    return (
        [
            {
                "beam": name,
                "link": link,
                "longitude_deg": longitude,
                "satellite_pattern": patterns[0],
                "station_pattern": patterns[1],
            }
            | ellipse
            | beam
        ],
        [
            {
                "carrier": name,
                "beam": name,
                "frequency_mhz": frequency,
                "polarization": "CL",
                "eirp_dbw": eirp,
                "symbol_rate_mbd": 25,
                "rolloff": 0.2,
                "protection_ratio_db": ratio,
            }
        ],
        [{"beam": name, "test_point": "P", "lon_deg": 11, "lat_deg": 41}],
    )


def plan_of(*networks):
    return Plan(
        *(
            as_columns([row for rows in table for row in rows])
            for table in zip(*networks, strict=True)
        )
    )


NETWORK = """
[[network]]
name = "{name}"
longitude_deg = {lon}
received_year = 2020
[[network.beam]]
name = "b"
link = "{link}"
boresight_lon_deg = {aim}
boresight_lat_deg = 0
major_deg = 4
minor_deg = 4
pattern = "R123SS"
peak_gain_dbi = 32
noise_temperature_k = 500
service_area = {area}
[[network.station]]
name = "s"
pattern = "S.580"
peak_gain_dbi = 50
noise_temperature_k = 150
[[network.carrier]]
name = "c"
beam = "b"
station = "s"
frequency_mhz = 12000
designator = "{designator}"
power_dbw = {power}
density_dbw_hz = {density}
cn_objective_db = 9
"""


def two_networks(link, other_lon=4, other_aim=14, other_area="[[9, 0], [18, 0]]"):
    return (
        'examined = "A"\n'
        + NETWORK.format(
            name="A",
            lon=0,
            aim=0,
            link=link,
            area="[[-3, 0], [6, 0]]",
            designator="9M00G7W",
            power=10,
            density=10 - 10 * math.log10(9e6),
        )
        + NETWORK.format(
            name="B",
            lon=other_lon,
            aim=other_aim,
            link=link,
            area=other_area,
            designator="36M0G7W",
            power=14,
            density=14 - 10 * math.log10(36e6),
        )
    )


def square(title, gain, half):
    corners = [(-half, -half), (half, -half), (half, half), (-half, half), (-half, -half)]
    points = "".join(f"P{n}={10 + x};{y}\n" for n, (x, y) in enumerate(corners, 1))
    return f"[{title}]\ngain={gain}\nn_point=5\n{points}"


def gxt(top=0, inner=-2, outer=-6):
    return (
        "[GeoMain]\nadm=F\nsat_name=Télé\nlong_nom=10\nn_diag=1\n"
        "[COHeader]\nbeam_id=B\nemi_rcp=E\npolar_disc=C\nn_bore=1\nn_cont=2\n"
        f"[B1]\ngain={top}\np=10;0\n{square('C1', outer, 12)}{square('C2', inner, 5)}"
    )


AREA = "[SAHeader]\nbeam_id=B\nsrv_area=A\nn_rgn=2\n[SR1]\ndiscrete=N\nP1=0;0\nP2=4;0\nP3=0;4\n[SR2]\ndiscrete=Y\nP1=7;8\n"


XML = """<?xml version="1.0" encoding="iso-8859-1"?>
<satellites>
 <sat name="12.5W C-band Alpha" position="-126">
  <transponder frequency="3900000" symbol_rate="5000000" polarization="2" system="0"/>
 </sat>
 <sat name="12.5W Ku-band Alpha" position="-125">
  <transponder frequency="11000500" symbol_rate="30000000" polarization="0" system="1" is_id="1"/>
  <transponder frequency="11000500" symbol_rate="29000000" polarization="0" system="1" is_id="2"/>
  <transponder frequency="11000500" symbol_rate="22000000" polarization="1" system="1" rolloff="1"/>
 </sat>
 <sat name="Bêta" position="3300">
  <transponder frequency="12100000" symbol_rate="27500000" polarization="3"/>
 </sat>
</satellites>
"""


SCAN = """# a comment
[CHANNEL]
\tDELIVERY_SYSTEM = DVBS2
\tFREQUENCY = 11000000
\tPOLARIZATION = LEFT
\tSYMBOL_RATE = 30000000
\tROLLOFF = 25

[CHANNEL]
  DELIVERY_SYSTEM = DVBS
  FREQUENCY = 11040000
  POLARIZATION = VERTICAL
  SYMBOL_RATE = 22000000
  ROLLOFF = AUTO
"""

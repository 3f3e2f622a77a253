"""The columns of line-ups, plans and pairs, with the headings that people give them."""

from dataclasses import replace

from bssfast._arguments.checks import Range
from bssfast._columns import fields
from bssfast.b3.study import RECEIVED_YEAR
from bssfast.io.tables import units
from bssfast.io.tables.columns import Column
from bssfast.plan.tables import SCHEMA, Field

_OF = "carrier? transponder? channel? nominal?"

_CARRIER = Column(
    "carrier",
    also="carriername",
    phrases="carrier name?, transponder name?",
    same_on_both_links=True,
)
_CARRIERS = (
    Column(
        "frequency_mhz",
        units.MHZ,
        fields.FREQUENCY,
        required=True,
        also="freq centrefrequency centerfrequency",
        phrases=f"frequency centre? rf? assigned? polarization? {_OF}, centre, rf? (unit)",
    ),
    Column(
        "polarization",
        required=True,
        also="polarisation pol",
        phrases=f"polarization type? sense? h? v? {_OF}",
        keyword=True,
    ),
    Column(
        "symbol_rate_mbd",
        units.MBD,
        fields.SYMBOL_RATE,
        also="sr",
        phrases=f"symbol rate fec? {_OF}, rate (unit)",
        same_on_both_links=True,
    ),
    _CARRIER,
    Column(
        "rolloff",
        units.FRACTION,
        fields.ROLLOFF,
        also="rollofffactor",
        phrases=f"rolloff factor? filter? {_OF}",
        same_on_both_links=True,
    ),
    Column(
        "bandwidth_mhz",
        units.MHZ,
        fields.BANDWIDTH,
        phrases=f"bandwidth occupied? necessary? {_OF}, bandwidth usable? allocated? {_OF}, width {_OF}",
        same_on_both_links=True,
    ),
    Column(
        "eirp_dbw",
        units.DBW,
        fields.DECIBELS,
        phrases=f"eirp peak? max? maximum? saturated? satellite? {_OF}",
    ),
    Column(
        "protection_ratio_db",
        units.DB,
        fields.DECIBELS,
        phrases="protection ratio? required? ci? co? channel?, "
        "ci required, ci requirement, ci objective, ci threshold",
    ),
)
LINEUP = (
    *_CARRIERS,
    Column(
        "system",
        phrases="system delivery?, standard dvb? transmission?, dvb",
        keyword=True,
        same_on_both_links=True,
    ),
    Column("name"),  # of a carrier, or of a television channel
    Column("satellite", phrases="satellite name?", same_on_both_links=True),
    Column(
        "position",
        phrases="position orbital? satellite?, longitude orbital? satellite?, orbital",
        same_on_both_links=True,
    ),
)

OFFSET = Column(
    "offset_mhz",
    units.MHZ,
    Range(-10_000, 10_000, "MHz"),
    required=True,
    also="frequencyoffset",
    phrases="offset frequency? centre? carrier?, frequency separation, frequency difference, δf",
)
_DESIGNATOR = "emission? designator? designation? signal? carrier?"
PAIRS = (
    Column("pair", also="name", phrases="pair name?"),
    Column(
        "wanted",
        required=True,
        also="wantedemission wanteddesignator",
        phrases=f"wanted {_DESIGNATOR}",
        keyword=True,
    ),
    Column(
        "interferer",
        required=True,
        also="interferingemission interfereremission interfererdesignator",
        phrases=f"interferer {_DESIGNATOR}",
        keyword=True,
    ),
    OFFSET,
    Column(
        "basic_ci_db",
        units.DB,
        fields.DECIBELS,
        required=True,
        also="ci",
        phrases="ci basic? b?, ci calculated",
    ),
    Column("scenario", phrases="scenario name?", keyword=True),
    Column("cn_objective_db", units.DB, fields.DECIBELS, phrases="cn objective, cn required"),
    Column("cn_calculated_db", units.DB, fields.DECIBELS, phrases="cn calculated"),
    Column(
        "equivalent_bandwidth_mhz",
        units.MHZ,
        Range(1e-6, 1000, "MHz"),
        also="ineqbd",
        phrases="equivalent bandwidth interferer?, eq bandwidth interferer?",
    ),
    Column("agreed_ci_db", units.DB, fields.DECIBELS, phrases="ci agreed"),
    Column("received_year", units.NUMBER, RECEIVED_YEAR, phrases="year received? receipt?"),
)

# By the end of a plan's column's name; the first that fits counts.
_UNITS = {
    "lon_deg": units.LONGITUDE,
    "longitude_deg": units.LONGITUDE,
    "lat_deg": units.LATITUDE,
    "_deg": units.DEGREES,
    "_dbi": units.DBI,
    "_db": units.DB,
    "_m": units.METRES,
}
_ALSO = {
    "longitude_deg": "orbitalposition satellitelongitude",
    "boresight_lon_deg": "boresightlongitude",
    "boresight_lat_deg": "boresightlatitude",
    "major_deg": "majoraxis",
    "minor_deg": "minoraxis",
    "lon_deg": "longitude",
    "lat_deg": "latitude",
}
_AXIS = "axis? beamwidth? width? beam? ellipse?"
_STATION = "earth? antenna?"
_PHRASES = {
    "beam": "beam name?",
    "link": "link direction? type?, direction",
    "longitude_deg": "position orbital? satellite? nominal?, longitude orbital? satellite? nominal?",
    "boresight_lon_deg": "boresight longitude beam?, aim longitude point?, centre longitude beam?",
    "boresight_lat_deg": "boresight latitude beam?, aim latitude point?, centre latitude beam?",
    "major_deg": f"major {_AXIS}",
    "minor_deg": f"minor {_AXIS}",
    "orientation_deg": "orientation angle? beam? ellipse?",
    "satellite_pattern": "satellite pattern antenna?",
    "station_pattern": f"station pattern {_STATION}, es pattern antenna?",
    "group": "group name?",
    "administration": "administration name? notifying?",
    "peak_gain_dbi": "peak gain satellite? antenna? beam?, satellite gain antenna? max?",
    "station_gain_dbi": f"station gain peak? {_STATION}, es gain antenna?, dish gain",
    "station_diameter_m": f"diameter station? es? dish? {_STATION}, dish size",
    "pointing_error_deg": "pointing error beam?, pointing accuracy",
    "station_keeping_deg": "station keeping tolerance? ew?",
    "feeder": "feeder link? carrier?",
    "overall_protection_ratio_db": "overall protection ratio?, overall ci required",
    "channel": "channel name?",
    "raster": "raster channel?",
    "test_point": "point test? name?, transponder, name, site name?, city",  # "TP" is read as transponder
    "lon_deg": "longitude test? point? transponder?",
    "lat_deg": "latitude test? point? transponder?",
}
_KEYWORDS = ("link", "satellite_pattern", "station_pattern", "channel", "raster")


def _of_plans(name: str, field: Field) -> Column:
    for column in _CARRIERS:
        if column.name == name:
            return replace(column, required=field.required)
    phrases = _PHRASES.get(name, "")
    if field.allowed is None:
        return Column(name, required=field.required, phrases=phrases, keyword=name in _KEYWORDS)
    kind = next(kind for ending, kind in _UNITS.items() if name.endswith(ending))
    return Column(name, kind, field.allowed, field.required, _ALSO.get(name, ""), phrases)


PLAN = {kind: tuple(_of_plans(*item) for item in fields.items()) for kind, fields in SCHEMA.items()}

"""The columns of a table of pairs."""

from bssfast._arguments.checks import Range
from bssfast._columns import fields
from bssfast.b3.study import RECEIVED_YEAR
from bssfast.io.tables import units
from bssfast.io.tables.columns import Column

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

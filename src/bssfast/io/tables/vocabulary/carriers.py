"""The columns of carriers, in a line-up or a plan."""

from bssfast._columns import fields
from bssfast.io.tables import units
from bssfast.io.tables.columns import Column

_OF = "carrier? transponder? channel? nominal?"

_CARRIER = Column(
    "carrier",
    also="carriername",
    phrases="carrier name?, transponder name?",
    same_on_both_links=True,
)
CARRIERS = (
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
    *CARRIERS,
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

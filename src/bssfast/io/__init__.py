"""Reading and writing users' files."""

from bssfast.io.geography.geojson import write_geojson
from bssfast.io.geography.gxt import Gxt, read_gxt
from bssfast.io.geography.gxt_writing import write_gxt
from bssfast.io.geography.shapes import read_service_area
from bssfast.io.lineups.reading import read_lineup
from bssfast.io.pairs import PairTable, read_pairs, read_relative_mask
from bssfast.io.plan_writing import write_plan
from bssfast.io.plans import read_plan, read_proposal
from bssfast.io.series import read_measurements
from bssfast.io.studies import read_study

__all__ = [
    "Gxt",
    "PairTable",
    "read_gxt",
    "read_lineup",
    "read_measurements",
    "read_pairs",
    "read_plan",
    "read_proposal",
    "read_relative_mask",
    "read_service_area",
    "read_study",
    "write_geojson",
    "write_gxt",
    "write_plan",
]

"""The study that `examine` and `screen` read."""

import argparse
from dataclasses import replace
from pathlib import Path

from bssfast.b3.study import STATION_KEEPING, Study
from bssfast.cli import options
from bssfast.io import read_study


def configure(parser: argparse.ArgumentParser) -> None:
    """Add STUDY, --station-keeping and --encoding."""
    parser.add_argument(
        "study",
        metavar="STUDY",
        type=Path,
        help="its TOML file, or its folder; `bssfast examples` writes one to copy, study/study.toml",
    )
    parser.add_argument(
        "--station-keeping",
        type=options.number(STATION_KEEPING),
        metavar="DEG",
        help="east and west, for each network that gives none (default: exact)",
    )
    options.add_encoding(parser)


def read(arguments: argparse.Namespace) -> Study:
    """Read the study, with those flags."""
    study = read_study(arguments.study, encoding=arguments.encoding)
    examined, *existing = (
        replace(network, station_keeping_deg=arguments.station_keeping)
        if network.station_keeping_deg is None
        else network
        for network in (study.examined, *study.existing)
    )
    return replace(study, examined=examined, existing=existing)

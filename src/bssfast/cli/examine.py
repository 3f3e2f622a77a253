"""The B3 examination of a network against existing ones, from beams to findings.

STUDY is a TOML file of networks with their beams, stations and carriers. Every
overlapping pair is examined at its worst test points, in both directions, with
the other carriers of the interfering beam that fall into the wanted band.

  bssfast examine examples/study/study.toml --map map.png --check
"""

import argparse
from dataclasses import replace
from pathlib import Path

from bssfast import b3, plot
from bssfast._arguments.errors import InputError
from bssfast.b3.study import STATION_KEEPING
from bssfast.cli import options, output, reporting
from bssfast.cli.b3 import WORKING, verdict
from bssfast.io import read_study


def configure(parser: argparse.ArgumentParser) -> None:
    """Add the command's flags."""
    add = parser.add_argument
    add("study", metavar="STUDY", type=Path, help="the study's TOML file")
    add("--edition", type=int, choices=b3.EDITIONS, help="of the Rules, in place of the study's")
    add(
        "--station-keeping",
        type=options.number(STATION_KEEPING),
        metavar="DEG",
        help="east and west, for each network that gives none (default: exact)",
    )
    add("--map", type=Path, metavar="FILE", help="draw a pair's service area, beams and test point")
    add(
        "--pair",
        type=int,
        metavar="N",
        help="which row to draw, from 1 (default: the lowest margin)",
    )
    options.add_check(parser, "a finding is unfavourable")
    options.add_encoding(parser)
    output.configure(parser, report=True)


def run(arguments: argparse.Namespace) -> int:
    """Run the command."""
    study = read_study(arguments.study, encoding=arguments.encoding)
    try:
        result = b3.examine(_with_flags(study, arguments))
    except InputError as error:
        raise InputError(f"{arguments.study}: {error}") from None
    if arguments.pair is not None and not (
        arguments.map and 1 <= arguments.pair <= len(result.pairs)
    ):
        raise InputError(f"--pair goes with --map, and must be from 1 to {len(result.pairs)}")

    columns = result.columns()
    shown = ["link", "scenario", "wanted", "interferer", "lon_deg", "lat_deg", *WORKING]
    shown += ["held"] if columns["held"].any() else []
    if (columns["carriers_summed"] > 1).any():
        shown += ["carriers_summed", "single_entry_margin_db"]
    brief = {name: columns[name] for name in shown}
    outcome = output.Outcome(
        columns=columns,
        method=f"{result.findings.edition}, with Attachment 3",
        brief=brief,
        verdict=_verdict(result),
        assumptions=result.assumptions,
        warnings=result.warnings,
        passed=result.favourable,
        report=lambda: reporting.of_examination(result, brief),
    )
    if arguments.map:
        plot.save(
            plot.examination_map(result, arguments.pair and arguments.pair - 1), arguments.map
        )
    return output.deliver(outcome, arguments)


def _with_flags(study: b3.Study, arguments: argparse.Namespace) -> b3.Study:
    examined, *existing = (
        replace(network, station_keeping_deg=arguments.station_keeping)
        if network.station_keeping_deg is None
        else network
        for network in (study.examined, *study.existing)
    )
    edition = arguments.edition or study.edition
    return replace(study, examined=examined, existing=existing, edition=edition)


def _verdict(result: b3.Examination) -> str:
    if result.pairs:
        return verdict(result.findings)
    return "No pair was examined." if result.doubts else "Favourable: no carriers overlap."

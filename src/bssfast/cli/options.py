"""Flags that several commands share."""

import argparse
from collections.abc import Callable

from bssfast._checks import Range
from bssfast.io.text import numbers
from bssfast.mask import METHODS, SideLobes
from bssfast.mask.carriers import EDITION

SIDELOBES = {"downlink": SideLobes.DOWNLINK, "feeder": SideLobes.FEEDER, "none": None}


def number(allowed: Range) -> Callable[[str], float]:
    """Return an argparse type for a number in a range."""

    def parse(text: str) -> float:
        value = float(text) if text in ("inf", "-inf") else numbers.plain(text)
        if value is None:
            raise argparse.ArgumentTypeError(f"{text!r} is not a number")
        if not allowed.holds(value):
            raise argparse.ArgumentTypeError(f"{text} {allowed.complaint(value)}")
        return value

    return parse


def longitude(text: str) -> float:
    """Read a longitude such as 13.0E, 30W or -30, as an argparse type."""
    if (degrees := numbers.longitude(text)) is None:
        raise argparse.ArgumentTypeError(f"{text!r} is not a longitude, such as 13.0E or 30W")
    return degrees


def add_sidelobes(parser: argparse.ArgumentParser) -> None:
    """Add --sidelobes."""
    parser.add_argument(
        "--sidelobes",
        choices=SIDELOBES,
        default="downlink",
        help="the interferer's side lobes, from Annex 3's Appendix 1 (default: downlink)",
    )


def add_method(parser: argparse.ArgumentParser, default: str = "mask") -> None:
    """Add --method."""
    parser.add_argument(
        "--method",
        choices=METHODS,
        default=default,
        help="Annex 3's mask, or Annex 1's overlap of bandwidths (default: %(default)s)",
    )


def method_text(method: str) -> str:
    """Name a --method with its edition."""
    return f"{EDITION}, Annex 2 with {METHODS[method]}"


def add_threads(parser: argparse.ArgumentParser) -> None:
    """Add --threads."""
    parser.add_argument("--threads", type=int, default=1, metavar="N", help="default: 1")


def add_check(parser: argparse.ArgumentParser, failure: str) -> None:
    """Add --check."""
    parser.add_argument("--check", action="store_true", help=f"exit with status 1 if {failure}")


def add_strict(parser: argparse.ArgumentParser) -> None:
    """Add --strict."""
    parser.add_argument(
        "--strict", action="store_true", help="exit with status 2 if there is a doubt"
    )


def add_table_options(parser: argparse.ArgumentParser) -> None:
    """Add --encoding and --sheet."""
    add_encoding(parser)
    parser.add_argument(
        "--sheet", metavar="NAME", help="of a workbook in which several could serve"
    )


def add_encoding(parser: argparse.ArgumentParser) -> None:
    """Add --encoding."""
    parser.add_argument(
        "--encoding", metavar="NAME", help="of the input, such as cp1251 (default: recognised)"
    )

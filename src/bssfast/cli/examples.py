"""Copy the examples, which the other commands' help refers to, into a new folder.

bssfast examples
bssfast plan examples/plan --arc 9
"""

import argparse
import shutil
from pathlib import Path

from bssfast._arguments.errors import InputError
from bssfast._native.paths import EXAMPLES
from bssfast.cli import options


def configure(parser: argparse.ArgumentParser) -> None:
    """Add the command's flags."""
    parser.add_argument(
        "folder",
        metavar="FOLDER",
        type=Path,
        nargs="?",
        default=Path("examples"),
        help="default: examples",
    )
    options.add_strict(parser)


def run(arguments: argparse.Namespace) -> int:
    """Run the command."""
    if arguments.folder.exists():
        raise InputError(f"{arguments.folder}: that exists, and is left alone; name a new folder")
    shutil.copytree(EXAMPLES, arguments.folder, ignore=shutil.ignore_patterns("__pycache__"))
    print(
        f"{arguments.folder}: {', '.join(sorted(path.name for path in arguments.folder.iterdir()))}"
    )
    return 0

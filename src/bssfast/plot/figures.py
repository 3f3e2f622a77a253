"""Making and saving figures, without pyplot's global state."""

import io
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from bssfast._arguments.checks import Floats
from bssfast._arguments.errors import InputError, optional
from bssfast.io.text.source import PathLike
from bssfast.io.writing import replacing

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FORMATS = (".png", ".svg", ".pdf")
# The colour-blind can tell these apart.
BLUE = "#0072b2"
RED = "#d55e00"


def plain(name: str) -> str:
    """Keep a user's name from being read as mathematics."""
    return name.replace("$", r"\$")


def margin_colours(margins_db: Floats) -> dict[str, Any]:
    """Return the options for a colour scale that is red below 0 dB and blue above."""
    finite = np.abs(margins_db[np.isfinite(margins_db)])
    reach = max(float(np.percentile(finite, 95)), 1.0) if finite.size else 1.0
    return {"cmap": "RdYlBu", "vmin": -reach, "vmax": reach}


def new_figure(width_in: float = 8.0, height_in: float = 4.8) -> "Figure":
    """Return an empty figure."""
    figure: Figure = optional("matplotlib.figure", "plot").Figure(
        figsize=(width_in, height_in), dpi=130, layout="constrained"
    )
    return figure


def as_png(figure: "Figure") -> bytes:
    """Return the content of a figure's PNG file."""
    figure.savefig(file := io.BytesIO(), format="png")
    return file.getvalue()


def check_picture(path: PathLike) -> None:
    """Refuse a picture's name that has no known suffix, and say if Matplotlib is missing."""
    if Path(path).suffix.lower() not in FORMATS:
        raise InputError(f"{path}: a picture's name must end in {', '.join(FORMATS)}")
    optional("matplotlib", "plot")


def save(figure: "Figure", path: PathLike) -> None:
    """Write a figure as PNG, SVG or PDF, by the file's suffix."""
    check_picture(path)
    with replacing(path) as scratch:
        figure.savefig(scratch, format=Path(path).suffix.lower()[1:])

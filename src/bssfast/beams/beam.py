"""What every kind of beam offers."""

from typing import Any, Protocol

from numpy.typing import ArrayLike

from bssfast._arguments.checks import Range, Real
from bssfast._space.vectors import Position

TURN = Range(0, 180, "degrees")


class Beam(Protocol):
    """A beam of a geostationary satellite."""

    def __hash__(self) -> int: ...

    @property
    def longitude_deg(self) -> float:
        """The satellite's longitude."""

    @property
    def notes(self) -> tuple[str, ...]:
        """What is doubtful about the beam's description."""

    def held(self, lon_deg: ArrayLike, lat_deg: ArrayLike) -> Any:
        """Say where the gain is not known, and only held at the lowest level that is."""

    def landmarks(self) -> Position:
        """Return points so close together that the gain does little between them."""

    def gain_db(self, lon_deg: ArrayLike, lat_deg: ArrayLike) -> Real:
        """Return the co-polar gain against the peak: -inf where the satellite is not in sight."""

    def gain_range_db(
        self, lon_deg: ArrayLike, lat_deg: ArrayLike, pointing_error_deg: float
    ) -> tuple[Real, Real]:
        """Return the minimum and the maximum gain against the peak when the beam is turned so far."""

    def footprint(self, level_db: float = -3.0, points: int = 180) -> Position:
        """Return the line at a level below the peak. NaN parts one piece of it from the next."""

"""Digital carriers, and the ranges of their parameters (BO.1293-2, Annex 3, Appendix 1)."""

import math
from dataclasses import dataclass
from typing import ClassVar

from bssfast._arguments.checks import Range
from bssfast._arguments.errors import InputError
from bssfast._native import _core

EDITION = "ITU-R BO.1293-2"


def _in_small_units(value: float, small: str, large: str) -> str | None:
    return f"it looks like {small}; that is {value / 1e6:g} {large}" if value > 0.5 else None


def _percentage(value: float) -> str | None:
    return f"it looks like a percentage; that is {value / 100:g}" if 1 < value <= 100 else None


RATE = Range(
    _core.MIN_RATE_MBD,
    _core.MAX_RATE_MBD,
    "MBd",
    hint=lambda value: _in_small_units(value, "symbols per second (Bd)", "MBd"),
)
BANDWIDTH = Range(RATE.low, RATE.high, "MHz", hint=lambda v: _in_small_units(v, "Hz", "MHz"))
ROLLOFF = Range(0, 1, hint=_percentage)
SIDELOBE = Range(high=0, unit="dB", hint=lambda _: "a side lobe lies below the main lobe")
ATTENUATION = Range(0, unit="dB", hint=lambda _: "give the attenuation without a minus sign")


@dataclass(frozen=True, slots=True, init=False)
class SideLobes:
    """An amplifier's side lobes: Ls1 and Ls2 against the main lobe, and the filtering X after it.

    `SideLobes.DOWNLINK` and `SideLobes.FEEDER` are the values of BO.1293-2, Annex 3, Appendix 1.

    Parameters
    ----------
    first_db, second_db
        Ls1 and Ls2, at most 0 dB; -inf for a lobe that is absent.
    filter_db
        The attenuation X of both lobes, at least 0 dB.

    Examples
    --------
    >>> SideLobes(-17, -27.5, filter_db=12).first_db
    -17.0
    """

    first_db: float
    second_db: float
    filter_db: float

    DOWNLINK: ClassVar["SideLobes"]
    FEEDER: ClassVar["SideLobes"]

    def __init__(
        self, first_db: float, second_db: float = -math.inf, filter_db: float = 0.0
    ) -> None:
        object.__setattr__(self, "first_db", SIDELOBE.one("first_db", first_db))
        object.__setattr__(self, "second_db", SIDELOBE.one("second_db", second_db))
        object.__setattr__(self, "filter_db", ATTENUATION.one("filter_db", filter_db))

    def __str__(self) -> str:
        filtering = f"{self.filter_db:g} dB of" if self.filter_db else "no"
        return f"{self.first_db:g} and {self.second_db:g} dB, with {filtering} filtering"


SideLobes.DOWNLINK = SideLobes(-18.0, -30.0, 12.0)
SideLobes.FEEDER = SideLobes(-29.0, -39.5, 0.0)
NO_SIDELOBES = SideLobes(-math.inf)


@dataclass(frozen=True, slots=True, init=False)
class Carrier:
    """A root-raised-cosine carrier (BO.1293-2, Annex 3, §1). Side lobes count when it interferes.

    For arrays of carriers, use `interference_db`.

    Parameters
    ----------
    symbol_rate_mbd
        The symbol rate R, in MBd.
    rolloff
        The roll-off factor α, from 0 to 1.
    sidelobes
        The amplifier's side lobes. By default there are none.

    Examples
    --------
    >>> Carrier(20, 0.25).bandwidth_mhz
    25.0
    """

    symbol_rate_mbd: float
    rolloff: float
    sidelobes: SideLobes | None

    def __init__(
        self, symbol_rate_mbd: float, rolloff: float, sidelobes: SideLobes | None = None
    ) -> None:
        if not (sidelobes is None or isinstance(sidelobes, SideLobes)):
            raise InputError(f"sidelobes = {sidelobes!r} must be a SideLobes or None")
        object.__setattr__(self, "symbol_rate_mbd", RATE.one("symbol_rate_mbd", symbol_rate_mbd))
        object.__setattr__(self, "rolloff", ROLLOFF.one("rolloff", rolloff))
        object.__setattr__(self, "sidelobes", sidelobes)

    @property
    def bandwidth_mhz(self) -> float:
        """The width of the main lobe, R(1 + α)."""
        return self.symbol_rate_mbd * (1 + self.rolloff)

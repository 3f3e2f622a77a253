"""What a table's columns are, and how a heading names one with its unit."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property, lru_cache

from bssfast._checks import Range
from bssfast.io.text.numbers import tidy


@dataclass(frozen=True)
class Units:
    """A kind of quantity: its usual unit, and each unit's factor and offset to that one."""

    usual: str
    factors: Mapping[str, Fraction]
    offsets: Mapping[str, float] = field(default_factory=dict)
    sides: str = ""  # "EW" for a longitude, "NS" for a latitude


def _units(usual: str, sides: str = "", **spellings: str) -> Units:
    """Build Units from keywords such as `e3="ghz"` (times 1e3) and `m6="hz"` (times 1e-6)."""
    factors = {
        word: Fraction(10) ** int(power.replace("m", "-").lstrip("e"))
        for power, words in spellings.items()
        for word in words.split()
    }
    return Units(usual, factors, sides=sides)


def _symbol_rates(prefix: str) -> str:
    return " ".join(
        prefix + unit for unit in ("bd", "baud", "ss", "sps", "syms", "sym", "symbols", "symbolss")
    )


_DEGREES = "deg degree degrees °"
MHZ = _units("MHz", e0="mhz", e3="ghz", m3="khz", m6="hz")
MBD = _units("MBd", e0=_symbol_rates("m"), m3=_symbol_rates("k"), m6=_symbol_rates(""))
FRACTION = _units("", e0="ratio", m2="% percent pct")
NUMBER = _units("")
DB = _units("dB", e0="db")
DBI = _units("dBi", e0="dbi db")
DBW = Units("dBW", {"dbw": Fraction(1), "dbm": Fraction(1)}, {"dbm": -30.0})
METRES = _units("m", e0="m", m2="cm")
DEGREES = _units("degrees", e0=_DEGREES)
LONGITUDE = _units("degrees east", "EW", e0=f"{_DEGREES} °e dege degeast degreeseast")
LATITUDE = _units("degrees north", "NS", e0=f"{_DEGREES} °n degn degnorth degreesnorth")


@dataclass(frozen=True)
class Column:
    """A column of numbers or, without `units`, of text."""

    name: str
    units: Units | None = None
    allowed: Range = field(default_factory=lambda: Range(-math.inf, math.inf))
    required: bool = False  # the column must be there, and filled in every row
    also: str = ""  # other names for it, squeezed and without a unit

    @cached_property
    def stems(self) -> frozenset[str]:
        """Every squeezed name of the column, without its unit."""
        stem, _, suffix = self.name.rpartition("_")
        own = stem if self.units and suffix in self.units.factors else self.name
        return frozenset({squeeze(own), *self.also.split()})

    def unit_in(self, heading: str) -> str | None:
        """Return the unit with which a heading names this column, or None if it does not.

        The unit is "" if there is none. One in brackets is returned even if it is unknown.
        """
        known = self.units.factors if self.units else {}
        name, bracketed = _parts(heading)
        for stem in self.stems:
            suffix = name[len(stem) :]
            suffix = suffix if suffix in known else suffix.removeprefix("in")
            if name == stem:
                return bracketed.removeprefix("in")
            if name.startswith(stem) and suffix in known:
                return suffix if bracketed in ("", suffix) else f"{suffix} and {bracketed}"
        return None


@lru_cache(maxsize=1000)
def _parts(heading: str) -> tuple[str, str]:
    """Return a heading's name and what it has in brackets, both squeezed."""
    name, bracketed = re.split(r"[(\[]|$", tidy(heading), maxsplit=1)
    return squeeze(name), squeeze(bracketed)


def squeeze(text: str) -> str:
    """Reduce a name to its lower-case letters and digits."""
    return re.sub(r"[^\w%°]|_", "", text.casefold())


# Headings of columns on which no margin depends.
_HARMLESS = re.compile(
    r"(inner)?fec(rate)?|coderate|modulation|modcod|pilots?|(bit|data)rate\w*|[nts]id|onid|[av]pid"
    r"|(notes?|comments?|remarks?|description)|name|provider|operator|customer|encryption"
    r"|date|time|timestamp"
)


def is_harmless(heading: str) -> bool:
    """Say whether a column can be ignored without a doubt."""
    return bool(_HARMLESS.fullmatch(squeeze(heading)))

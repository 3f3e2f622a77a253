"""Numbers as people write them: decimal commas, grouped digits, other minus signs, longitudes.

`27,500` can be read two ways. A table settles that by its range or its other numbers, or it is refused.
"""

import math
import re
import unicodedata
from collections.abc import Iterable

_MINUS = str.maketrans(dict.fromkeys("−–‐‑‒", "-") | {"’": "'", "′": "'", "”": '"'})
_PLAIN = re.compile(r"[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?", re.ASCII)
_EITHER_WAY = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}", re.ASCII)
_GROUPED = re.compile(
    r"(?P<whole>[+-]?[1-9]\d{0,2}(?P<group>[., '])\d{3}(?:(?P=group)\d{3})*)"
    r"(?:(?!(?P=group))(?P<mark>[.,])(?P<fraction>\d+))?",
    re.ASCII,
)
_ANGLE = re.compile(r"(?P<before>[NSEW])?\s*(?P<size>[\d.,]+)\s*°?\s*(?P<after>[A-Z]+)?")
_SEXAGESIMAL = re.compile(
    r"""(?P<before>[-+NSEW]?) ?(?P<degrees>\d{1,3}) ?[°D] ?(?P<minutes>[0-5]?\d(?:\.\d+(?!.*\d))?) ?'"""
    r"""(?: ?(?P<seconds>[0-5]?\d(?:\.\d+)?) ?(?:"|''))? ?(?P<after>[NSEW]?)""",
    re.ASCII,
)
_PARTED = re.compile(r"(\d{1,3})[ :](\d\d)(?:[ :](\d\d(?:\.\d+)?))?(?= ?[NSEW]$)", re.ASCII)
_SIDES = {"E": 1, "EAST": 1, "W": -1, "WEST": -1, "N": 1, "NORTH": 1, "S": -1, "SOUTH": -1}


def tidy(cell: str) -> str:
    """Replace typographic and full-width characters by their ASCII forms."""
    if cell.isascii():
        return cell.strip()
    # Superscripts and fractions would turn into ordinary digits, and change the number.
    folded = (
        c if unicodedata.category(c) == "No" else unicodedata.normalize("NFKC", c)
        for c in cell.replace("º", "°")
    )
    return "".join(folded).translate(_MINUS).strip()


def readings(text: str) -> dict[str, float]:
    """Return the values that tidy text could have, by the decimal mark that each presumes.

    The key is "" for a number that presumes neither. Text that is no number has no readings.
    """
    if _EITHER_WAY.fullmatch(text):
        mark = text[-4]
        return {mark: float(text.replace(",", ".")), _other(mark): float(text.replace(mark, ""))}
    if _PLAIN.fullmatch(text.replace(",", ".")):
        mark = "," if "," in text else "." if "." in text else ""
        return {mark: float(text.replace(",", "."))}
    if match := _GROUPED.fullmatch(text):
        whole = match["whole"].replace(match["group"], "")
        return {match["mark"] or _other(match["group"]): float(f"{whole}.{match['fraction'] or 0}")}
    return {}


def _other(mark: str) -> str:
    return {".": ",", ",": "."}.get(mark, "")


def decimal_marks(texts: Iterable[str]) -> set[str]:
    """Return the decimal marks that these numbers prove to be in use."""
    sure = (found for text in texts if len(found := readings(text)) == 1)
    return {mark for found in sure for mark in found} - {""}


def split_side(text: str, sides: str, degrees: bool = True) -> tuple[str, int]:
    """Split tidy text such as `30°W` into its number and a sign. `sides` is "EW" or "NS"."""
    match = _ANGLE.fullmatch(text.upper())
    if match and bool(match["before"]) != bool(match["after"]):
        side = match["before"] or match["after"]
        if side in _SIDES and side[0] in sides:
            return match["size"], _SIDES[side]
    return text.removesuffix("°").strip() if degrees else text, 1


def sexagesimal(text: str, sides: str) -> float | None:
    """Read `36°49'E`, `1°17'30"S` or `1 17 30 S` as degrees, or return None. `sides` is "EW" or "NS"."""
    text = tidy(text).upper().replace(",", ".")
    if parted := _PARTED.match(text):
        text = f"{parted[1]}°{parted[2]}'{parted[3] or 0}''{text[-1]}"
    match = _SEXAGESIMAL.fullmatch(text)
    if not match or (side := match["before"] + match["after"]) not in ("", "+", "-", *sides):
        return None
    size = (
        int(match["degrees"]) + float(match["minutes"]) / 60 + float(match["seconds"] or 0) / 3600
    )
    return -size if side in ("-", "W", "S") else size


def plain(text: str) -> float | None:
    """Read a number from a format that has only the decimal point, or return None."""
    text = tidy(text)
    return float(text) if _PLAIN.fullmatch(text) and math.isfinite(float(text)) else None


def angle(text: str, sides: str) -> float | None:
    """Read `13.0E`, `30°W`, `-30` or `36°49'E` as degrees. `sides` is "EW" or "NS"."""
    size, sign = split_side(tidy(text), sides)
    value = plain(size.replace(",", "."))
    return sexagesimal(text, sides) if value is None else sign * value


def longitude(text: str) -> float | None:
    """Read an angle, or one such as `330`, as degrees east, above -180 and up to 180."""
    value = angle(text, "EW")
    return wrap_longitude(value) if value is not None and -180 <= value <= 360 else None


def wrap_longitude(degrees: float) -> float:
    """Bring a longitude from -180 to 360 into the range above -180 and up to 180."""
    return (
        round(degrees - 360, 12) if degrees > 180 else 180.0 if degrees == -180 else degrees + 0.0
    )

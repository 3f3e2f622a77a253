"""Enigma2's satellites.xml: `<sat name position>` holding `<transponder>` rows."""

import math
import re
from dataclasses import dataclass, field
from xml.parsers import expat

from bssfast._vectors import wrapped_deg
from bssfast.io import bounds
from bssfast.io.lineups.scans import Entry, Transponder, as_lineup
from bssfast.io.text import numbers
from bssfast.io.text.source import Source
from bssfast.lineup import Lineup

_POLARIZATIONS = {"0": "H", "1": "V", "2": "CL", "3": "CR"}
_SYSTEMS = {"0": "DVB-S", "1": "DVB-S2"}
_ROLLOFFS = {"0": 0.35, "1": 0.25, "2": 0.2, "3": math.nan}
_OPENING_LONGITUDE = re.compile(r"\s*(\d{1,3}(?:[.,]\d+)?\s*°?\s*[EW])\b")


@dataclass
class _Satellite:
    name: str
    longitude_deg: float
    entries: list[Entry] = field(default_factory=list)

    @property
    def position(self) -> str:
        return f"{abs(self.longitude_deg):.1f}{'W' if self.longitude_deg < 0 else 'E'}"


def recognises(text: str) -> bool:
    """Say whether the text is XML."""
    return text.lstrip().startswith("<")


def read(source: Source, text: str, satellite: str | float | None) -> Lineup:
    """Read all entries at a longitude, or the one entry that has this name or part of a name."""
    chosen = _choose(source, _parse(source, text), satellite)
    transponders = [
        Transponder(
            frequency_mhz=entry.frequency_mhz("frequency"),
            polarization=entry.coded("polarization", _POLARIZATIONS),
            symbol_rate_mbd=entry.symbol_rate_mbd("symbol_rate"),
            system=entry.coded("system", _SYSTEMS, "0"),
            rolloff=entry.coded("rolloff", _ROLLOFFS, "3"),
        )
        for each in chosen
        for entry in each.entries
    ]
    return as_lineup(source, " + ".join(each.name for each in chosen), transponders)


def _choose(
    source: Source, satellites: list[_Satellite], wanted: str | float | None
) -> list[_Satellite]:
    if not satellites:
        raise source.error("XML, but not an Enigma2 satellites.xml: it has no <sat>")
    words = "" if wanted is None else str(wanted).strip().casefold()
    longitude = numbers.longitude(words)
    if longitude is not None:
        chosen = [s for s in satellites if abs(s.longitude_deg - longitude) < 0.005]
        others = sorted(satellites, key=lambda s: abs(wrapped_deg(s.longitude_deg - longitude)))[:5]
    else:
        chosen = [s for s in satellites if words == s.name.casefold() != ""]
        chosen = chosen or [s for s in satellites if words in s.name.casefold()]
        others = satellites
    positions = {s.longitude_deg for s in chosen}
    if len(positions) == 1:
        return chosen

    cause = f"no satellite {wanted!r}" if not chosen else f"{len(positions)} orbital positions"
    listing = "".join(
        f"\n  {s.position:>6}  {s.name} ({len(s.entries)} rows)" for s in chosen or others
    )
    raise source.error(f"{cause}; choose one of these with --satellite:{listing}")


def _parse(source: Source, text: str) -> list[_Satellite]:
    satellites: list[_Satellite] = []
    open_tags: list[str] = []
    parser = expat.ParserCreate("utf-8")
    elements = 0

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal elements
        line, elements = parser.CurrentLineNumber, elements + 1
        bounds.at_most(bounds.ROWS, elements, "elements", source.name)
        bounds.at_most(
            bounds.NESTING, len(open_tags) + 1, "levels of nesting", f"{source.name}, line {line}"
        )
        if tag == "sat":
            name = attributes.get("name", "").strip()
            satellites.append(_Satellite(name, _longitude(source, line, name, attributes)))
        elif tag == "transponder":
            if open_tags[-1:] != ["sat"]:
                raise source.error("a <transponder> outside any <sat>", line)
            values = {key: (line, value) for key, value in attributes.items()}
            satellites[-1].entries.append(Entry(source, line, values))
        elif "sat" in open_tags:
            source.doubt(f"<{tag}> is ignored")
        open_tags.append(tag)

    def declaration(*_: object) -> None:
        cause = "XML that declares entities or attributes is refused: it can expand without limit"
        raise source.error(cause, parser.CurrentLineNumber)

    parser.StartElementHandler = start
    parser.EndElementHandler = lambda _: open_tags.pop()
    parser.EntityDeclHandler = parser.AttlistDeclHandler = declaration
    # Blank lines may not precede the declaration. They go after it, to keep the line numbers.
    text = re.sub(r"\A(\s+)(<\?xml[^>]*>)", r"\2\1", text)
    try:
        parser.Parse(text.encode(errors="replace"), True)
    except expat.ExpatError as error:
        raise source.error(f"broken XML: {expat.ErrorString(error.code)}", error.lineno) from None
    return satellites


def _longitude(source: Source, line: int, name: str, attributes: dict[str, str]) -> float:
    """Prefer the name: `position` is shifted to tell a satellite's bands apart."""
    opening = _OPENING_LONGITUDE.match(name)
    if opening and (longitude := numbers.longitude(opening[1])) is not None:
        return longitude
    tenths = numbers.plain(attributes.get("position", ""))
    if tenths is None or not -1800 <= tenths <= 3600:
        raise source.error(f"satellite {name!r} has no position in tenths of a degree", line)
    return numbers.wrap_longitude(tenths / 10)

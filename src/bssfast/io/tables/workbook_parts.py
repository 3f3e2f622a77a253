"""One pass over a workbook's XML: it bounds the size, and finds what openpyxl does not tell.

Read-only, openpyxl gives either the formulas or their values, and no merged cells.
"""

import contextlib
import io
import posixpath
import zipfile
from dataclasses import dataclass, field
from xml.parsers import expat

from bssfast.io import bounds
from bssfast.io.text.source import Source


@dataclass
class Sheet:
    """What a sheet has beside its values. Cells are named as in "B2", or by row and column."""

    merged: list[str] = field(default_factory=list)
    formulas: list[str | tuple[int, int]] = field(default_factory=list)


class Parts:
    """A workbook that is within the limits."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.calculated = True  # whether the formulas' saved values are said to be up to date
        self._sheets: dict[str, Sheet] = {}  # by the name of the part, without its folder
        self._titles: dict[str, str] = {}  # to a relationship
        self._targets: dict[str, str] = {}  # from a relationship
        self._cells = 0
        with zipfile.ZipFile(io.BytesIO(source.data)) as archive:
            unpacked = sum(member.file_size for member in archive.infolist())
            bounds.at_most(bounds.UNPACKED_BYTES, unpacked, "bytes when unpacked", source.name)
            for member in archive.infolist():
                # Pictures are no XML, and openpyxl reports the broken parts that matter.
                with archive.open(member) as file, contextlib.suppress(expat.ExpatError):
                    self._parse(posixpath.basename(member.filename), file.read(member.file_size))

    def sheet(self, title: str) -> Sheet:
        """Return a sheet by its title."""
        return self._sheets[self._targets[self._titles[title]]]

    def _parse(self, name: str, data: bytes) -> None:
        """Refuse what openpyxl would hold in memory without limit."""
        sheet = self._sheets.setdefault(name, Sheet())
        where = self.source.name
        depth = held = row = column = 0
        cell = ""

        def start(tag: str, attributes: dict[str, str]) -> None:
            nonlocal depth, held, row, column, cell
            depth = depth + 1
            held = held + 1
            tag = tag.rpartition(":")[2]
            if tag == "c":
                self._cells += 1
                column = column + 1
                cell = attributes.get("r", "")
            elif tag == "row":
                row, column = int(float(attributes.get("r", row + 1))), 0
            elif tag == "f" and depth == 5:  # in a cell, and not in an extension
                sheet.formulas.append(cell or (row, column))
            elif tag == "mergeCell":
                sheet.merged.append(attributes["ref"])
            elif name.startswith("workbook"):
                self._read_index(tag, attributes)
            if depth > bounds.NESTING or held > bounds.ROWS or self._cells > bounds.CELLS:
                bounds.at_most(bounds.NESTING, depth, "levels of nesting", where)
                bounds.at_most(bounds.ROWS, held, "elements in one part or row", where)
                bounds.at_most(bounds.CELLS, self._cells, "cells", where)

        def end(tag: str) -> None:
            nonlocal depth, held
            depth -= 1
            if tag.endswith(("row", "si")):  # openpyxl lets go of each row and each shared string
                held = 0

        def entity(*_: object) -> None:
            raise self.source.error(
                "XML that declares entities is refused: it can expand without limit"
            )

        parser = expat.ParserCreate()
        parser.StartElementHandler = start
        parser.EndElementHandler = end
        parser.EntityDeclHandler = entity
        parser.Parse(data, True)

    def _read_index(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "sheet":
            ids = [value for key, value in attributes.items() if key.endswith(":id")]
            self._titles[attributes["name"]] = "".join(ids)
        elif tag == "Relationship":
            self._targets[attributes["Id"]] = posixpath.basename(attributes["Target"])
        elif tag == "calcPr":
            on_load = attributes.get("fullCalcOnLoad") in ("1", "true")
            self.calculated = not on_load and attributes.get("calcMode") != "manual"

"""A result as one self-contained HTML page."""

import base64
import hashlib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from html import escape
from importlib import resources

from bssfast._arguments.checks import fails
from bssfast._reporting.tabular import Columns
from bssfast.io.text.source import PathLike
from bssfast.io.writing import formats
from bssfast.io.writing.files import replacing

MOST_ROWS = 10_000  # of a table; a browser grows slow beyond
_MARGINS = ("epm", "margin")  # in the names of the columns where below 0 is bad


@dataclass(frozen=True)
class Page:
    """What a report shows, from the top down."""

    title: str
    verdict: str
    passed: bool
    doubts: Sequence[str]
    warnings: Sequence[str]
    pictures: Mapping[str, bytes]  # PNG, by description
    tables: Mapping[str, Columns]  # by heading, each with its worst rows first
    assumptions: Sequence[str]
    provenance: Sequence[tuple[str, str]]


def write_report(path: PathLike, page: Page) -> None:
    """Write the page. It loads nothing, and can be read without scripts."""
    with replacing(path) as scratch, scratch.open("w", encoding="utf-8", newline="\n") as file:
        file.writelines(f"{line}\n" for line in _lines(page))


def _text(text: str) -> str:
    return escape(formats.readable("", text))


def _base64(data: bytes) -> str:
    return base64.b64encode(data).decode()


def _lines(page: Page) -> Iterator[str]:
    style, script = (
        resources.files(__package__).joinpath(name).read_text(encoding="utf-8")
        for name in ("report.css", "report.js")
    )
    digest = _base64(hashlib.sha256(script.encode()).digest())
    policy = f"default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'sha256-{digest}'"
    yield '<!doctype html>\n<html lang="en">\n<meta charset="utf-8">'
    yield f'<meta http-equiv="Content-Security-Policy" content="{policy}">'
    yield '<meta name="viewport" content="width=device-width, initial-scale=1">'
    yield f"<title>{_text(page.title)}</title>\n<style>{style}</style>\n<h1>{_text(page.title)}</h1>"
    state = "failed" if not page.passed else "doubtful" if page.doubts else "passed"
    yield f'<p id="verdict" class="{state}">{_text(page.verdict)}</p>'
    yield from _list("Doubts", page.doubts)
    yield from _list("Warnings", page.warnings)
    for description, png in page.pictures.items():
        yield f'<img alt="{_text(description)}" src="data:image/png;base64,{_base64(png)}">'
    for heading, columns in page.tables.items():
        yield from _table(heading, columns)
    yield from _list("Assumptions", page.assumptions)
    yield "<h2>Editions and inputs</h2>\n<dl>"
    yield from (f"<dt>{_text(name)}</dt><dd>{_text(value)}</dd>" for name, value in page.provenance)
    yield "</dl>\n<footer>These results are no finding of the Radiocommunication Bureau."
    yield "The program has not been compared with ITU's MSPACE.</footer>"
    yield f"<script>{script}</script>\n</html>"


def _list(heading: str, lines: Sequence[str]) -> Iterator[str]:
    if lines:
        yield f"<h2>{heading}</h2>\n<ul>{''.join(f'<li>{_text(line)}</li>' for line in lines)}</ul>"


def _table(heading: str, columns: Columns) -> Iterator[str]:
    count = len(next(iter(columns.values())))
    yield f"<section>\n<h2>{_text(heading)}</h2>"
    if not count:
        yield "<p>None.</p>\n</section>"
        return
    if count > MOST_ROWS:
        yield f"<p>The worst {MOST_ROWS:,} of {count:,} rows. <code>--output</code> writes them all.</p>"
    kinds = [' class="n"' * (values.dtype.kind in "fiu") for values in columns.values()]
    yield '<div class="scroll"><table>\n<thead><tr>'
    yield from (
        f'<th scope="col"{kind}><button>{name.replace("_", " ")}</button>'
        for name, kind in zip(columns, kinds, strict=True)
    )
    yield "<tbody>"
    margins = [name.endswith("_db") and any(word in name for word in _MARGINS) for name in columns]
    for row in formats.rows({name: values[:MOST_ROWS] for name, values in columns.items()}):
        cells = zip(columns, row, kinds, margins, strict=True)
        yield "<tr>" + "".join(_cell(*cell) for cell in cells)
    yield "</table></div>\n</section>"


def _cell(name: str, value: float | str, kind: str, is_margin: bool) -> str:
    if is_margin and fails(float(value)):
        kind = ' class="n bad"'
    return f"<td{kind}>{escape(formats.readable(name, value))}"

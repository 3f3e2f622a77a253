"""Write docs/python.md from the public modules' signatures and docstrings."""

import dataclasses
import importlib
import inspect
from collections.abc import Iterator
from pathlib import Path
from typing import Any

MODULES = """mask spectra margins lineup plan siting rasters geometry antennas beams areas emission b3
screening fss limits terrestrial ge06 io plot lowlevel"""
MADE_BY_THE_LIBRARY = ("Beam", "PairTable", "Trial", "WhatIf")
OPENING = """# Python reference

Written by `scripts/make_python_reference.py`. `help()` gives the types and the rest of each docstring, and
[Masks and margins](masks.md) says what every numeric argument accepts.
"""


def _arguments(function: Any) -> str:
    try:
        signature = inspect.signature(function)
    except (TypeError, ValueError):
        return ""
    kept = [
        p.replace(annotation=p.empty, default=p.default if _is_plain(p.default) else ...)
        for p in signature.parameters.values()
        if p.name != "self" and p.name[0] != "_"
    ]
    return str(inspect.Signature(kept)).replace("Ellipsis", "…")


def _is_plain(default: Any) -> bool:
    return default in (None, inspect.Parameter.empty) or type(default) in (bool, int, float, str)


def _summary(thing: Any) -> str:
    lines = (inspect.getdoc(thing) or "").split("\n\n")
    return " ".join(next((line for line in lines if line.endswith((".", '."'))), "").split())


def _entry(name: str, thing: Any) -> Iterator[str]:
    if not (inspect.isclass(thing) or inspect.isroutine(thing)):
        yield f"- `{name}`"
        return
    given = "" if name in MADE_BY_THE_LIBRARY else _arguments(thing)
    yield f"- **`{name}`**{given and f'`{given}`'} {_summary(thing)}".rstrip()
    if inspect.isclass(thing):
        fields = (
            [f.name for f in dataclasses.fields(thing)]
            if dataclasses.is_dataclass(thing)
            else getattr(thing, "_fields", ())
        )
        own = (
            n for base in thing.__mro__ if base.__module__.startswith("bssfast") for n in vars(base)
        )
        for member in sorted(n for n in set(own) - set(fields) if n[0] != "_"):
            part = getattr(thing, member)
            summary = "" if type(part) is thing else _summary(part)
            yield f"  - `{member}{_arguments(part)}` {summary}".rstrip()


def page() -> str:
    """Return the whole page. Each thing is described once, under the first name that it has."""
    lines, seen = [OPENING.rstrip()], set()
    for path in ["bssfast", *(f"bssfast.{name}" for name in MODULES.split())]:
        module = importlib.import_module(path)
        things = {name: getattr(module, name) for name in getattr(module, "__all__", ())}
        fresh = {
            n: t for n, t in things.items() if not inspect.ismodule(t) and (n, id(t)) not in seen
        }
        seen |= {(name, id(thing)) for name, thing in fresh.items()}
        if fresh:
            lines += ["", f"## `{path}`", "", _summary(module), ""]
            lines += [line for name, thing in fresh.items() for line in _entry(name, thing)]
    return "\n".join([*lines, ""])


if __name__ == "__main__":
    (Path(__file__).parents[1] / "docs/python.md").write_text(page(), encoding="utf-8")

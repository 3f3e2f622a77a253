"""Tell Griffe, which reads the sources for the reference, what shows only after an import."""

import importlib
import inspect
from typing import Any

import griffe

LONGEST_VALUE = 80


class Runtime(griffe.Extension):
    """Adds the compiled docstrings, the lazily exported names, and the values of constants."""

    def on_package(self, *, pkg: griffe.Module, **_: Any) -> None:
        """Complete the package."""
        compiled = griffe.inspect("_core", parent=pkg["_native"])
        for kind in compiled.classes.values():
            kind.members = {name: part for name, part in kind.members.items() if name[0] != "_"}
        for name in compiled.members.keys() & pkg["_native._core"].members.keys():
            pkg["_native._core"].set_member(name, compiled[name])  # the stub has no docstrings
        for module in [pkg, *(m for name, m in pkg.modules.items() if name[0] != "_")]:
            imported = importlib.import_module(module.path)
            module.exports = list(getattr(imported, "__all__", ()))
            for name in module.exports:
                described = module[name].final_target if module[name].is_alias else module[name]
                _show_values(described, getattr(imported, name))


def _show_values(described: Any, thing: Any) -> None:
    """Put values in place of the source's expressions, which users cannot look up."""
    if described.is_attribute:
        is_short = len(repr(thing)) <= LONGEST_VALUE and " at 0x" not in repr(thing)
        described.value = repr(thing) if is_short else None
    elif described.is_class:
        if new := described.members.pop("__new__", None):  # the signature is read from __init__
            described.set_member("__init__", griffe.Function("__init__", parameters=new.parameters))
        for name, member in described.members.items():
            if member.is_function and (name[0] != "_" or name == "__init__"):
                _show_values(member, getattr(thing, name))
    elif described.is_function:
        for name, parameter in inspect.signature(thing).parameters.items():
            if name in described.parameters and type(parameter.default) in (int, float, str):
                described.parameters[name].default = repr(parameter.default)

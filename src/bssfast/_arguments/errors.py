"""The exceptions, and the import of optional packages."""

import importlib
from types import ModuleType
from typing import Any


class InputError(ValueError):
    """An invalid argument or file. The message names the cause."""

    __module__ = "bssfast"


class ArgumentError(InputError):
    """An impossible element of an argument. It keeps the index, so that callers can name a row."""

    def __init__(self, subject: str, index: tuple[Any, ...], complaint: str) -> None:
        super().__init__(subject, index, complaint)
        self.subject = subject
        self.index = index
        self.complaint = complaint

    def __str__(self) -> str:
        index = self.index[0] if len(self.index) == 1 else self.index
        place = f" at index {index}" if self.index else ""
        return f"{self.subject}{place} {self.complaint}"


class MissingExtraError(ImportError):
    """An optional package is not installed."""


def optional(module: str, extra: str) -> ModuleType:
    """Import a module that comes with an extra, or say what to install."""
    try:
        return importlib.import_module(module)
    except ModuleNotFoundError as error:
        package = module.partition(".")[0]
        raise MissingExtraError(
            f"this needs {package}: pip install {package}, or install bssfast[{extra}]"
        ) from error

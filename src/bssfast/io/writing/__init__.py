"""Results as text, CSV, JSON, workbooks and reports."""

from bssfast.io.writing.files import replacing

__all__ = ["replacing"]

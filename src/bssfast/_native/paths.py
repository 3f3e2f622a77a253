"""Where the installed package keeps the C library and the examples."""

from pathlib import Path

from bssfast._native import _core

# Beside the extension, which in an editable install is not beside this file.
_PREFIX = Path(_core.__file__).parents[1]
EXAMPLES = _PREFIX / "share" / "examples"


def get_include() -> str:
    """Return the folder that holds bssfast.h."""
    return str(_PREFIX / "include")


def get_cmake_dir() -> str:
    """Return the folder to give CMake as `bssfast_DIR`, for `find_package(bssfast)`."""
    return str(_PREFIX / "lib" / "cmake" / "bssfast")


def get_pkgconfig_dir() -> str:
    """Return the folder to add to PKG_CONFIG_PATH."""
    return str(_PREFIX / "lib" / "pkgconfig")

"""List what it takes to build bssfast and to run it with some extras, such as `test,lint`."""

import sys
import tomllib
from pathlib import Path

PROJECT = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text(encoding="utf-8"))


def of_extras(extras: str) -> list[str]:
    """Return the extras' requirements. One that names further extras is replaced by theirs."""
    found = []
    for extra in extras.split(","):
        for requirement in PROJECT["project"]["optional-dependencies"][extra]:
            further = requirement.removeprefix("bssfast[")
            found += [requirement] if further == requirement else of_extras(further.rstrip("]"))
    return found


if __name__ == "__main__":
    building = [*PROJECT["build-system"]["requires"], "cmake", "ninja"]
    print(*building, *PROJECT["project"]["dependencies"], *of_extras(sys.argv[1]), sep="\n")

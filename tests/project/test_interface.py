"""The promised interface, its reference, and the direction of imports."""

import ast
import graphlib
import re

import interface
import make_python_reference
import pytest
from support import ROOT, declared_c_functions

SOURCE = ROOT / "src" / "bssfast"
# Each imports only from its own layer and those before it. Whatever is not named is in the first.
LAYERS = [
    {"lineup", "plan", "b3"},
    {"siting", "screening"},
    {"io"},
    {"plot"},
    {"cli"},
    {"__main__"},
]


@pytest.fixture(scope="module")
def current():
    return interface.current()


def test_nothing_promised_is_gone(current):
    assert interface.missing(interface.recorded(), current) == []


def test_everything_public_is_recorded(current):
    assert interface.missing(current, interface.recorded()) == [], "run tests/interface.py"


def test_the_references_are_complete():
    assert (ROOT / "docs/python.md").read_text(encoding="utf-8") == make_python_reference.page(), (
        "run scripts/make_python_reference.py"
    )
    page = (ROOT / "docs/c.md").read_text(encoding="utf-8")
    assert [name for name in declared_c_functions() if f"`{name}`" not in page] == []


def test_imports_point_one_way():
    parts = {path.stem for path in SOURCE.iterdir()}
    uses = {}
    for path in SOURCE.glob("**/*.py"):
        part = path.relative_to(SOURCE).parts[0].removesuffix(".py")
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.module.startswith("bssfast"):
                named = node.module.split(".")[1:2] or [alias.name for alias in node.names]
                uses.setdefault(part, set()).update(parts.intersection(named) - {part})
    graphlib.TopologicalSorter(uses).prepare()  # raises at a cycle

    height = {part: n for n, layer in enumerate(LAYERS, 1) for part in layer}
    del uses["__init__"]
    assert "io" in uses["cli"]
    assert [(a, b) for a in uses for b in uses[a] if height.get(b, 0) > height.get(a, 0)] == []


def private_uses(tree):
    """Yield the private attributes and imports of a module that it does not define itself."""
    nodes = list(ast.walk(tree))
    own = {"_asdict", "_fields", "_make", "_replace"}  # a named tuple's
    own |= {node.name for node in nodes if isinstance(node, ast.FunctionDef)}
    for node in nodes:
        if isinstance(getattr(node, "ctx", None), ast.Store):
            on_self = isinstance(node, ast.Attribute) and ast.unparse(node.value) == "self"
            own |= {node.attr} if on_self else {getattr(node, "id", "")}
    modules = {path.stem for path in SOURCE.glob("**/*")}
    for node in nodes:
        if isinstance(node, ast.Attribute) and node.attr not in own:
            yield from re.findall(r"^_[^_].*", node.attr)
        elif isinstance(node, ast.ImportFrom):
            names = {alias.name for alias in node.names} - modules
            yield from (name for name in names if re.match(r"_[^_]", name))


def test_no_module_uses_anothers_private_members():
    wrong = "from bssfast.plan import _a\nplan._b = plan._c\nself._d = plan._d"
    assert sorted(private_uses(ast.parse(wrong))) == ["_a", "_b", "_c"]
    trees = {path: ast.parse(path.read_text(encoding="utf-8")) for path in SOURCE.glob("**/*.py")}
    assert [(path.name, name) for path, tree in trees.items() for name in private_uses(tree)] == []


def test_only_the_scheduler_calls_the_plans_kernel():
    calls = re.compile(r"\b_plan\.(loads|paths)\(")
    callers = [
        path.name for path in SOURCE.glob("**/*.py") if calls.search(path.read_text("utf-8"))
    ]
    assert callers == ["scheduler.py"]

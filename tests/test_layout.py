"""Imports go one way, and the reference library stays light."""

import ast
import sys
from collections import Counter
from importlib.util import resolve_name

import pytest

from hmmlib.moved import MOVED
from tests.support import ROOT, run

HELPERS = ["aliases", "console", "errors", "files", "moved", "progress_bar", "resources"]
HELPERS += ["validation"]
ORDER = [
    *HELPERS,
    *["textbook", "training", "models", "corpora", "experiments", "plots"],
    *["__init__", "checks", "exercises", "grading", "course", "classroom", "cli", "__main__"],
]
ROOMS = {
    "grading": [
        *["__init__", "notes", "notebook", "isolation"],
        *["marking", "mishaps", "graded_cells", "judge"],
    ],
    "classroom": [
        *["__init__", "store", "setup", "intake", "lms", "people", "running", "reports"],
        *["gradescope", "grade", "released"],
    ],
}


def imports(path):
    """Every dotted name that a file imports, wherever in the file it does so."""
    package = ".".join(path.relative_to(ROOT).parts[:-1])
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), package)
            yield from (f"{module}.{alias.name}" for alias in node.names)


def files_of(part):
    return [*ROOT.glob(f"hmmlib/{part}.py"), *ROOT.glob(f"hmmlib/{part}/**/*.py")]


def test_every_folder_and_helper_has_its_place():
    assert {path for part in ORDER for path in files_of(part)} == set(files_of("*"))


@pytest.mark.parametrize("part", ORDER)
def test_a_folder_imports_only_from_those_above_it(part):
    for path in files_of(part):
        for package, used, *_ in ([*name.split("."), ""] for name in imports(path)):
            if package == "hmmlib":
                place = ORDER.index(used if used in ORDER else "__init__")
                assert place <= ORDER.index(part), f"{path} imports hmmlib.{used}"


@pytest.mark.parametrize("part", ["textbook", "training", "models"])
def test_the_reference_needs_only_numpy_and_scipy(part):
    for path in files_of(part):
        used = {name.partition(".")[0] for name in imports(path)} - sys.stdlib_module_names
        extra = {"torch", "transformers"} if path.parent.name == "neural" else set()
        assert used <= {"hmmlib", "numpy", "scipy"} | extra, path


def test_the_project_uses_no_old_path():
    old = tuple(f"hmmlib.{name}." for name in MOVED)
    for folder in ("hmmlib", "notebooks/source", "benchmarks", "tools", "tests"):
        for path in (ROOT / folder).rglob("*.py"):
            assert [name for name in imports(path) if f"{name}.".startswith(old)] == [], path


@pytest.mark.parametrize("folder", ROOMS)
def test_a_room_imports_only_from_those_above_it(folder):
    rooms = ROOMS[folder]
    placed = {path for room in rooms for path in files_of(f"{folder}/{room}")}
    assert placed == set(files_of(folder))
    for place, room in enumerate(rooms):
        for path in files_of(f"{folder}/{room}"):
            for name in imports(path):
                used = name.removeprefix(f"hmmlib.{folder}.").partition(".")[0]
                assert used not in rooms[place + 1 :], f"{path} imports {name}"


@pytest.mark.parametrize("folder", ROOMS)
def test_no_room_is_crowded(folder):
    sizes = Counter(path.parent for path in files_of(folder) if path.stem != "__init__")
    assert max(sizes.values()) <= 10, sizes


def test_importing_the_library_is_light():
    code = "import sys, hmmlib; print(*sys.modules)"
    loaded = set(run(sys.executable, "-c", code, expect=0).stdout.split())
    heavy = {"pandas", "matplotlib", "scipy", "torch", "hmmlib.checks"}
    assert not loaded & (heavy | {"IPython", "ipywidgets", "jupyter_core", "nbformat", "nbgrader"})

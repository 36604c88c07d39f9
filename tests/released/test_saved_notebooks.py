"""A notebook that a learner saved from an earlier release still runs, and keeps its marks."""

import ast
import inspect
import json
import pkgutil

from hmmlib import plots
from hmmlib.course.chapters import notebook_names
from hmmlib.grading.notebook.assignment import EXPERIMENT
from tests.support import ROOT, hmmlib_command, notebook, save

# Every name in the library that a released notebook has used. Lines are added, and never removed.
LISTED = set((ROOT / "tests" / "released" / "notebook_names.txt").read_text("utf-8").splitlines())


def names_used(book):
    """The dotted names that a notebook takes from the library, and the keys of its alt text."""
    code = "\n".join(cell.source for cell in book.cells if cell.cell_type == "code")
    nodes, imported = list(ast.walk(ast.parse(code))), {"hmmlib": "hmmlib"}
    for node in nodes:
        if isinstance(node, ast.ImportFrom) and node.module.startswith("hmmlib"):
            imported |= {a.asname or a.name: f"{node.module}.{a.name}" for a in node.names}
    modules = {k for k, v in imported.items() if inspect.ismodule(pkgutil.resolve_name(v))}
    names = set(imported.values())
    for node in nodes:
        match node:
            case ast.Attribute(ast.Name(module), attribute) if module in modules:
                names.add(f"{imported[module]}.{attribute}")
            case ast.Subscript(ast.Attribute(_, "ALT"), ast.Constant(key)):
                names.add(f"alt: {key}")
    return names


def test_every_name_that_the_notebooks_use_is_listed():
    used = set().union(*(names_used(notebook(name)) for name in notebook_names()))
    assert used - LISTED == set(), "add these to tests/released/notebook_names.txt"


def test_every_listed_name_still_exists():
    keys = {name.removeprefix("alt: ") for name in LISTED if name.startswith("alt: ")}
    assert keys == set(plots.ALT)
    for name in LISTED - {f"alt: {key}" for key in keys}:
        assert pkgutil.resolve_name(name) is not None


def test_experiments_that_the_course_has_since_rewritten_cost_no_marks(tmp_path):
    book = notebook()
    for i, cell in enumerate(book.cells):
        if EXPERIMENT in cell.metadata.get("tags", []):
            cell.id, cell.source = f"old-{i}", cell.source.replace("plots", "old_plots")
    result = hmmlib_command("check", save(book, tmp_path / "old.ipynb"), "--json", expect=0)
    [scores] = json.loads(result.stdout)
    assert scores["score"] == scores["max_score"] > 0

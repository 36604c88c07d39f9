"""From a chapter's master to its notebooks. `python -m hmmlib.course.masters [NAME…]` rebuilds.

A master is a jupytext percent script. The header of a cell says what it is for:

    # %% setup="ID"                           locked code that answers and checks rely on
    # %% answer="ID"                          the learner's code, between solution markers
    # %% points=2                             a graded cell: one call of `check`
    # %% [markdown] written="ID" points=3     a model answer with its marking scheme
    # %%                                      an experiment, which grading skips

An answer with `draft="LINE"` starts as that line, not as a stub. `shared_cells` adds two cells.
"""

import ast
import hashlib
import sys
from typing import Any

import jupytext
import nbformat
from nbformat import NotebookNode
from nbgrader import preprocessors as steps

from hmmlib.course.address import UNKNOWN
from hmmlib.course.chapters import learner_path, master_path, notebook_names
from hmmlib.course.shared_cells import closing_cell, opening_cell
from hmmlib.course.solutions import without_markers
from hmmlib.grading.notebook.assignment import EXPERIMENT

KERNEL = {"display_name": "Python 3 (ipykernel)", "language": "python", "name": "python3"}
STUB = "# YOUR CODE HERE\n    raise NotImplementedError()"
RELEASE_STEPS = [
    steps.LockCells,
    steps.ClearSolutions,
    steps.ClearOutput,
    steps.ClearHiddenTests,
    steps.ClearMarkScheme,
    steps.ComputeChecksums,
    steps.CheckCellMetadata,
]


def source_notebook(name: str, seed: int | None = None, address: str = UNKNOWN) -> NotebookNode:
    """The instructor's notebook: solutions, nbgrader's metadata and, given a seed, hidden tests."""
    cells = _master_cells(name)
    seen: set[str] = set()
    for cell in cells:
        cell.metadata = nbformat.from_dict(_metadata(cell, seed))
        cell.id = cell.metadata.get("nbgrader", {}).get("grade_id")
        if cell.id in seen:
            raise ValueError(f"{name} has two cells with the id {cell.id}")
        text = cell.source
        while cell.id is None or cell.id in seen:
            cell.id = text = hashlib.sha256(text.encode()).hexdigest()[:8]
        seen.add(cell.id)
    first = next(i for i, cell in enumerate(cells) if cell.cell_type == "code")
    cells.insert(first, nbformat.from_dict(opening_cell(address)))
    cells.append(nbformat.from_dict(closing_cell(name)))
    metadata = {"kernelspec": KERNEL, "language_info": {"name": "python"}}
    return nbformat.v4.new_notebook(cells=cells, metadata=nbformat.from_dict(metadata))


def learner_notebook(name: str) -> NotebookNode:
    """What a learner opens: the source, put through nbgrader's own preprocessors."""
    notebook = source_notebook(name)
    drafts = {
        c.metadata.answer: c.metadata.draft for c in _master_cells(name) if "draft" in c.metadata
    }
    for step in RELEASE_STEPS:
        notebook, _ = step().preprocess(notebook, {})
    for cell in notebook.cells:
        cell.source = cell.source.replace(STUB, drafts.get(cell.id, STUB))
    return notebook


def solved_notebook(name: str) -> NotebookNode:
    """The learner's notebook with the model answers filled in."""
    notebook = learner_notebook(name)
    for cell, master in zip(notebook.cells, source_notebook(name).cells):
        cell.source = without_markers(master.source)
    return notebook


def _master_cells(name: str) -> list[NotebookNode]:
    return jupytext.reads(master_path(name).read_text("utf-8"), "py:percent").cells


def _metadata(cell: NotebookNode, seed: int | None) -> dict[str, Any]:
    header = cell.metadata
    if "setup" in header:
        return _nbgrader(header.setup, locked=True)
    if "answer" in header:
        return _nbgrader(header.answer, solution=True)
    if "written" in header:
        return _nbgrader(header.written, solution=True, grade=True, points=header.points)
    if "points" not in header:
        return {"tags": [EXPERIMENT]} if cell.cell_type == "code" else {}
    match ast.parse(cell.source).body:
        case [ast.Expr(ast.Call(ast.Name("check"), [ast.Constant(name), _, *part]))]:
            grade_id = f"{name!s}-{ast.literal_eval(part[0]) if part else 'check'}"
        case _:
            raise ValueError(f"a graded cell must be one call of check, not {cell.source!r}")
    if seed is not None and part:  # a concept question has no other cases to hide
        hidden = f"{cell.source[:-1]}, seed={seed}, hidden=True)"
        cell.source += f"\n### BEGIN HIDDEN TESTS\n{hidden}\n### END HIDDEN TESTS"
    return _nbgrader(grade_id, grade=True, locked=True, points=header.points)


def _nbgrader(grade_id: str, **role: Any) -> dict[str, Any]:
    plain = {"grade": False, "solution": False, "locked": False, "task": False}
    return {"nbgrader": {"schema_version": 3, "grade_id": grade_id, **plain, **role}}


if __name__ == "__main__":
    for chapter in sys.argv[1:] or notebook_names():
        text = nbformat.writes(learner_notebook(chapter)) + "\n"
        learner_path(chapter).write_text(text, "utf-8", newline="\n")

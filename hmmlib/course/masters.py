"""A chapter's content as notebooks. `python -m hmmlib.course.masters [NAME…]` rebuilds them.

A notebook has the cells of its master, and the two that `shared_cells` adds.
"""

import hashlib
import sys
from typing import Any

import nbformat
from nbformat import NotebookNode
from nbgrader import preprocessors as steps

from hmmlib.course.address import UNKNOWN
from hmmlib.course.chapters import learner_path, notebook_names
from hmmlib.course.content import CODE_STUB, content
from hmmlib.course.master_file import MasterCell, MasterError
from hmmlib.course.shared_cells import closing_cell, opening_cell
from hmmlib.grading.notebook.assignment import EXPERIMENT, STATEMENT

KERNEL = {"display_name": "Python 3 (ipykernel)", "language": "python", "name": "python3"}
STUB = "\n    ".join(CODE_STUB)  # as it stands in the body of a function
RUNS_ON = {"tags": ["raises-exception"]}  # Run All does not stop when such a cell fails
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
    cells: list[NotebookNode] = []
    taken: set[str] = set()
    for cell in content(name).cells:
        cell_id = cell.id or _hash(cell.source)
        while cell_id in taken:  # two cells may have the same text
            cell_id = _hash(cell_id)
        taken.add(cell_id)
        new = nbformat.v4.new_markdown_cell if cell.is_markdown else nbformat.v4.new_code_cell
        cells.append(new(_source(cell, seed), id=cell_id, metadata=_metadata(cell)))
    first = next(i for i, cell in enumerate(cells) if cell.cell_type == "code")
    cells.insert(first, nbformat.from_dict(opening_cell(address)))
    cells.append(nbformat.from_dict(closing_cell(name)))
    metadata = {"kernelspec": KERNEL, "language_info": {"name": "python"}}
    return nbformat.v4.new_notebook(cells=cells, metadata=nbformat.from_dict(metadata))


def learner_notebook(name: str) -> NotebookNode:
    """What a learner opens: the source, put through nbgrader's own preprocessors."""
    notebook = source_notebook(name)
    for step in RELEASE_STEPS:
        notebook, _ = step().preprocess(notebook, {})
    return _filled(notebook, {one.id: one.stub for one in content(name).exercises.values()})


def solved_notebook(name: str) -> NotebookNode:
    """The learner's notebook with the model answers filled in."""
    answers = {one.id: one.answer for one in content(name).exercises.values()}
    return _filled(learner_notebook(name), answers)


def _filled(notebook: NotebookNode, sources: dict[str, str]) -> NotebookNode:
    for cell in notebook.cells:
        cell.source = sources.get(cell.id, cell.source)
    return notebook


def _hash(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:8]


def _source(cell: MasterCell, seed: int | None) -> str:
    if seed is None or cell.part is None:  # a concept question has no other cases to hide
        return cell.source
    hidden = f"{cell.source[:-1]}, seed={seed}, hidden=True)"
    return f"{cell.source}\n### BEGIN HIDDEN TESTS\n{hidden}\n### END HIDDEN TESTS"


def _metadata(cell: MasterCell) -> NotebookNode:
    by_role = {
        "prose": {},
        "statement": {STATEMENT: list(cell.exercises)},
        "experiment": {"tags": [EXPERIMENT]},
        "setup": _nbgrader(cell.id, locked=True),
        "answer": _nbgrader(cell.id, solution=True),
        "written": _nbgrader(cell.id, solution=True, grade=True, points=cell.points),
        "graded": _nbgrader(cell.id, grade=True, locked=True, points=cell.points) | RUNS_ON,
    }
    return nbformat.from_dict(by_role[cell.role])


def _nbgrader(grade_id: str, **role: Any) -> dict[str, Any]:
    plain = {"grade": False, "solution": False, "locked": False, "task": False}
    return {"nbgrader": {"schema_version": 3, "grade_id": grade_id, **plain, **role}}


if __name__ == "__main__":
    for chapter in sys.argv[1:] or notebook_names():
        try:
            text = nbformat.writes(learner_notebook(chapter)) + "\n"
        except MasterError as error:
            sys.exit(str(error))
        learner_path(chapter).write_text(text, "utf-8", newline="\n")

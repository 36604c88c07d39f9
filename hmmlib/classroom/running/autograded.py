"""The graded notebook: the instructor's cells, with the student's work and the checks' results."""

import copy
import re
from collections.abc import Sequence
from typing import Any

from nbformat import NotebookNode, from_dict
from nbformat.v4 import new_code_cell, new_markdown_cell
from nbgrader import utils

from hmmlib.classroom.running import saved_outputs
from hmmlib.classroom.store.manual_marks import ADDED
from hmmlib.grading.marking import CellMark, Marks
from hmmlib.grading.notebook.assignment import Assignment
from hmmlib.grading.notebook.notebook_file import Cell


def autograded_notebook(
    template: NotebookNode, outcome: Marks, handed_in: Sequence[Cell] = ()
) -> NotebookNode:
    """A notebook from which nbgrader's `SaveAutoGrades` reads the same scores.

    The outputs that were saved in the cells `handed_in` go under cells that carry no points.
    """
    notebook = copy.deepcopy(template)
    if any(cell.outputs for cell in handed_in):
        assignment = Assignment("", template)
        for index, shown in saved_outputs.of_given_cells(assignment, [*handed_in], outcome.placed):
            notebook.cells[index].outputs += shown
    marks = {mark.id: mark for task in outcome.tasks for mark in task.cells}
    cells = []
    for index, cell in enumerate(notebook.cells):
        own = outcome.placed.get(index, [])
        if utils.is_solution(cell):
            answer = [one for one in own if one.kind == cell.cell_type]
            answer = answer[:1] if cell.cell_type == "code" else answer
            own = [one for one in own if not any(one is used for used in answer)]
            if answer:
                _fill(cell, answer)
        elif utils.is_grade(cell) and cell.metadata.nbgrader.grade_id in marks:
            mark = marks[cell.metadata.nbgrader.grade_id]
            cell.outputs = _outputs(mark, cell.metadata.nbgrader.points)
        cells.append(cell)
        for n, extra in enumerate(own):
            cells.append((new_code_cell if extra.kind == "code" else new_markdown_cell)())
            cells[-1].id = f"{ADDED}{index}-{n}"
            _fill(cells[-1], [extra])
    notebook.cells = cells
    return notebook


def _fill(cell: NotebookNode, own: list[Cell]) -> None:
    cell.source = "\n\n".join(one.source for one in own)
    if cell.cell_type == "markdown":
        cell.source = _inert(cell.source)
        images = {
            name: bundle
            for one in own
            for name, bundle in one.images.items()
            if all(re.fullmatch(r"[\w+/=\s]+", data, re.ASCII) for data in bundle.values())
        }
        if images:
            cell.attachments = from_dict(images)
    elif cell.cell_type == "code" and not utils.is_grade(cell):
        cell.outputs = [output for one in own for output in saved_outputs.shown(one)]


def as_written(markdown: str) -> str:
    """The text of a graded notebook's Markdown cell, as the student had it."""
    return re.sub("(?<=[<\\\\])\N{ZERO WIDTH SPACE}", "", markdown)


def _inert(markdown: str) -> str:
    """The formgrader renders HTML in Markdown. A zero-width space keeps a tag as text, and stops
    a formula from holding a link."""
    return re.sub(r"(<(?=[A-Za-z/!?])|\\(?=href|require))", "\\1\N{ZERO WIDTH SPACE}", markdown)


def _outputs(mark: CellMark, points: float) -> list[NotebookNode]:
    """They are written out, since nbformat's `new_output` checks each one against its schema."""
    outputs: list[dict[str, Any]] = []
    if mark.output:
        outputs.append({"output_type": "stream", "name": "stdout", "text": mark.output})
    if mark.error:
        error = {"ename": "CheckFailed", "evalue": mark.error, "traceback": [mark.error]}
        outputs.append({"output_type": "error", **error})
    elif mark.score != points:
        value = {"data": {"text/plain": repr(mark.score)}, "metadata": {}, "execution_count": None}
        outputs.append({"output_type": "execute_result", **value})
    return from_dict(outputs)

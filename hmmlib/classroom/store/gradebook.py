"""Putting a graded notebook into nbgrader's gradebook, and keeping the instructor's marks."""

import json
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import datetime
from pathlib import Path
from typing import Any

from nbformat import NotebookNode
from nbgrader import utils
from nbgrader.api import Gradebook

from hmmlib.classroom.store.course_folder import QUIET, CourseFolder
from hmmlib.classroom.store.manual_marks import answer_hashes, bring_back, set_aside
from hmmlib.classroom.store.records import Record, load
from hmmlib.classroom.store.times import as_timestamp
from hmmlib.files import write_whole


@contextmanager
def sole_writer(course: CourseFolder, gradebook: Gradebook) -> Iterator[None]:
    """Within this, the assignment's rows are not read again for every student."""
    gradebook.db().expire_on_commit = False
    notebook = gradebook.find_notebook(course.notebook_id, course.name)
    # SQLAlchemy forgets a row as soon as nothing refers to it.
    held = [*notebook.grade_cells, *notebook.solution_cells]
    try:
        yield
    finally:
        held.clear()
        gradebook.db().expire_on_commit = True
        gradebook.db.expire_all()


def answers_in(path: Path) -> dict[str, str]:
    """The text of each of nbgrader's cells in a graded notebook, by its id."""
    cells = cells_in(path)
    ids = (cell["metadata"].get("nbgrader", {}).get("grade_id") for cell in cells)
    return {name: "".join(cell["source"]) for name, cell in zip(ids, cells) if name}


def cells_in(path: Path) -> list[dict[str, Any]]:
    """The cells of a graded notebook, or none if it is missing or damaged."""
    with suppress(FileNotFoundError, ValueError, KeyError, TypeError):
        return [{**c, "metadata": c["metadata"]} for c in json.loads(path.read_bytes())["cells"]]
    return []


def save(
    course: CourseFolder,
    gradebook: Gradebook,
    student: str,
    notebook: NotebookNode,
    record: Record | None = None,
    is_same_work: bool = False,
) -> None:
    """Store the notebook and its automatic scores. A mark that was given by hand stays, unless
    its answer has changed. It then goes into the student's `record`.

    Wherever this is interrupted, no mark is lost, and the gradebook has only those that were given
    for the notebook that the formgrader shows.
    """
    path = course.notebook_path("autograded", student, ".ipynb")
    record = record or load(course.records, student) or Record(student, student.casefold())
    gradebook.update_or_create_student(student)
    gradebook.update_or_create_submission(course.name, student)
    entry = gradebook.find_submission_notebook(course.notebook_id, course.name, student)
    scores = {
        cell.metadata.nbgrader.grade_id: _automatic_score(cell)
        for cell in notebook.cells
        if utils.is_grade(cell)
    }
    before, now = answer_hashes(cells_in(path)), answer_hashes(notebook.cells)
    if not is_same_work:
        set_aside(entry, before, now, scores, record.earlier_marks)
        if record.work or record.earlier_marks:
            record.work = record.fingerprint = ""  # from here on, it may be either notebook
            record.save(course.records)
            gradebook.db.commit()
    write_whole(path, json.dumps(notebook, indent=1, sort_keys=True, ensure_ascii=False) + "\n")
    for grade in (grade for grade in entry.grades if grade.name in scores):
        grade.auto_score = scores[grade.name]
    bring_back(entry, now, record.earlier_marks)
    reopened = {mark.cell for mark in record.earlier_marks}
    for grade in (grade for grade in entry.grades if grade.name in scores):
        score = scores[grade.name]
        if grade.manual_score is None:
            may_need_credit = grade.name in reopened and score != grade.max_score
            still_open = may_need_credit and grade.needs_manual_grade
            grade.needs_manual_grade = score is None or still_open
    comments = {comment.name: comment for comment in entry.comments}
    for cell in filter(utils.is_solution, notebook.cells):
        blank = cell.metadata.nbgrader.get("checksum") == utils.compute_checksum(cell)
        comments[cell.metadata.nbgrader.grade_id].auto_comment = "No response." if blank else None
    gradebook.db.commit()


def _automatic_score(cell: NotebookNode) -> float | None:
    """As the gradebook will read it back."""
    score = utils.determine_grade(cell, QUIET)[0]
    return None if score is None else float(score)


def set_time(
    course: CourseFolder, gradebook: Gradebook, student: str, time: datetime | None
) -> None:
    """Say when a submission was handed in, wherever nbgrader looks for that."""
    submission = gradebook.find_submission(course.name, student)
    if submission.timestamp != time:
        submission.timestamp = time
        gradebook.db.commit()
    for step in ("autograded", "feedback"):
        path = course.notebook_path(step, student, "").with_name("timestamp.txt")
        if time:
            write_whole(path, as_timestamp(time))
        else:
            path.unlink(missing_ok=True)

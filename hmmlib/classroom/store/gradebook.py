"""Putting a graded notebook into nbgrader's gradebook, and keeping the instructor's marks."""

import json
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import datetime
from pathlib import Path

from nbformat import NotebookNode
from nbgrader import utils
from nbgrader.api import Gradebook

from hmmlib.classroom.store.course_folder import QUIET, CourseFolder, write_whole


@contextmanager
def sole_writer(course: CourseFolder, gradebook: Gradebook) -> Iterator[None]:
    """Within this, the assignment's rows are not read again for every student."""
    gradebook.db().expire_on_commit = False
    notebook = gradebook.find_notebook(course.notebook_id, course.name)
    held = [
        *notebook.grade_cells,
        *notebook.solution_cells,
    ]  # else the session forgets them
    try:
        yield
    finally:
        held.clear()
        gradebook.db().expire_on_commit = True
        gradebook.db.expire_all()


def answers_in(path: Path) -> dict[str, str]:
    """The text of each of nbgrader's cells in a graded notebook, by its id."""
    with suppress(FileNotFoundError, ValueError, KeyError):
        cells = json.loads(path.read_bytes())["cells"]
        ids = (cell["metadata"].get("nbgrader", {}).get("grade_id") for cell in cells)
        return {name: "".join(cell["source"]) for name, cell in zip(ids, cells) if name}
    return {}


def save(course: CourseFolder, gradebook: Gradebook, student: str, notebook: NotebookNode) -> None:
    """Store the notebook and its automatic scores. A mark that was given by hand stays, and is
    reopened only if the answer that it was given for has changed."""
    path = course.notebook_path("autograded", student, ".ipynb")
    before = answers_in(path)
    gradebook.update_or_create_student(student)
    gradebook.update_or_create_submission(course.name, student)
    entry = gradebook.find_submission_notebook(course.notebook_id, course.name, student)
    grades = {grade.name: grade for grade in entry.grades}
    comments = {comment.name: comment for comment in entry.comments}
    for cell, answer in _with_answers(notebook):
        name = cell.metadata.nbgrader.grade_id
        if utils.is_grade(cell):
            grade, score = grades[name], utils.determine_grade(cell, QUIET)[0]
            old = before.get(answer.metadata.nbgrader.grade_id, "")
            if old.split() != answer.source.split() or grade.manual_score is None:
                grade.needs_manual_grade = score is None or grade.manual_score is not None
            grade.auto_score = None if score is None else float(score)  # as it will be read back
        if utils.is_solution(cell):
            blank = cell.metadata.nbgrader.get("checksum") == utils.compute_checksum(cell)
            comments[name].auto_comment = "No response." if blank else None
    gradebook.db.commit()
    write_whole(path, json.dumps(notebook, indent=1, sort_keys=True, ensure_ascii=False) + "\n")


def _with_answers(notebook: NotebookNode) -> Iterator[tuple[NotebookNode, NotebookNode]]:
    """Each of nbgrader's cells, with the answer that it is or that it grades."""
    answer = None
    for cell in notebook.cells:
        answer = cell if utils.is_solution(cell) else answer
        if "grade_id" in cell.metadata.get("nbgrader", {}):
            yield cell, answer or cell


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
            write_whole(path, f"{time:%Y-%m-%d %H:%M:%S.%f} UTC")
        else:
            path.unlink(missing_ok=True)

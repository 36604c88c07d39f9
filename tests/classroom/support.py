import csv
import json
import zipfile

import nbformat
from nbformat.v4 import new_code_cell
from nbgrader.api import Gradebook

from hmmlib.classroom import grade as grading
from hmmlib.classroom.store.course_folder import CourseFolder
from hmmlib.grading.isolation.process import Limits
from tests.support import VITERBI, cell, hmmlib_command, solved_only

BOOK = f"{VITERBI}.ipynb"


def grade(course, *options, expect=0, **settings):
    return hmmlib_command("class", "grade", course, VITERBI, *options, expect=expect, **settings)


def grade_here(course, source=None, roster=None, name=VITERBI, column=None):
    """`class grade` without a new process. Returns the rows, and the advice on uploading."""
    advice, folder = [], CourseFolder(course, name)
    found, _ = grading.grade(folder, source, roster, Limits(), 2, None, print, column, advice)
    return found, advice


def rows(course):
    with (course / "grades" / f"{VITERBI}.csv").open(encoding="utf-8", newline="") as file:
        return {row["student"]: row for row in csv.DictReader(file)}


def scores(course):
    return {student: float(row["score"]) for student, row in rows(course).items()}


def gradebook(course):
    return Gradebook(f"sqlite:///{course / 'gradebook.db'}")


def feedback(course, student):
    return (course / "feedback" / student / VITERBI / f"{VITERBI}.html").read_text("utf-8")


def worth(points):
    """A quick notebook that earns 0, 1, 2 or 3 points."""
    return solved_only(*["q_more_tags", "q_best_prefix", "q_add_constant"][:points])


def as_bytes(book):
    return json.dumps(book, ensure_ascii=False).encode()


def add_code(book, source, after="setup"):
    book.cells.insert(book.cells.index(cell(book, after)) + 1, new_code_cell(source))
    return book


def zipped(path, files):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            is_book = isinstance(content, nbformat.NotebookNode)
            archive.writestr(name, as_bytes(content) if is_book else content)
    return path


def snapshot(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def with_late_penalty(course):
    with gradebook(course) as book:
        book.update_or_create_assignment(VITERBI, duedate="2027-03-01 12:00:00 UTC")
    with (course / "nbgrader_config.py").open("a") as config:
        config.write('c.LateSubmissionPlugin.penalty_method = "zero"\n')


def decide(course, **students):
    text = "".join(f'[{VITERBI}."{student}"]\n{what}\n' for student, what in students.items())
    (course / "decisions.toml").write_text(text, "utf-8")

"""A small class that is graded in a moment, and ways to act on it and to interrupt it."""

import copy
import csv
import os
import shutil
from contextlib import contextmanager
from itertools import count

import nbformat
import pytest
from nbgrader.api import Gradebook
from nbgrader.converters import GenerateAssignment
from sqlalchemy import event
from sqlalchemy.orm import Session

from hmmlib.classroom.reports.totals import write_totals
from hmmlib.classroom.running import job
from hmmlib.classroom.store.course_folder import read_config
from tests.classroom.downloads import CANVAS_EXPORT
from tests.classroom.support import BOOK, gradebook, zipped
from tests.support import VITERBI, cell, save, solved_only

AGAIN, WRITTEN = "03_again", "w_needs_a_verb"
QUESTIONS = ("q_more_tags", "q_best_prefix", "q_add_constant")
MAX_SCORE, MAX_TOTAL = 3, 6
SUSPECT = "import inspect\ntext = inspect.getsource(hmmlib.backtrace)"
_NAMES = {"7101": "lindqvistida", "7102": "haddadnoor", "7103": "novakpavel"}
_results, _run, _attachments = {}, job.run, count(300)


def make_small_class(whole, folder):
    """Two assignments, each with three questions worth 1 and a written one worth 3."""
    folder.mkdir()
    shutil.copy(whole / "nbgrader_config.py", folder)
    book = _cut_down(nbformat.read(whole / "source" / VITERBI / f"{VITERBI}.ipynb", 4))
    for name in (VITERBI, AGAIN):
        save(book, folder / "source" / name / f"{VITERBI}.ipynb")
        config, directory = read_config(folder)
        directory.assignment_id = name
        GenerateAssignment(coursedir=directory, config=config).start()
    return folder


def _cut_down(book):
    book.cells = [one for one in book.cells if one.id.startswith(("setup", WRITTEN, *QUESTIONS))]
    return book


def work(points, answer="Add a flag.", is_suspect=False):
    book = _cut_down(solved_only(*QUESTIONS[:points]))
    cell(book, WRITTEN).source = answer
    if is_suspect:
        book.cells.insert(1, nbformat.v4.new_code_cell(SUSPECT, id="own"))
    return book


def roster(course):
    (path := course.parent / "roster.csv").write_text(CANVAS_EXPORT)
    return path


def canvas(course, books):
    """A download that is later than any before it. The keys are ids, perhaps after "LATE_"."""
    serial = next(_attachments)
    files = {f"{_NAMES[key[-4:]]}_{key}_{serial}_{BOOK}": book for key, book in books.items()}
    return zipped(course.parent / f"{serial}.zip", files)


def remembered_run(one):
    """`job.run`, but only once for the same input."""
    key = repr((one.template, one.cells, one.files))
    if key not in _results:
        _results[key] = _run(one)
    return copy.deepcopy(_results[key])


def mark(course, student, score=None, comment=None, name=VITERBI, cell_id=WRITTEN):
    """What the formgrader does."""
    with gradebook(course) as book:
        if score is not None:
            given = book.find_grade(cell_id, VITERBI, name, student)
            given.manual_score, given.needs_manual_grade = score, False
        if comment:
            book.find_comment(cell_id, VITERBI, name, student).manual_comment = comment
        book.db.commit()


def table(path, key="student"):
    with path.open(encoding="utf-8", newline="") as file:
        return {row[key]: row for row in csv.DictReader(file)}


def totals(course):
    """The rows, and all that the command says."""
    said = "\n".join(write_totals(course))
    return table(course / "grades" / "totals.csv"), said


class Killed(BaseException):
    pass


@contextmanager
def stopped_at(step, error=Killed):
    """Let `step` files be put in place or changes be committed, and none after that.

    Gives a list of those that were tried.
    """
    tried, replace = [], os.replace

    def attempt(what):
        tried.append(what)
        if len(tried) > step:
            raise error

    def replacing(draft, path):
        attempt(path)
        replace(draft, path)

    def flushed(session, _):
        session.info["has changes"] = True

    def committing(session):
        session.flush()
        if session.info.pop("has changes", False):
            attempt(Gradebook)

    listeners = [(Session, "after_flush", flushed), (Session, "before_commit", committing)]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(os, "replace", replacing)
        for listener in listeners:
            event.listen(*listener)
        try:
            yield tried
        except Killed:
            pass
        finally:
            for listener in listeners:
                event.remove(*listener)

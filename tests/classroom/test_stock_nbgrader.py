"""A folder made by `class init` is an ordinary nbgrader course."""

import csv
import re

import nbformat
import pytest

from hmmlib.course.chapters import chapter_names
from tests.support import VITERBI, cell, hmmlib_command, nbgrader, notebook, solved_only, submit


@pytest.mark.slow
def test_the_stock_commands_give_the_right_scores(course):
    half = solved_only("brute_force", "greedy", "viterbi_table")
    cell(half, "backtrace").source = "print('oops'"  # its graded cells raise NameError
    students = {"solved": notebook(), "half": half, "untouched": notebook(solved=False)}
    paths = {student: submit(course, student, book) for student, book in students.items()}
    assert "Success!" in nbgrader(course, "validate", paths["solved"]).stdout
    assert "FAILED ON 13 CELL" in nbgrader(course, "validate", paths["half"]).stdout
    assert "FAILED ON 19 CELL" in nbgrader(course, "validate", paths["untouched"]).stdout

    nbgrader(course, "autograde", VITERBI)
    nbgrader(course, "generate_feedback", VITERBI)
    nbgrader(course, "export")
    with (course / "grades.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["assignment"] == VITERBI]
    assert {r["student_id"]: float(r["score"]) for r in rows} == {
        "solved": 25,
        "half": 8,
        "untouched": 0,
    }

    source = (course / "source" / VITERBI / f"{VITERBI}.ipynb").read_text("utf-8")
    [seed] = set(re.findall(r"seed=(\d+)", source))
    assert seed in (course / "autograded" / "half" / VITERBI / f"{VITERBI}.ipynb").read_text(
        "utf-8"
    )
    feedback = (course / "feedback" / "half" / VITERBI / f"{VITERBI}.html").read_text("utf-8")
    assert "not started" in feedback
    assert seed not in feedback and "HIDDEN TESTS" not in feedback


def test_the_release_is_the_learners_notebook(new_class):
    for name in chapter_names():
        released = nbformat.read(new_class / "release" / name / f"{name}.ipynb", 4)
        assert released.cells == notebook(name, solved=False).cells


def test_init_never_overwrites(new_class):
    before = (new_class / "gradebook.db").read_bytes()
    assert "is not empty" in hmmlib_command("class", "init", new_class, expect=2).stderr
    assert (new_class / "gradebook.db").read_bytes() == before

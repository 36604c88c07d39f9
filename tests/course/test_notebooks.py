"""Every chapter, as it is shipped."""

import json
import os
import re

import nbformat
import pytest
from nbclient import NotebookClient
from nbgrader.api import Gradebook

from hmmlib.checks.registry import all_exercises
from hmmlib.corpora import is_available
from hmmlib.course.chapters import WELCOME, chapter, chapter_names, learner_path, master_path
from hmmlib.course.unmarked import IN_TORCH
from tests.support import (
    VITERBI,
    cell,
    hmmlib_command,
    nbgrader,
    notebook,
    save,
    solved_only,
    submit,
    without_torch,
)

each_chapter = pytest.mark.parametrize("name", chapter_names())


@each_chapter
def test_the_learners_notebook_is_fresh_and_holds_no_solution(name):
    text = learner_path(name).read_text("utf-8")
    stale = text != nbformat.writes(notebook(name, solved=False)) + "\n"
    assert not stale, "run: python -m hmmlib.course.masters"
    assert not re.search("BEGIN SOLUTION|HIDDEN TESTS|Model answer|output_type", text)
    assert all(statement.is_stub for statement in chapter(name).code("answer"))
    answers = {slot.id for slot in chapter(name).slots if slot.role == "answer"}
    assert master_path(name).read_text("utf-8").count("BEGIN SOLUTION") == len(answers)
    assert answers - {task.id for task in chapter(name).tasks} <= {"shared_code", *IN_TORCH}


@pytest.mark.slow
def test_stock_nbgrader_gives_a_failed_check_nothing(course):
    """Although Run All passes over it. One answer is right, one wrong, and one never defined."""
    book = solved_only("brute_force", "viterbi")
    cell(book, "viterbi").source = cell(book, "viterbi").source.replace(" + stop", "")
    cell(book, "k_best").source = "pass"
    book.cells = [one for one in book.cells if "nbgrader" in one.metadata]
    path = submit(course, "ada", book)
    graded = [one for one in book.cells if one.cell_type == "code" and one.metadata.nbgrader.grade]
    assert all(one.metadata.tags == ["raises-exception"] for one in graded)

    nbgrader(course, "autograde", VITERBI)
    with Gradebook(f"sqlite:///{course / 'gradebook.db'}") as gradebook:
        grades = gradebook.find_submission_notebook(VITERBI, VITERBI, "ada").grades
        scored = {grade.name for grade in grades if grade.score}
    assert scored == {"brute_force-ordinary", "brute_force-edge"}
    said = nbgrader(course, "validate", path).stdout
    unwritten = sum(one.cell_type == "markdown" for one in book.cells)
    assert f"VALIDATION FAILED ON {len(graded) - len(scored) + unwritten} CELL" in said
    assert "Run the cell above first" in said


@each_chapter
def test_code_fits_the_page(name):
    """JupyterLab does not wrap code."""
    code = [one.source for one in notebook(name).cells if one.cell_type == "code"]
    assert [line for line in "\n".join(code).split("\n") if len(line) > 100] == []


def test_every_part_of_every_exercise_has_one_graded_cell():
    cells = [s.id for name in chapter_names() for t in chapter(name).tasks for s in t.graded]
    parts = [(e, part) for e in all_exercises() if e.id not in IN_TORCH for part in e.parts]
    parts = [(e, part) for e, part in parts if e.id not in chapter(WELCOME).names]
    assert sorted(cells) == sorted(f"{e.id}-{'check' if e.because else part}" for e, part in parts)


@each_chapter
def test_solved_scores_full_marks_and_untouched_scores_nothing(name, tmp_path):
    files = [save(notebook(name, solved), tmp_path / f"{solved}.ipynb") for solved in (True, False)]
    solved, untouched = json.loads(hmmlib_command("check", *files, "--json", expect=1).stdout)
    assert solved["score"] == solved["max_score"] > 0, solved
    assert untouched["score"] == 0
    assert all("not started" in exercise["message"] for exercise in untouched["exercises"])


@pytest.mark.slow
@each_chapter
@pytest.mark.parametrize("solved", [True, False], ids=["solved", "untouched, offline"])
def test_a_notebook_runs_from_top_to_bottom(name, solved, tmp_path):
    """The solved one uses the public corpora and PyTorch if they are here. The other, never.

    As in JupyterLab, an error stops the run unless its cell is tagged `raises-exception`.
    """
    book, environment = notebook(name, solved), dict(os.environ)
    if not solved:
        environment |= {"HMMLIB_DATA": "", "XDG_CACHE_HOME": str(tmp_path)}
        environment |= without_torch(tmp_path)
    NotebookClient(book, timeout=600).execute(cwd=tmp_path, env=environment)
    for one in book.cells:
        for output in one.get("outputs", []):
            assert output.get("name") != "stderr", (one.source, output.text)
            if output.output_type == "error":
                assert not solved and output.ename == "NotStarted", (one.source, output.evalue)
            assert output.get("text", "").count("\n") < 60, f"it floods the page: {one.source}"
    printed = "".join(o.get("text", "") for c in book.cells for o in c.get("outputs", []))
    assert ("uses the reference instead" in printed) == (not solved)
    if not solved or not is_available("ewt"):
        assert "Using the built-in corpus" in printed
    if not solved and name == "10_neural_crf":
        assert "this cell needs PyTorch" in printed

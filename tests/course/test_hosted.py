"""Colab and its like: the first cell, the course's address, and what such a host lacks."""

import json
import shlex
import sys

import nbformat
import pytest
from nbformat.v4 import new_code_cell

from hmmlib.course.address import for_pip
from hmmlib.course.chapters import chapter, learner_path, notebook_names
from hmmlib.course.editions import work_in
from hmmlib.course.shared_cells import OPENING, OPENING_ID, address_in, with_address
from hmmlib.course.update import updated
from hmmlib.errors import CourseError
from hmmlib.grading.notebook.notebook_file import read_cells
from tests.classroom.support import BOOK, as_bytes
from tests.support import VITERBI, cell, hmmlib_command, notebook, run

ADDRESS = "git+https://git.example/nlp/course@spring"


def said_without_hmmlib(source):
    return run(sys.executable, "-I", "-S", "-c", source, expect=1).stderr.rpartition(
        "NotInstalled:"
    )[2]


def addresses(course):
    paths = [*course.glob("source/*/*.ipynb"), *course.glob("release/*/*.ipynb")]
    return {address_in(c.source for c in read_cells(path.read_bytes())[0]) for path in paths}


def test_the_first_code_cell_says_what_to_run_only_where_hmmlib_is_missing():
    for name in notebook_names():
        assert next(s.source for s in chapter(name).slots if s.kind == "code") == OPENING
    said = said_without_hmmlib(OPENING)
    assert '%pip install --no-deps "git+URL"' in said and "For URL, put" in said
    quiet = run(sys.executable, "-c", OPENING, expect=0)
    assert quiet.stdout + quiet.stderr == ""


@pytest.mark.parametrize(
    ("given", "wanted"),
    [
        ("https://git.example/nlp/course@spring", ADDRESS),
        ("git+ssh://git@git.example/course.git", None),
        ("https://files.example/a%20b/course.zip?dl=1&v=2#sha256=ab", None),
        ("/content/drive/My Drive/课程/hmmlib-0.1.0-py3-none-any.whl", None),
    ],
)
def test_an_address_reaches_pip_as_one_word(given, wanted):
    said = said_without_hmmlib(with_address(OPENING, given))
    [line] = [line for line in said.split("\n") if "%pip" in line]
    assert shlex.split(line) == ["%pip", "install", "--no-deps", wanted or given]
    assert "For URL" not in said


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        *[(f"https://git.example/a{odd}b", "not safe") for odd in "\"'`$\\{};|!<>(\n\u202e"],
        ("https://git.example/%PATH%", "does not begin a code"),
        ("https://git.example/a --pre", "has a space"),
        ("https://me:secret@git.example/a", "login or a token"),
        ("hmmlib", "not on PyPI"),
        ("--index-url=https://git.example", "not an address"),
        ("git@git.example:a/b.git", "not an address"),
        ("https://", "not an address"),
    ],
)
def test_an_address_that_is_not_plain_text_is_refused(given, cause):
    with pytest.raises(CourseError, match=cause):
        for_pip(given)


@pytest.mark.parametrize("change", ["address", "new cell", "same cell", "deleted"])
def test_installing_leaves_no_note_and_no_code_to_grade(change):
    def work(book):
        found = work_in(chapter(VITERBI), read_cells(as_bytes(book))[0])
        return found.notes, [statement.key for statement in found.program], list(found.placed)

    book, line = notebook(), f'    %pip install --no-deps "{ADDRESS}"'
    opening = cell(book, OPENING_ID)
    opening.source = f"{line}\n" * (change == "same cell") + with_address(OPENING, ADDRESS)
    book.cells[2:2] = [new_code_cell(line)] * (change == "new cell")
    book.cells = [one for one in book.cells if not (change == "deleted" and one is opening)]
    assert work(book) == work(notebook()) and work(book)[0] == []


def test_a_learners_update_keeps_their_instructors_address():
    book = notebook(solved=False)
    cell(book, OPENING_ID).source = with_address(OPENING, ADDRESS)
    assert nbformat.reads(updated(as_bytes(book)).decode(), 4).cells == book.cells


@pytest.mark.slow
def test_a_class_is_given_an_address_keeps_it_and_can_change_it(tmp_path):
    course = tmp_path / "course"
    refused = hmmlib_command("class", "init", course, "--address", "hmmlib", expect=2)
    assert "not on PyPI" in refused.stderr and not course.exists()
    hmmlib_command("class", "init", course, "--address", ADDRESS, expect=0)
    source = course / "source" / VITERBI / BOOK
    book = nbformat.read(source, 4)
    book.cells[0].source += "\n\nDue on Friday."
    book.cells.remove(cell(book, OPENING_ID))
    nbformat.write(book, source)

    said = hmmlib_command("class", "update", course, "--address", "/srv/nlp", expect=0).stdout
    assert said.count("kept, since") == 1 and "updated" not in said
    assert addresses(course) == {"/srv/nlp"} and "Due on Friday" in source.read_text("utf-8")
    hmmlib_command("class", "update", course, "--replace", "3", expect=0)
    assert addresses(course) == {"/srv/nlp"}
    hmmlib_command("class", "update", course, "--address", "", expect=0)
    released = nbformat.read(course / "release" / VITERBI / BOOK, 4)
    assert released.cells == nbformat.read(learner_path(VITERBI), 4).cells


def test_a_learners_commands_need_nothing_that_a_host_lacks(tmp_path):
    lacking = ["jupyterlab", "jupyter_server", "jupytext", "nbgrader", "openpyxl", "yaml"]
    script = (
        f"import sys; sys.modules |= dict.fromkeys({lacking}); import hmmlib.cli as c; c.main()"
    )

    def command(*arguments, expect):
        return run(sys.executable, "-c", script, *arguments, cwd=tmp_path, expect=expect)

    assert "JupyterLab is not installed" in command("start", "--solutions", expect=2).stderr
    [result] = json.loads(command("check", f"work/{BOOK}", "--json", expect=0).stdout)
    assert result["score"] == 25
    assert "this command needs" in command("class", "init", "new", expect=2).stderr

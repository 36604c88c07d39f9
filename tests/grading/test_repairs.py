"""Right work keeps its marks, however the notebook round it was damaged."""

import copy
import json
import random

import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell

from hmmlib.course.chapters import chapter
from hmmlib.grading.isolation.process import Limits
from hmmlib.grading.marking import mark
from hmmlib.grading.notebook.merge import find_work
from hmmlib.grading.notebook.notebook_file import read_cells
from tests.classroom.support import add_code, as_bytes
from tests.support import VITERBI, cell, notebook, solved_only

DAMAGE = {}
STUB = cell(notebook(solved=False), "backtrace").source
WRONG = "def backtrace(back, last):\n    return [last] * len(back)"


def damage(note):
    return lambda function: DAMAGE.setdefault(function, note)


def place(book):
    return book.cells.index(cell(book, "backtrace"))


@damage("copied cells: backtrace, backtrace-edge")
def copied(book):
    book.cells += copy.deepcopy([cell(book, "backtrace"), cell(book, "backtrace-edge")])


@damage("best of several versions of backtrace")
def old_attempts_before_and_after(book):
    book.cells.insert(place(book), new_code_cell(WRONG))
    add_code(add_code(book, STUB, "backtrace"), WRONG, "backtrace")


@damage("split in two")
def split_inside_the_loop(book):
    first, second = cell(book, "backtrace").source.split("        path.append")
    cell(book, "backtrace").source = first
    add_code(book, "        path.append" + second, "backtrace")


@damage("split in two")
def split_before_return(book):
    first, second = cell(book, "backtrace").source.split("    return")
    cell(book, "backtrace").source = first
    add_code(book, "    return" + second, "backtrace")


@damage("reordered")
def shuffled_with_a_decorator_imported_last(book):
    cell(book, "backtrace").source = "@same\n" + cell(book, "backtrace").source
    random.Random(0).shuffle(book.cells)
    book.cells.append(new_code_cell("same = lambda f: f"))


@damage("restored deleted cells: setup")
def all_else_deleted(book):
    book.cells = [cell(book, "backtrace"), cell(book, "greedy")]


@damage("ran the markdown cell with backtrace as code")
def changed_to_markdown(book):
    cell(book, "backtrace").cell_type = cell(book, "backtrace-edge").cell_type = "markdown"


@damage("metadata are missing")
def stripped_and_raw(book):
    cell(book, "backtrace").cell_type = "raw"
    book.metadata = {}
    for one in book.cells:
        one.metadata = {}
        del one["id"]


@damage("found backtrace by its name")
def answer_in_an_added_cell_above_the_stub(book):
    add_code(book, cell(book, "backtrace").source)
    cell(book, "backtrace").source = STUB


@damage("kept added code that defines flip")
def helpers_in_added_and_given_cells(book):
    cell(book, "backtrace").source = cell(book, "backtrace").source.replace(
        "path[::-1]", "flip(path)"
    )
    book.cells.append(
        new_code_cell("def flip(x):\n    time.time()\n    return x[::operator.neg(1)]")
    )
    cell(book, "setup").source += "\nimport operator"


@damage("ignored the kernel name 'conda-env-nlp'")
def foreign_kernel(book):
    book.metadata.kernelspec.name = "conda-env-nlp"


@damage("left out IPython magics")
def magics_prints_prompts_and_a_change_of_folder(book):
    answer = cell(book, "backtrace")
    noise = (
        "    print(1, file=sys.stderr); np.log(0); input('?'); os.chdir('..')\n    path = [last]"
    )
    answer.source = "%%time\n" + answer.source.replace("    path = [last]", noise) + "\n1 / 0"
    add_code(book, "%matplotlib inline\n!pip install x\nn = int(input())\nimport os, sys\nexit()")


@damage("syntax error")
def a_syntax_error_beside_the_answer(book):
    cell(book, "backtrace").source += "\n\ndef unfinished(:\n    pass"


@damage("restored the edited cell backtrace-edge")
def edited_test_and_name_reused(book):
    cell(book, "backtrace-edge").source = "backtrace = 3"


@pytest.mark.parametrize("harm", DAMAGE, ids=lambda function: function.__name__)
def test_right_work_keeps_its_marks_and_the_repair_is_named(harm):
    book = solved_only("greedy", "backtrace")
    harm(book)
    cells, notes = read_cells(as_bytes(book))
    work = find_work(chapter(VITERBI), cells)
    marks = mark(chapter(VITERBI), work.program, Limits())
    assert {task.id: task.score for task in marks.tasks if task.score} == {
        "greedy": 2,
        "backtrace": 2,
    }
    assert DAMAGE[harm] in "; ".join(notes + work.notes + marks.notes)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
def test_other_encodings(encoding):
    text = json.dumps({"cells": [new_code_cell("naïve = 1")]}, ensure_ascii=False, indent=1)
    [read], [note] = read_cells(text.encode(encoding))
    assert read.source == "naïve = 1" and note.startswith("read the file with")


@pytest.mark.parametrize("solved", [True, False])
def test_an_intact_notebook_needs_no_repair(solved):
    cells, notes = read_cells(as_bytes(notebook(solved=solved)))
    assert notes + find_work(chapter(VITERBI), cells).notes == []


@pytest.mark.parametrize("where", ["its cell", "a cell below", "the question", "a code cell"])
@pytest.mark.parametrize("stripped", [False, True])
def test_a_written_answer_is_found(where, stripped):
    book = notebook(solved=False)
    at = book.cells.index(cell(book, "w_needs_a_verb"))
    if where == "a cell below":
        book.cells.insert(at + 1, new_markdown_cell("Add a flag."))
    elif where == "the question":
        book.cells[at - 1].source += "\n\nAdd a flag."
    else:
        book.cells[at].source = "Add a flag."
        book.cells[at].cell_type = "code" if where == "a code cell" else "markdown"
    for one in book.cells if stripped else []:
        one.metadata, one.id = {}, "x"
    work = find_work(chapter(VITERBI), read_cells(as_bytes(book))[0])
    assert [one.source for one in work.placed[at]] == ["Add a flag."]


def test_a_syntax_error_in_an_answer_is_shown():
    book = notebook(solved=False)
    cell(book, "backtrace").source = "def backtrace(back, last):\n    return [last"
    work = find_work(chapter(VITERBI), read_cells(as_bytes(book))[0])
    message = mark(chapter(VITERBI), work.program, Limits()).tasks[3].message
    assert "SyntaxError" in message and "line 2:  return [last" in message

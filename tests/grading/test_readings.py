"""Magics keep the code inside them, and an answer has the names that it had at its check."""

import pytest
from nbformat.v4 import new_code_cell, new_raw_cell

from hmmlib.course.chapters import chapter
from hmmlib.course.projects import own_taggers
from hmmlib.grading.isolation.process import Limits
from hmmlib.grading.marking import mark
from hmmlib.grading.notebook.merge import find_work
from hmmlib.grading.notebook.notebook_file import read_cells
from hmmlib.grading.notebook.statements import as_python, statements
from tests.classroom.support import as_bytes
from tests.support import VITERBI, cell, notebook, save

ANSWER = "def q_more_tags():\n    return n"  # 9 is right


def asked(*before, answer=ANSWER, check=None, first=None):
    """Chapter 3 with these cells above one answer, and a `first` one above all experiments."""
    book = notebook(solved=False)
    cell(book, "q_more_tags").source = answer
    if check:
        cell(book, "q_more_tags-check").source = check
    at = book.cells.index(cell(book, "q_more_tags"))
    book.cells[at:at] = [new_code_cell(one) if isinstance(one, str) else one for one in before]
    if first:
        book.cells.insert(book.cells.index(cell(book, "setup")) + 1, new_code_cell(first))
    return book


def program_in(book):
    return find_work(chapter(VITERBI), read_cells(as_bytes(book))[0]).program


def marked(book, **limits):
    return mark(chapter(VITERBI), program_in(book), Limits(**limits))


@pytest.mark.parametrize(
    "source",
    [
        "n = %time 19 % 10",
        "n: int = %time 9",
        "a, n = %time (0, 9)",
        "d = {}\nd[0 + 1] = %time 9\nn = d[1]",
        "%time n = \\\n  9",
        "%time --no-raise-error n = 9",
        "time n = 9",
        "for i in [9]:\n    %time n = i",
        "n = 9\n%timeit n = 0\n%timeit -n 1 -r1 for n in [0]: pass",
        "d = []\n%timeit -n1 -r1 d.append(9)\n[n] = d",
        "%prun -s time -q n = 9",
        "%%time\nn = 9",
        "\n%%capture out\n%%prun -q\n!ls\nn = 9",
        "n = 9\nsum = 0\n%xdel sum\nn = sum([n])",
        "%pylab inline\nn = max(sqrt(81), 0)",
        "n = 9\nlen?\n??len\nfiles = !ls",
        "n = (19\n%10)\n%pwd",
        "n = len('''\n%time 12''')\n%pwd",
        "get_ipython().run_line_magic('time', 'n = 9')",
        "n = get_ipython().run_line_magic('time', '9')",
        "get_ipython().run_cell_magic('time', '', '%pwd\\nn = 9\\n')",
        ">>> if True:\n...     n = 9",
        "In [1]: if True:\n   ...:     n = 9",
        "    n = 9",
        "import asyncio\nn = await asyncio.sleep(0, 9)",
        "async def nine():\n    yield 9\nasync for n in nine():\n    pass",
    ],
)
def test_the_code_inside_is_kept(source):
    names = {}
    for statement in statements(source):
        assert not statement.error
        exec(statement.code, names)
    assert names["n"] == 9


@pytest.mark.parametrize("magic", ["bash", "script python", "html", "markdown"])
def test_a_cell_in_another_language_is_left_out(magic):
    assert as_python(f"%%{magic}\nn = 0") == ""


WRITE = "%%writefile mine.py\n"
TICKS = {
    "past an error": asked("n = 9", "1 / 0\nn = 0"),
    "past a failed check": asked("n = 9", "check('greedy', greedy)\nn = 0"),
    "beside a syntax error": asked("n = 9", "n = 0\ndef f(:"),
    "%%timeit": asked("n = 9", "%%timeit\nn = 0"),
    "switched off": asked("n = 9", new_raw_cell("n = 0")),
    "indented": asked("def f():\n    pass", "    n = 9"),
    "%run": asked(WRITE + "k = 9\nf = lambda: k", "%run mine.py", "k = 0\nn = f()"),
    "%autoreload": asked(
        "%autoreload 2", WRITE + "n = 0", "import mine", WRITE + "n = 9", "n = mine.n"
    ),
    "an experiment takes the name": asked("n = len(start) + 4", first="start = 'ab'"),
    "an experiment would take it": asked("n = start", first="start = 9"),
    "an experiment fills it": asked("n = len(paths) + 7"),
    "filled from an experiment": asked(
        "d = []", "for t in judge.tags: d.append(t)\nn = len(d) + 4"
    ),
    "checked in a loop": asked(
        "def mine():\n    return 9",
        answer="",
        check="for _ in [0]:\n    check('q_more_tags', mine)\nmine = 0",
    ),
    "checked as a lambda": asked(answer="", check="check('q_more_tags', function=lambda: 9)"),
}


@pytest.mark.parametrize("way", TICKS)
def test_the_answer_gets_its_mark(way):
    marks = marked(TICKS[way])
    assert (marks.score, marks.doubts) == (1, [])


def test_a_broken_fragment_is_not_joined_to_the_answer_above_it():
    book = asked(answer=f"n = 9\n{ANSWER}")
    book.cells.insert(book.cells.index(cell(book, "q_more_tags")) + 1, new_code_cell("    f(n"))
    assert marked(book).score == 1


@pytest.mark.parametrize(
    ("cells", "doubt"),
    [
        (["9", "n = _"], "`_`, which only a running notebook has"),
        (["9", "n = Out[1]"], "`Out`, which only"),
        (["n = len(open('mine.txt').read())"], "FileNotFoundError"),
        (["%run helpers.ipynb"], "FileNotFoundError"),
    ],
)
def test_what_cannot_be_repeated_here_is_a_doubt(cells, doubt):
    assert doubt in "".join(marked(asked(*cells)).doubts)


@pytest.mark.parametrize("solved", [True, False])
def test_an_ordinary_notebook_runs_no_experiment_and_has_one_reading(solved):
    assert not [s for s in program_in(notebook(solved=solved)) if s.only or (s.is_given and s.code)]


def test_a_project_is_taken_with_the_helper_that_its_check_saw(tmp_path):
    book = notebook("03b_project_hmm_tagger")
    cell(
        book, "hmm_tagger"
    ).source += "\nstep = hmm_tagger\ndef hmm_tagger(*corpus):\n    return step(*corpus)"
    book.cells.append(new_code_cell("step = 0"))
    save(book, tmp_path / "mine.ipynb")
    assert list(own_taggers(tmp_path)) == ["HMM"]


def test_the_courses_own_demonstration_of_a_check_earns_nothing_wherever_it_is():
    book = notebook("01_tagsets", solved=False)
    shown = next(one for one in book.cells if "def first_try" in one.source)
    cell(book, "parse_tagged").source += f"\n{shown.source}"
    program = find_work(chapter("01_tagsets"), read_cells(as_bytes(book))[0]).program
    assert not any(check.function for statement in program for check in statement.checks)

"""A notebook is read, and so scored, alike on every version of Python."""

import pytest

from hmmlib.course.chapters import chapter
from hmmlib.grading.notebook.merge import borrowed
from hmmlib.grading.notebook.statements import statements
from tests.grading.test_tampering import marked
from tests.support import VITERBI


@pytest.mark.parametrize(
    ("code", "binds", "needs"),
    [
        ("[tags for tags in rows]", "", "rows"),
        ("sizes = {w: len(t) for w, t in pairs if t}", "sizes", "len pairs"),
        ("x = {a for row in rows for a in [b for b in row]}", "x", "rows"),
        ("x = [tags for tags in tags]", "x", "tags"),
        ("def f():\n    return [tags for tags in rows], tags", "f", "rows tags"),
        ("def f(n=[i for i in rows]): return [lambda: i + k for i in n]", "f", "rows k"),
        ("class A:\n    n = [i for i in rows]\n    m = i", "A", "rows i"),
        ("print(f'{[t for t in rows]!r:>9}')", "", "print rows"),
    ],
)
def test_a_comprehensions_variables_are_its_own(code, binds, needs):
    [statement] = statements(code)
    assert statement.binds == set(binds.split())
    assert {name for name in statement.needs if name[0] != "_"} == set(needs.split())


def test_a_scratch_comprehension_does_not_hide_an_experiments_variable():
    course = chapter(VITERBI)
    name = min(next(s for s in course.code("experiment") if s.key.startswith("Assign")).binds)
    answer = f"def backtrace(back, last):\n    return {name}\n"
    lent = borrowed(course, statements(f"{answer}[{name} for {name} in []]"))
    assert lent and lent == borrowed(course, statements(answer))


@pytest.mark.parametrize(
    ("literal", "value"),
    [
        ('f"{row["tag"]}!"', "N!"),
        ("f'{row['tag']:>{row['n']}}'", "  N"),
        ('f"{"\\n".join(row)}"', "tag\nn"),
        ('f"{{{", ".join(f"{k}={row[k]!r}" for k in row)}}}"', "{tag='N', n=3}"),
        ('f"it\'s \\"{row["n"]:.1f}\\"" "#{" f"{ {"a": 1}["a"] }"', 'it\'s "3.0"#{1'),
        ('rf"\\d{row["n"] # it\'s three\n + 1}"', "\\d4"),
    ],
)
def test_the_f_strings_of_newer_pythons_run(literal, value):
    names = {"row": {"tag": "N", "n": 3}}
    first, second = statements(f'# a "comment\nx = {literal}\ny = 1')
    exec(first.code, names)
    assert names["x"] == value
    assert second.code == "\n" * (2 + literal.count("\n")) + "y = 1"


@pytest.mark.parametrize("code", ['x = f"{row["tag"]"', 'x = f"{row["tag"] +}"', 'x = "a'])
def test_what_no_python_reads_is_an_error_that_quotes_the_learners_line(code):
    [statement] = statements(code)
    assert statement.error.startswith("SyntaxError") and statement.error.endswith(code)


def test_a_print_in_the_newer_style_costs_no_marks():
    answer = 'def q_more_tags():\n    print(f"{" ".join("ab")}")\n    return 9'
    assert marked(answer) == (1, "")

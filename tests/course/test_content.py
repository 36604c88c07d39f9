"""The model of the content: what it reads from masters, and what notebooks keep of it."""

import jupytext
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell

from hmmlib.checks.registry import all_exercises
from hmmlib.course.chapters import WELCOME, chapter, chapter_names, notebook_names
from hmmlib.course.content import content, master_path, read_chapter
from hmmlib.course.editions import earlier
from hmmlib.course.master_file import MasterError
from hmmlib.course.masters import RELEASE_STEPS, source_notebook
from hmmlib.exercises.common.questions import QuestionCheck
from hmmlib.grading.notebook.assignment import STATEMENT, Assignment
from hmmlib.grading.notebook.outline import Asked, outline, statements
from tests.support import VITERBI, notebook

each_notebook = pytest.mark.parametrize("name", notebook_names())
EXERCISES = [one for name in notebook_names() for one in content(name).exercises.values()]
QUESTIONS = {one.id: one for one in EXERCISES if one.kind == "concept"}

MASTER = '''\
# %% [markdown]
r"""
# A title

An opening.

## Doubling

```python
## not a heading
```
"""

# %% setup="setup"
import math

# %% [markdown] statement="double"
r"""
### Exercise 1: `double`

Return $2x$.

<details><summary>Hint 1: how</summary>

Add.

</details>
"""

# %% answer="double"
def double(x):
    ### BEGIN SOLUTION
    return x + x
    ### END SOLUTION

# %% points=1.5
check("double", double, "ordinary")

# %%
double(2)

# %% [markdown] statement="w_why"
r"""
**Written question** (3 points). Why?
"""

# %% [markdown] written="w_why" points=3
r"""
Because.
"""
'''


def read(tmp_path, text):
    (path := tmp_path / "99_doubling.py").write_text(text, "utf-8")
    return read_chapter(path)


def test_a_master_is_read_into_sections_experiments_and_exercises(tmp_path):
    found = read(tmp_path, MASTER)
    assert (found.name, found.title) == ("99_doubling", "A title")
    assert [section.title for section in found.sections] == ["", "Doubling"]
    assert [cell.source for cell in found.sections[0].cells] == ["# A title\n\nAn opening."]
    assert [cell.source for cell in found.experiments] == ["double(2)"]

    code, written = found.exercises.values()
    assert (code.kind, code.title, code.section) == ("code", "Exercise 1: double", "Doubling")
    assert (code.statement, code.hints) == ("Return $2x$.", (("Hint 1: how", "Add."),))
    assert code.stub == "def double(x):\n    # YOUR CODE HERE\n    raise NotImplementedError()"
    assert (code.setup, code.answer) == ("import math", "def double(x):\n    return x + x")
    assert [(part.id, part.part) for part in code.parts] == [("double-ordinary", "ordinary")]
    assert (code.points, written.points) == (1.5, 3)
    assert (written.kind, written.statement, written.answer) == ("written", "Why?", "Because.")


@pytest.mark.parametrize(
    ("old", "new", "line", "cause"),
    [
        ('# %% [markdown]\nr"""\n# A', 'x = 1\n# %% [markdown]\nr"""\n# A', 1, "must begin with"),
        ("# A title", "A title", 1, "begins with the title"),
        ('setup="setup"', 'set_up="setup"', 14, "is not a header"),
        ('setup="setup"', "setup", 14, "is not a header"),
        ('setup="setup"', "setup=setup", 14, "an id in double quotes"),
        ('setup="setup"', 'setup="double"', 17, "no such answer follows"),
        ("points=1.5", "points=-1", 36, "a number, 0 or more"),
        ('"w_why" points=3', '"w_why"', 47, "is not a header"),
        ('Because.\n"""', "Because.", 47, "Markdown must stand between"),
        ('statement="double"', 'statement="doubel"', 17, "statement of doubel"),
        (' statement="double"', "", 30, 'needs a cell `# %% [markdown] statement="double"`'),
        ("### Exercise 1", "## Exercise 1", 17, "heading belongs in a cell of prose"),
        ("    ### END SOLUTION\n", "", 30, "### END SOLUTION"),
        ("x + x", "x +", 33, "invalid syntax"),
        ('check("double"', 'check("triple"', 36, "not the last answer above it"),
        ('"ordinary")', '"ordinary"); print()', 36, "one call of check"),
        ("# %%\ndouble(2)", '# %% points=1\ncheck("double", double, "ordinary")', 39, "line 36"),
    ],
)
def test_a_fault_in_a_master_is_named_with_its_file_and_line(old, new, line, cause, tmp_path):
    assert MASTER.count(old) == 1
    with pytest.raises(MasterError) as caught:
        read(tmp_path, MASTER.replace(old, new))
    assert f"99_doubling.py, line {line}: " in str(caught.value) and cause in str(caught.value)


@each_notebook
def test_jupytext_finds_the_same_cells(name):
    theirs = jupytext.reads(master_path(name).read_text("utf-8"), "py:percent").cells
    assert [(cell.is_markdown, cell.source) for cell in content(name).cells] == [
        (cell.cell_type == "markdown", cell.source) for cell in theirs
    ]


@each_notebook
def test_the_sections_hold_the_whole_chapter(name):
    found = content(name)
    cells = [cell for section in found.sections for cell in section.cells]
    assert (
        " ".join(c.source for c in cells).split() == " ".join(c.source for c in found.cells).split()
    )
    homes = {cell.id: section.title for section in found.sections for cell in section.cells}
    assert all(one.section == homes[one.id] for one in found.exercises.values())


@each_notebook
def test_a_stub_is_what_nbgrader_would_leave(name):
    book = source_notebook(name)
    for step in RELEASE_STEPS:
        book, _ = step().preprocess(book, {})
    left = {cell.id: cell.source for cell in book.cells}
    drafts = [one.id for one in content(name).exercises.values() if one.stub != left[one.id]]
    assert drafts == (["words_with_tag"] if name == WELCOME else [])


def test_every_check_has_one_statement_of_its_kind():
    kinds = {e.id: "concept" if isinstance(e, QuestionCheck) else "code" for e in all_exercises()}
    stated = [(one.id, one.kind) for one in EXERCISES if one.kind != "written"]
    assert sorted(stated) == sorted([*kinds.items(), ("shared_code", "code")])
    for one in EXERCISES:
        assert one.statement and "<details" not in one.statement, one.id
        assert all(summary.startswith("Hint") and text for summary, text in one.hints), one.id


@pytest.mark.parametrize("name", QUESTIONS)
def test_a_questions_options_and_model_answer_agree_with_its_key(name):
    asked, scope = QUESTIONS[name], {}
    question = asked.question
    exec(f"{asked.setup}\n{asked.answer}", scope)
    assert question.objection(scope[name]()) is None
    assert all(question.objection(wrong) == why for wrong, why in question.why_not.items())
    letters = sorted([question.key, *question.why_not]) if isinstance(question.key, str) else []
    assert list(asked.options) == letters and "**a.**" not in asked.statement


@each_notebook
def test_a_notebook_gives_the_statements_of_its_master(name):
    found = statements(chapter(name))
    assert list(found) == list(content(name).exercises)
    for one in content(name).exercises.values():
        options = "\n".join(f"- **{letter}.** {text}" for letter, text in one.options.items())
        markdown = f"{one.statement}\n\n{options}".strip()
        assert found[one.id] == Asked(one.title, markdown, one.section, one.kind)


def test_a_statement_may_be_in_pieces_and_a_piece_may_be_shared():
    found = content("07b_project_feature_taggers").exercises
    for name, rival in [("perceptron_tagger", "the best path"), ("crf_tagger", "every path")]:
        assert "five rules" in found[name].statement
        assert f"Its rival is {rival}" in found[name].statement
        assert found[name].statement.count("Its rival is") == 1


def unmarked_editions(name):
    return [old for old in earlier(name) if not any(slot.states for slot in old.slots)]


@pytest.mark.parametrize("name", [name for name in chapter_names() if unmarked_editions(name)])
def test_an_earlier_editions_statements_are_guessed(name):
    present, editions = statements(chapter(name)), unmarked_editions(name)
    for edition in editions:
        for answer, asked in statements(edition).items():
            assert asked.markdown and asked.section and asked.kind == present[answer].kind
    titles = [[part.title for part in outline(e).values()] for e in (chapter(name), editions[-1])]
    assert titles[0] == titles[1]


@pytest.mark.parametrize("metadata", [{}, {STATEMENT: ["viterbi"]}], ids=["new", "copied"])
def test_an_instructors_own_statement_is_guessed(metadata):
    book = notebook()
    book.cells += [
        new_markdown_cell("## Extra\n\nProse.\n\n### Exercise 8\n\n*Halve* it.", metadata=metadata),
        new_code_cell("def half(x): ...", id="half", metadata={"nbgrader": {"solution": True}}),
    ]
    found = statements(Assignment(VITERBI, book))
    assert found.pop("half") == Asked("Exercise 8", "*Halve* it.", "Extra", "code")
    assert found == statements(chapter(VITERBI))

"""Notebooks and classes of the first edition, beside the present one."""

import json

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell

from hmmlib.course.chapters import chapter, chapter_names, learner_path
from hmmlib.course.editions import earlier, work_in
from hmmlib.course.update import updated
from hmmlib.grading.notebook.notebook_file import read_cells
from tests.classroom.support import BOOK, as_bytes, feedback, grade, rows
from tests.support import VITERBI, cell, hmmlib_command, notebook, save, submit

RELEASED = [name for name in chapter_names() if earlier(name)]


def test_an_untouched_notebook_becomes_the_present_one(released):
    assert len(RELEASED) >= 9
    for path in (released / "untouched").glob("*.ipynb"):
        assert json.loads(updated(path.read_bytes())) == json.loads(
            learner_path(path.stem).read_bytes()
        )


def test_either_edition_is_read_by_a_class_on_the_other_with_one_note(released):
    for path in (released / "solved").glob("*.ipynb"):
        new, old = chapter(path.stem), earlier(path.stem)[0]
        for assignment, data in [(new, path.read_bytes()), (old, as_bytes(notebook(path.stem)))]:
            work = work_in(assignment, read_cells(data)[0])
            assert work.notes == ["written in another edition"]
            wanted = [i for i, s in enumerate(assignment.slots) if s.role in ("answer", "written")]
            assert {i: len(own) for i, own in work.placed.items()} == dict.fromkeys(wanted, 1)


def test_update_keeps_every_mark_and_all_that_the_learner_wrote(released):
    work = released / "solved"
    book = nbformat.read(work / BOOK, 4)
    question = book.cells[book.cells.index(cell(book, "w_needs_a_verb")) - 1]
    question.source += "\n\nA note under the question."
    cell(book, "w_needs_a_verb").source = "My own answer. ![](attachment:a.png)"
    cell(book, "w_needs_a_verb").attachments = {"a.png": {"image/png": "AAAA"}}
    experiment = next(one for one in book.cells if "examples.judge()" in one.source)
    experiment.source += "\nmy_experiment = 1"
    cell(book, "q_more_tags").source = "def q_more_tags():\n    return nine() * bool(examples)"
    book.cells[40:40] = [new_markdown_cell("My notes."), new_code_cell("def nine(): return 9")]
    (work / BOOK).unlink()
    before = save(book, work / "my copy.ipynb").read_bytes()
    (work / "broken.ipynb").write_text("{")

    assert "hmmlib start" in (said := hmmlib_command("start", work, "--no-launch", expect=0).stdout)
    assert "9 notebooks" in said and "--update" in said
    assert (work / "my copy.ipynb").read_bytes() == before
    hmmlib_command("start", work, "--no-launch", "--update", expect=0)
    assert "--update" not in hmmlib_command("start", work, "--no-launch", expect=0).stdout
    assert [p.read_bytes() for p in (work / "backups").glob("my copy*")] == [before]

    new = nbformat.read(work / "my copy.ipynb", 4)
    nbformat.validate(new)
    text = "\n".join(one.source for one in new.cells)
    for piece in ["A note under", "my_experiment", "My notes.", "def nine", "History and readings"]:
        assert text.count(piece) == 1
    assert (
        cell(new, "w_needs_a_verb").attachments and "My own" in cell(new, "w_needs_a_verb").source
    )
    (work / "broken.ipynb").unlink()
    results = json.loads(hmmlib_command("check", work, "--json").stdout)
    assert sum(result["score"] for result in results) == 228


@pytest.mark.parametrize("edited", [False, True])
def test_a_class_takes_the_new_edition_and_keeps_its_grades_and_edits(released, edited):
    course = released / "class"
    source, before = course / "source" / VITERBI / BOOK, rows(course)
    if edited:
        source.write_text(source.read_text("utf-8").replace("# 3. Viterbi", "# Week 3"), "utf-8")
        assert "you have edited it" in hmmlib_command("class", "update", course, expect=0).stdout
        assert "# Week 3" in source.read_text("utf-8")
    hmmlib_command("class", "update", course, *["--replace", "3"] * edited, expect=0)
    assert (
        nbformat.read(course / "release" / VITERBI / BOOK, 4).cells == notebook(solved=False).cells
    )
    assert ["# Week 3" in p.read_text("utf-8") for p in (course / "backups").iterdir()] == [edited]
    added = {path.name for path in (course / "release").iterdir()} - {VITERBI}
    assert added == set(chapter_names()) - set(RELEASED)
    if not edited:
        submit(course, "newer", notebook())
        grade(course)
        after = rows(course)
        assert after["newer"]["score"] == "25" and "At what cost?" in feedback(course, "part")
        for key in ("score", "total", "to_mark", "status"):
            assert [after[s][key] for s in before] == [row[key] for row in before.values()]

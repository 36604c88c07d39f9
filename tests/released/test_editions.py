"""Notebooks and classes of earlier editions, beside the present one."""

import json
import lzma

import nbformat
import pytest
from click.testing import CliRunner
from nbformat.v4 import new_code_cell, new_markdown_cell, new_output

from hmmlib.classroom.setup import init
from hmmlib.cli import main
from hmmlib.course.chapters import WELCOME, chapter, chapter_names, learner_path
from hmmlib.course.editions import FOLDER, earlier, is_unedited, work_in
from hmmlib.course.masters import source_notebook
from hmmlib.course.resume import left_off
from hmmlib.course.start import update_notebook
from hmmlib.course.stills import CAPTION, VIEW
from hmmlib.course.update import outdated, updated
from hmmlib.grading.notebook.assignment import Assignment
from hmmlib.grading.notebook.notebook_file import read_cells
from tests.classroom.support import BOOK, as_bytes, feedback, grade, rows, scores
from tests.support import VITERBI, cell, hmmlib_command, notebook, save, submit

FIRST, SECOND = (
    json.loads(lzma.decompress((FOLDER / f"{number}.json.xz").read_bytes()))
    for number in ("01", "02")
)
RELEASED = [name for name in chapter_names() if name in FIRST]
SECOND_CHAPTERS = [name for name in chapter_names() if name in SECOND]


def in_second_edition(name, book):
    """A notebook's answers and checks, among the prose and experiments of release c5daf8b."""
    kept = {one.id: one for one in book.cells if "nbgrader" in one.metadata}
    frozen = nbformat.reads(json.dumps(book | {"cells": SECOND[name]["cells"]}), 4)
    frozen.cells = [kept.get(one.id, one) for one in frozen.cells]
    return frozen


def written_answers(assignment, data):
    placed = work_in(assignment, read_cells(data)[0]).placed
    return {
        slot.id: [one.source for one in placed.get(i, [])]
        for i, slot in enumerate(assignment.slots)
        if slot.role == "written"
    }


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


@pytest.mark.slow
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


def test_an_update_keeps_ticks_and_the_place_and_leaves_no_dead_widget(tmp_path):
    book = in_second_edition(VITERBI, notebook())
    stepper = next(one for one in book.cells if "step_viterbi" in one.source)
    widget = {VIEW: {"model_id": "gone"}, "text/html": "<img>"}
    stepper.outputs = [new_output("display_data", widget)]
    tick = cell(book, "viterbi-ordinary")
    tick.outputs, tick.metadata.tags = [new_output("stream", text="✓ viterbi")], []
    tick.metadata.execution = {"iopub.execute_input": "2026-03-02T09:00:00Z"}
    book.cells.append(own := new_code_cell("1", outputs=[new_output("stream", text="mine")]))
    stepper.execution_count, tick.execution_count, own.execution_count = 9, 2, 30
    path = save(book, tmp_path / BOOK)
    update_notebook(path)

    nbformat.validate(new := nbformat.read(path, 4))
    assert cell(new, tick.id).outputs == tick.outputs and new.cells[-1].outputs == own.outputs
    assert cell(new, tick.id).metadata.tags == ["raises-exception"]
    assert cell(new, stepper.id).outputs[0].data == {"text/html": f"{CAPTION}<img>"}
    assert left_off(tmp_path).cell == tick.id


@pytest.mark.parametrize("name", SECOND)
def test_the_second_edition_is_outdated_and_becomes_the_present_one(name, tmp_path):
    for solved in (False, True):
        present = notebook(name, solved)
        old = save(in_second_edition(name, present), tmp_path / "old.ipynb")
        save(present, tmp_path / "present.ipynb")
        assert list(outdated(tmp_path)) == [old]
        assert nbformat.reads(updated(old.read_bytes()).decode(), 4).cells == present.cells


@pytest.mark.parametrize("name", SECOND_CHAPTERS)
def test_the_second_and_the_present_edition_read_each_others_work(name):
    present = notebook(name)
    pairs = [
        (chapter(name), in_second_edition(name, present)),
        (Assignment(name, SECOND[name]), present),
    ]
    for assignment, book in pairs:
        work = work_in(assignment, read_cells(as_bytes(book))[0])
        assert work.notes == ["written in another edition"]
        wanted = [i for i, s in enumerate(assignment.slots) if s.role in ("answer", "written")]
        assert {i: len(own) for i, own in work.placed.items()} == dict.fromkeys(wanted, 1)


@pytest.mark.parametrize("name", SECOND_CHAPTERS)
def test_an_answer_typed_under_its_question_is_still_the_answer_after_an_update(name):
    book = in_second_edition(name, notebook(name, solved=False))
    wanted = {slot.id: [f"On {slot.id}."] for slot in chapter(name).slots if slot.role == "written"}
    for answer, [text] in wanted.items():
        book.cells[book.cells.index(cell(book, answer)) - 1].source += f"\n\n{text}"
    assert written_answers(chapter(name), as_bytes(book)) == wanted
    assert written_answers(chapter(name), updated(as_bytes(book))) == wanted


def test_an_untouched_start_page_of_the_second_edition_is_not_taken_for_work(tmp_path):
    save(in_second_edition(WELCOME, notebook(WELCOME, solved=False)), tmp_path / f"{WELCOME}.ipynb")
    assert left_off(tmp_path).is_new


@pytest.mark.slow
def test_a_class_of_the_second_edition_is_updated_and_keeps_its_grades(tmp_path, monkeypatch):
    def old_source(name, *arguments):
        return in_second_edition(name, source_notebook(name, *arguments))

    assert all(is_unedited(name, old_source(name, 7)) for name in SECOND_CHAPTERS)
    course = tmp_path / "class"
    monkeypatch.setattr(init, "source_notebook", old_source)
    monkeypatch.setattr(init, "chapter_names", lambda: SECOND_CHAPTERS)
    assert CliRunner().invoke(main, ["class", "init", str(course)]).exit_code == 0
    part = notebook()
    cell(part, "viterbi").source = cell(part, "viterbi").source.replace(" + stop", "")
    submit(course, "older", in_second_edition(VITERBI, part))
    submit(course, "newer", part)
    grade(course)
    before = scores(course)
    assert 0 < before["older"] == before["newer"] < 25

    said = hmmlib_command("class", "update", course, expect=0).stdout
    assert said.count(": updated.") == len(SECOND_CHAPTERS)
    release = nbformat.read(course / "release" / VITERBI / BOOK, 4)
    assert release.cells == notebook(solved=False).cells
    grade(course)
    assert scores(course) == before


def test_a_class_does_not_take_its_own_edition_for_another(course):
    source = nbformat.read(course / "source" / VITERBI / BOOK, 4)
    assert work_in(Assignment(VITERBI, source), read_cells(as_bytes(notebook()))[0]).notes == []

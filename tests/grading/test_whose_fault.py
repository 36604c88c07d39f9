"""A fault of ours, or of the instructor's test, is never a student's failure."""

import dataclasses

import pytest

from hmmlib.checks.registry import REGISTRY, find_exercise
from hmmlib.course import self_check
from hmmlib.course.chapters import chapter
from hmmlib.errors import GradingFault
from hmmlib.grading.isolation.process import Limits
from hmmlib.grading.judge import Session
from hmmlib.grading.notebook.assignment import Assignment
from tests.classroom.support import grade_here, worth
from tests.grading.test_readings import asked, marked, program_in
from tests.support import VITERBI, cell, notebook, save, submit

TEST = "q_more_tags-check"


def with_test(source, folder):
    """The mark of a right answer, by this graded cell."""
    theirs = notebook(solved=False)
    cell(theirs, TEST).source = source
    session = Session(Assignment(VITERBI, theirs), folder, Limits())
    try:
        return next(t for t in session.mark(program_in(worth(1))).tasks if t.id == "q_more_tags")
    finally:
        session.stop()


@pytest.mark.parametrize(
    "source",
    [
        "check('q_more_tagz', q_more_tags)",
        "check('q_more_tags', q_more_tags, 'no such part')",
        "assert q_more_tags() == nine",
        "import not_installed\nassert q_more_tags() == 9",
        "assert q_more_tags() == np.nine",
        "assert q_more_tags() == int(open('expected.txt').read())",
        "wanted = {}['nine']\nassert q_more_tags() == wanted",
        "assert q_more_tags( == 9",
    ],
)
def test_a_faulty_test_is_no_failure(source, tmp_path):
    with pytest.raises(GradingFault, match=TEST):
        with_test(source, tmp_path)


@pytest.mark.parametrize(
    "source",
    ["assert q_more_tags() == 8", "got = q_more_tags()\ngot.shape", "n = 1\nq_more_tags(n)"],
)
def test_a_sound_test_can_be_failed(source, tmp_path):
    assert not with_test(source, tmp_path).passed


def test_a_reference_that_raises_is_no_failure(tmp_path, monkeypatch):
    broken = dataclasses.replace(find_exercise("q_more_tags"), reference=lambda: 1 / 0)
    monkeypatch.setitem(REGISTRY._by_id, "q_more_tags", broken)
    monkeypatch.setattr("hmmlib.checks.exercise.PerCase.get", lambda self, case, make: make())
    with pytest.raises(GradingFault, match="the reference"):
        with_test("check('q_more_tags', q_more_tags)", tmp_path)


def test_a_faulty_test_holds_the_row_and_stores_no_marks(course):
    for folder in ("source", "release"):
        for path in course.glob(f"{folder}/{VITERBI}/*.ipynb"):
            text = path.read_text("utf-8")
            path.write_text(text.replace('check(\\"q_more_tags\\"', 'check(\\"typo\\"'), "utf-8")
    submit(course, "ann", worth(3))
    [row], _ = grade_here(course)
    assert not row.is_settled and row.record.is_our_fault and not row.record.marks.tasks


SLOW = "while True: pass"


@pytest.mark.parametrize(
    ("cells", "is_held"),
    [
        ([f"def slow():\n    {SLOW}", "n = slow()"], True),
        ([f"def fill():\n    global n\n    {SLOW}\n    n = 9", "fill()"], True),
        (["d = []", f"def fill():\n    {SLOW}\n    d.append(9)", "fill()", "n = sum(d)"], True),
        (["n = 8", SLOW], False),
        (["n = 8", "while q_more_tags(): pass"], False),
    ],
)
def test_a_slow_statement_holds_the_row_if_a_lost_answer_relies_on_it(cells, is_held):
    marks = marked(asked(*cells), timeout=1)
    assert marks.score == 0 and bool(marks.doubts) == is_held


def test_check_reports_the_other_notebooks_after_a_fault(tmp_path, monkeypatch):
    def mark(assignment, *more, real=self_check.mark):
        if assignment is chapter(VITERBI):
            raise GradingFault("the process that judges answers was stopped")
        return real(assignment, *more)

    monkeypatch.setattr(self_check, "mark", mark)
    save(worth(1), tmp_path / "three.ipynb")
    save(notebook("01_tagsets", solved=False), tmp_path / "one.ipynb")
    [result], [problem] = self_check.check_paths([tmp_path])
    assert result.path.name == "one.ipynb"
    assert "three.ipynb: it could not be checked, because the process" in problem


def test_check_counts_only_the_exercises_that_the_instructor_kept(tmp_path):
    book, gone = notebook(), ("trigram_viterbi", "k_best", "greedy-", "q_more_tags-")
    book.cells = [one for one in book.cells if not one.id.startswith(gone)]
    cell(book, "q_more_tags").source = cell(notebook(solved=False), "q_more_tags").source
    book.cells.remove(cell(book, "q_best_prefix"))
    [result], _ = self_check.check_paths([save(book, tmp_path / "mine.ipynb")])
    assert (result.score, result.max_score) == (15, 17)
    assert "not counted: trigram_viterbi, k_best" in self_check.progress_page([result])

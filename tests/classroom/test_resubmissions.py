"""Marks belong to the work that was marked, and it is the latest work that is graded."""

import shutil
from itertools import count

import pytest

from hmmlib.classroom import grade as grading
from hmmlib.classroom.running import job
from hmmlib.classroom.store.course_folder import CourseFolder
from hmmlib.errors import GradingFault
from hmmlib.grading.isolation.process import FILES_IN_ALL, MB, Limits
from tests.classroom.support import BOOK, decide, feedback, grade_here, rows, zipped
from tests.classroom.terms import canvas, mark, roster, stopped_at, totals, work
from tests.support import VITERBI

IDA = "7101"


def hand_in(course, book):
    grade_here(course, canvas(course, {IDA: book}), roster(course))
    return rows(course)[IDA]


def test_marks_leave_with_their_answer_and_come_back_with_it(small):
    hand_in(small, work(1, "First."))
    mark(small, IDA, 3, "Well put.")
    mark(small, IDA, 0.5, cell_id="q_best_prefix-check")
    assert hand_in(small, work(2, "First.\n"))["total"] == "5"
    row = hand_in(small, work(2, "Second."))
    assert (row["total"], row["to_mark"]) == ("2", "1") and "it was 3" in row["notes"]
    assert "Well put" not in feedback(small, IDA)
    assert hand_in(small, work(1, "First."))["total"] == "4.5"
    assert "Well put" in feedback(small, IDA)


@pytest.mark.parametrize("then", [("First.", "Second."), ("Second.", "First.")])
def test_no_interruption_gives_one_answer_the_others_mark(small, tmp_path, then):
    marks = {"First.": 1, "Second.": 3}
    for answer, score in marks.items():
        hand_in(small, work(0, answer))
        mark(small, IDA, score)
    for step in count():
        course = shutil.copytree(small, tmp_path / str(step))
        with stopped_at(step) as tried:
            hand_in(course, work(0, "First."))
        if "feedback" in str(tried[-1]):
            break
        assert totals(course)[0][IDA][VITERBI] in ("", "3")
        for answer in then:
            assert hand_in(course, work(0, answer))["total"] == str(marks[answer]), tried


def attempt(day, name=BOOK):
    return f"HW_3_ilind_attempt_2027-02-{day}-08-00-00_{name}"


@pytest.mark.parametrize(
    ("files", "is_held"),
    [
        ({attempt(20): work(1), attempt(21): "{"}, True),
        ({attempt(20): work(1), attempt(21, "work.zip"): "PK"}, True),
        ({attempt(20): "{", attempt(21): work(1)}, False),
        ({attempt(20): work(1), attempt(20, "data.zip"): "PK"}, False),
        ({f"ilind/{BOOK}": work(1), "ilind/final.ipynb": "", "README": ""}, True),
    ],
)
def test_a_file_that_cannot_be_read_may_be_the_later_work(small, tmp_path, files, is_held):
    [row], _ = grade_here(small, zipped(tmp_path / "d.zip", files))
    assert row.total == 1 and row.is_settled != is_held
    decide(small, ilind="accept = true")
    assert grade_here(small)[0][0].is_settled


def test_a_fault_of_ours_holds_the_row_whatever_is_accepted(small, monkeypatch):
    def fail(_):
        raise GradingFault("the judge stopped")

    hand_in(small, work(1))
    with monkeypatch.context() as patch:
        patch.setattr(job, "run", fail)
        hand_in(small, work(3))
        decide(small, ilind="accept = true")
        assert not grade_here(small)[0][0].is_settled and totals(small)[0][IDA][VITERBI] == ""
    assert grade_here(small)[0][0].total == 3


def test_a_submission_has_a_limit_in_all(small, tmp_path):
    files = {f"ann/data{n}.txt": str(n) * (MB - 9) for n in range(FILES_IN_ALL + 1)}
    download = zipped(tmp_path / "d.zip", files | {f"ann/{BOOK}": work(1), "bob.ipynb": work(2)})
    folder, limits = CourseFolder(small, VITERBI), Limits(file_size=1)
    (ann, bob), _ = grading.grade(folder, download, None, limits, 1, None, print)
    assert "MB in all" in ann.notes[0] and not ann.is_settled and bob.is_settled

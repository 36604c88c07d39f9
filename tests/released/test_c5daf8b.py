"""Programs written against release c5daf8b, and what its users stored, still work."""

import csv
import re

import pytest

from hmmlib.classroom.store.seeds import seeds_in
from tests.classroom.support import BOOK, feedback, grade, gradebook, rows
from tests.released.support import checked, lost_names, public_names, unpacked, without_notes
from tests.support import VITERBI, hmmlib_command, nbgrader

#: Each student of `make_fixtures.ROSTER`: their status, and what counts in the term's total.
CLASS = {
    "101": ("graded", "25"),  # a full score
    "102": ("graded", "23"),  # a named mistake, and a written answer marked by hand
    "103": ("graded", "21"),  # an exercise that is not started
    "104": ("graded", "0"),  # late
    "105": ("missing", ""),
    "106": ("graded", ""),  # held for review
    "107": ("needs attention", ""),
    "108": ("graded", "12.5"),  # a decided score
    "109": ("excused", ""),
    "110": ("graded", "1"),  # marked late, with a due date of their own
}
POINTS = [25, 26, 25, 20, 26, 25, 25, 26, 26, 25, 25, 31]  # for each chapter, in order


@pytest.fixture
def released(tmp_path):
    """What `make_fixtures.py` stored with release c5daf8b."""
    return unpacked("c5daf8b", tmp_path / "released")


@pytest.fixture
def course(released):
    return released / "class"


def table(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def totals(course):
    """The term's totals, written afresh."""
    (path := course / "grades" / "totals.csv").unlink()
    hmmlib_command("class", "totals", course, expect=0)
    return path.read_bytes()


def marks_and_comments(course):
    """All that the gradebook holds on each student's notebook."""
    with gradebook(course) as book:
        return {
            notebook.student.id: (
                {grade.name: (grade.auto_score, grade.manual_score) for grade in notebook.grades},
                {comment.name: comment.manual_comment for comment in notebook.comments},
                notebook.late_submission_penalty,
            )
            for notebook in book.notebook_submissions(VITERBI, VITERBI)
        }


def assert_the_feedback_is_whole(course):
    page = feedback(course, "102")
    for piece in ["stop scores left out", "Look at line 4", "At what cost?"]:
        assert piece in page
    assert "not started" in feedback(course, "103")


def test_every_public_name_outside_the_exercises_is_under_its_old_path(released):
    names = public_names(released)
    promised = {m: names[m] for m in names if m.split(".")[:2] != ["hmmlib", "exercises"]}
    assert lost_names(promised) == []


@pytest.mark.slow
def test_the_solved_notebooks_keep_full_marks(released):
    results = checked(released / "solved")
    assert [result["score"] for result in results] == POINTS
    assert [result["max_score"] for result in results] == POINTS


@pytest.mark.slow
def test_the_untouched_notebooks_still_earn_nothing(released):
    results = checked(released / "untouched", expect=1)
    assert [(result["score"], result["max_score"]) for result in results] == [
        (0, points) for points in POINTS
    ]


def test_the_totals_are_the_same_before_any_regrade(course):
    stored = (course / "grades" / "totals.csv").read_bytes()
    assert totals(course) == stored
    counted = {row["student"]: row[VITERBI] for row in table(course / "grades" / "totals.csv")}
    assert {s: (row["status"], counted[s]) for s, row in rows(course).items()} == CLASS


@pytest.mark.parametrize("download_again", [False, pytest.param(True, marks=pytest.mark.slow)])
def test_a_regrade_keeps_every_grade_status_mark_and_comment(released, course, download_again):
    upload = course / "upload" / VITERBI / "grades.csv"
    grades, marks, uploaded = rows(course), marks_and_comments(course), table(upload)
    stored_totals = (course / "grades" / "totals.csv").read_bytes()
    assert_the_feedback_is_whole(course)
    for page in course.glob("feedback/*/*/*.html"):
        page.unlink()
    upload.unlink()

    options = ["--jobs", "1"]
    if download_again:
        options += ["--submissions", released / "submissions.zip"]
        options += ["--roster", released / "roster.csv"]
    assert "Warning" not in grade(course, *options, env={"HMMLIB_LOCATE": "1"}).stderr

    assert without_notes(rows(course)) == without_notes(grades)
    assert "source of the reference library" in rows(course)["106"]["notes"]
    assert marks_and_comments(course) == marks
    assert table(upload) == [row for row in uploaded if [*row.values()][-1]]  # a blank would erase
    assert totals(course) == stored_totals
    assert_the_feedback_is_whole(course)


@pytest.mark.slow
def test_stock_nbgrader_works_with_the_stored_configuration(course):
    config = (course / "nbgrader_config.py").read_text("utf-8")
    assert re.findall(r'"(hmmlib\.[\w.]+)"', config) == [
        "hmmlib.classroom.secrecy.HideHiddenTests",
        "hmmlib.classroom.changed_cells.AllowChangedCells",
    ]
    marks = marks_and_comments(course)
    nbgrader(course, "generate_assignment", VITERBI, "--force")
    assert marks_and_comments(course) == marks

    nbgrader(course, "generate_feedback", VITERBI, "--force", "--student", "102")
    [seed] = seeds_in((course / "source" / VITERBI / BOOK).read_text("utf-8"))
    page = feedback(course, "102")
    assert "At what cost?" in page and "HIDDEN" not in page and seed not in page

    nbgrader(course, "export")
    exported = {
        row["student_id"]: float(row["score"])
        for row in table(course / "grades.csv")
        if row["assignment"] == VITERBI
    }
    assert [exported[student] for student in ("101", "102", "103", "104")] == [25, 23, 21, 0]

    (submitted := course / "submitted" / "newcomer" / VITERBI).mkdir(parents=True)
    (submitted / BOOK).write_bytes((course.parent / "solved" / BOOK).read_bytes())
    nbgrader(course, "autograde", VITERBI, "--student", "newcomer")
    with gradebook(course) as book:
        assert book.find_submission(VITERBI, "newcomer").score == 25

"""An upload changes only the grades that it means to, in a column of the assignment's own."""

import csv

import pytest

from hmmlib.errors import CourseError
from tests.classroom import downloads as sample
from tests.classroom.support import BOOK, decide, grade_here, zipped
from tests.classroom.terms import AGAIN, work
from tests.support import VITERBI

#: An export, the title and the heading of its column, and what Ida's and Noor's files begin with.
SYSTEMS = {
    "Canvas": (
        sample.CANVAS_EXPORT.replace("Quiz (880)", "Notes").replace("Viterbi lab", "HW 3"),
        ("HW 3", "HW 3 (881)"),
        ("lindqvistida_7101_301_", "haddadnoor_7102_302_"),
    ),
    "Blackboard": (
        sample.BLACKBOARD_EXPORT,
        ("HW_3", "HW_3 [Total Pts: 30 Score] |512"),
        ("HW_3_i_lind_attempt_2027-02-28-08-00-00_", "HW_3_00431_attempt_2027-02-28-08-00-00_"),
    ),
    "Brightspace": (
        sample.BRIGHTSPACE_EXPORT,
        ("HW 3", "HW 3 Points Grade"),
        (
            "901-55 - Ida Lindqvist - Mar 1, 2027 1130 AM/",
            "902-55 - Noor Haddad - Mar 1, 2027 130 PM/",
        ),
    ),
    "Moodle": (
        sample.MOODLE_EXPORT,
        ("Grade", "Grade"),
        ("Ida Lindqvist_61_assignsubmission_file/", "Noor Haddad_62_assignsubmission_file/"),
    ),
}


def graded(course, system, name=VITERBI, column=None, has_export=True):
    """Ida has 3, Noor is held and Pavel is missing. Returns the upload, and what is said."""
    export, _, (ida, noor) = SYSTEMS[system]
    (roster := course.parent / "export.csv").write_text(export)
    files = {ida + BOOK: work(3), noor + BOOK: work(1, is_suspect=True)}
    download = zipped(course.parent / "d.zip", files)
    _, said = grade_here(course, download, roster if has_export else None, name, column)
    with (course / "upload" / name / "grades.csv").open(encoding="utf-8", newline="") as file:
        return list(csv.reader(file)), "\n".join(said)


@pytest.mark.parametrize("system", SYSTEMS)
def test_the_column_is_named_and_no_cell_of_it_is_blank(small, system):
    decide(small, pnov="excused = true")
    (head, *lines), said = graded(small, system)
    heading = SYSTEMS[system][1][1]
    assert repr(heading) in said
    expected = ["3", "EX"] if system == "Canvas" else ["3"]
    assert [line[head.index(heading)] for line in lines] == expected


@pytest.mark.parametrize("is_damaged", [False, True])
@pytest.mark.parametrize("system", ["Canvas", "Blackboard", "Brightspace"])
def test_a_second_assignment_never_gets_the_firsts_column(small, system, is_damaged):
    title, heading = SYSTEMS[system][1]
    graded(small, system)
    if is_damaged:
        (small / "grades" / f"{VITERBI}.records" / "column.kept").write_text(heading[:2])
    for has_export in (False, True):
        with pytest.raises(CourseError, match=f"is the column of {VITERBI}"):
            graded(small, system, AGAIN, title, has_export)
    (head, *_), said = graded(small, system, AGAIN)
    assert heading not in head and "new column" in said

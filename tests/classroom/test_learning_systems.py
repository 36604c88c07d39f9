"""From each system's download to files that its importer takes.

Each `…_imports` function holds that importer's rules, and gives the grades that it would set.
"""

import csv
import re
import zipfile

import pytest

from hmmlib.errors import CourseError
from tests.classroom import downloads as sample
from tests.classroom.support import (
    BOOK,
    add_code,
    decide,
    grade_here,
    rows,
    with_late_penalty,
    worth,
    zipped,
)
from tests.support import VITERBI, cell


def graded(course, files, export=None, encoding="utf-8-sig", **options):
    """What the command would say."""
    roster = course.parent / "export.xls"
    roster.write_text(export or "", encoding)
    download = zipped(course.parent / "download.zip", files)
    return "\n".join(grade_here(course, download, roster if export else None, **options)[1])


def table(course):
    with (course / "upload" / VITERBI / "grades.csv").open(encoding="utf-8", newline="") as file:
        return list(csv.reader(file))


def pages(course):
    """Whom each page in the zip addresses."""
    with zipfile.ZipFile(course / "upload" / VITERBI / "feedback.zip") as archive:
        texts = {name: archive.read(name).decode() for name in archive.namelist()}
    return {name: re.search("Feedback for (.*)</p>", text)[1] for name, text in texts.items()}


def canvas_imports(course):
    head, *lines = table(course)
    assert head[:3] == ["Student", "ID", "Section"]
    [assignment] = [re.fullmatch(r".+ \((\d+)\)", heading)[1] for heading in head[3:]]
    to = {
        tuple(piece for piece in name.split("_") if piece.isdigit())[:2]: whom
        for name, whom in pages(course).items()
    }
    return assignment, {line[1]: line[3] for line in lines}, to


def moodle_imports(course, word="Participant ", headings=("Identifier", "Grade")):
    head, *lines = table(course)
    assert any(heading.endswith(f"({headings[1].lower()})") for heading in map(str.lower, head))
    who, what = map(head.index, headings)
    assert all(line[who].startswith(word) for line in lines)
    grades = {line[who].removeprefix(word): line[what] for line in lines if line[what]}
    assert len({line[who] for line in lines}) == len(lines)
    to = {}
    for name, whom in pages(course).items():
        _, number, kind, plugin = name.split("/")[0].split("_")
        assert (kind, plugin) == ("assignsubmission", "file")
        to[number] = whom
    return grades, to


def test_canvas(course):
    said = graded(course, sample.canvas(), sample.CANVAS_EXPORT)
    to = {("7101", "301"): "Lindqvist, Ida", ("7102", "302"): "Haddad, Noor"}
    assert canvas_imports(course) == ("881", {"7101": "3", "7102": "1"}, to)
    assert "Grades, Import" in said and "Re-Upload Submissions" in said
    assert (
        "Left out: 1" in said and "the column 'Viterbi lab (881)'" in said and "maximum" not in said
    )

    decide(course, pnov="excused = true")  # and the export is remembered
    said = graded(course, sample.canvas(), column="Quiz")
    assert canvas_imports(course)[:2] == ("880", {"7101": "3", "7102": "1", "7103": "EX"})
    assert table(course)[-1][0] == "'=Novak, Pavel"
    assert "Canvas's maximum is 5, but ours is 28" in said
    with pytest.raises(CourseError, match="no column 'Exam'. It has: Quiz, Viterbi lab"):
        graded(course, sample.canvas(), column="Exam")


def test_what_is_not_settled_is_left_out_and_has_no_page(course):
    nosy = add_code(worth(3), "import inspect\ninspect.getsource(hmmlib.viterbi)")
    wordy = worth(2)
    written = next(one for one in wordy.cells if one.id.startswith("w_"))
    cell(wordy, written.id).source = "Because the sums differ."
    files = {f"a_1_11_{BOOK}": nosy, f"b_2_12_{BOOK}": worth(0), f"c_3_13_{BOOK}": wordy}
    said = graded(course, files)
    assert [line[1:] for line in table(course)[1:]] == [["3", "", "2"]]
    assert list(pages(course)) == ["c_3_13_feedback.html"]
    assert "unmarked, and count as 0, in 1 " in said and "--roster" in said


def test_a_canvas_group_is_asked_about_and_then_every_member_has_its_grade(course):
    files = {f"teamowls_7101_301_{BOOK}": worth(3)}
    graded(course, files, sample.CANVAS_EXPORT)
    assert "does not say who is in it" in rows(course)["7101"]["notes"]
    assert not any(canvas_imports(course)[1].values())
    decide(course, **{"7101": 'members = ["ilind", "nhad"]'})
    graded(course, files)
    to = {("7101", "301"): "Lindqvist, Ida", ("7102", "301"): "Haddad, Noor"}
    assert canvas_imports(course)[1:] == ({"7101": "3", "7102": "3"}, to)


@pytest.mark.parametrize(
    ("export", "language"),
    [
        (sample.MOODLE_EXPORT, ()),
        (sample.GERMAN_MOODLE_EXPORT, ("Teilnehmer/in", ("ID", "Bewertung"))),
    ],
    ids=["English", "German"],
)
def test_moodle_with_its_times(course, export, language):
    with_late_penalty(course)
    assert "read as UTC" in graded(course, sample.moodle(), export)
    to = {"61": "Ida Lindqvist", "62": "Noor Haddad"}
    assert moodle_imports(course, *language) == ({"61": "3", "62": "0"}, to)

    with (course / "nbgrader_config.py").open("a") as config:
        config.write('c.Exchange.timezone = "Europe/Helsinki"\n')
    assert "read as UTC" not in graded(course, sample.moodle())
    assert moodle_imports(course, *language)[0] == {"61": "3", "62": "1"}


def test_a_moodle_groups_number_is_never_taken_for_a_participants(course):
    files = {f"Owls_63_assignsubmission_file/{BOOK}": worth(2)}
    graded(course, files, sample.MOODLE_EXPORT)
    to = {"63": "Owls"}  # feedback goes by the group's number, and grades by the participants'
    assert moodle_imports(course) == ({"61": "2", "62": "2"}, to)

    decide(course, Wrens_61="accept = true")
    graded(course, {f"Wrens_61_assignsubmission_file/{BOOK}": worth(3)})
    assert moodle_imports(course) == ({"61": "2", "62": "2"}, to)


def test_blackboard(course):
    with_late_penalty(course)
    said = graded(course, sample.blackboard(), sample.BLACKBOARD_EXPORT, "utf-16")
    head, *lines = table(course)
    assert head[0] == "Username" and head[1].endswith("|512")
    assert {line[0]: line[1] for line in lines} == {"i_lind": "3", "00431": "0"}
    text, kind = head.index("Feedback to Learner"), head.index("Feedback Format")
    assert [(bool(line[text]), line[kind]) for line in lines] == [(True, "SMART_TEXT")] * 2
    assert "maximum is 30, but ours is 28" in said


def test_brightspace(course):
    assert "Its own export" in graded(course, sample.brightspace())
    graded(course, sample.brightspace(), sample.BRIGHTSPACE_EXPORT)
    head, *lines = table(course)
    assert head == ["OrgDefinedId", "Username", "HW 3 Points Grade", "End-of-Line Indicator"]
    assert sorted(lines) == [
        ["#0042", "#ilind", "3", "#"],
        ["#0043", "#nhad", "1", "#"],
    ]
    assert pages(course) == {
        "901-55 - Ida Lindqvist - Mar 1, 2027 1130 AM/feedback.html": "Ida Lindqvist",
        "902-55 - Noor Haddad - Mar 1, 2027 130 PM/feedback.html": "Noor Haddad",
    }


def test_brightspace_does_not_guess_between_namesakes(course):
    twins = sample.BRIGHTSPACE_EXPORT.replace("Novak,Pavel", "Haddad,Noor")
    graded(course, sample.brightspace(), twins)
    assert {line[1]: line[2] for line in table(course)[1:]} == {"#ilind": "3"}
    notes = rows(course)["Noor_Haddad_902"]["notes"]
    assert "nhad and pnov" in notes and "same_as" in notes
    decide(course, Noor_Haddad_902='same_as = "pnov"')
    graded(course, sample.brightspace())
    assert {line[1]: line[2] for line in table(course)[1:]}["#pnov"] == "1"


def test_gradescope_with_a_group_and_its_times(course):
    with_late_penalty(course)
    graded(course, sample.gradescope(), "Name,SID,Email\nIda Lindqvist,0042,ida@example.org\n")
    assert {line[0]: (line[1], line[3]) for line in table(course)[1:]} == {
        "Ida Lindqvist": ("0042", "3"),
        "Pavel Novak": ("", "3"),
        "Noor Haddad": ("", "0"),
    }


def test_an_id_that_a_spreadsheet_would_run_is_neither_altered_nor_written(course):
    export = sample.BLACKBOARD_EXPORT.replace("00431", "=1+1")
    files = {name.replace("00431", "=1+1"): book for name, book in sample.blackboard().items()}
    said = graded(course, files, export)
    assert [line[0] for line in table(course)[1:]] == ["i_lind"]
    assert re.search("Not in grades.csv.*=1\\+1", said)

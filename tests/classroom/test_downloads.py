"""From what an LMS gives to one row for each student."""

import io
import unicodedata
import zipfile

import pytest

from hmmlib.classroom.intake import inbox
from hmmlib.classroom.people.roster import read_roster
from hmmlib.errors import CourseError
from tests.classroom.support import (
    BOOK,
    as_bytes,
    grade,
    gradebook,
    rows,
    scores,
    snapshot,
    with_late_penalty,
    worth,
    zipped,
)
from tests.support import VITERBI, link, notebook, save, submit


def test_a_canvas_zip_with_a_roster(course, tmp_path):
    with_late_penalty(course)
    download = zipped(
        tmp_path / "submissions.zip",
        {
            f"abelan_11_901_{BOOK}": worth(1),
            f"abelan_11_950_{VITERBI}-1.ipynb": worth(3),
            f"núñezjosé_LATE_12_902_{BOOK}": worth(2),
            f"twomind_13_903_{BOOK}": worth(1),
            "twomind_13_904_final.ipynb": worth(2),
            f"cutshort_14_905_{BOOK}": as_bytes(worth(3))[:-500],
            "lostlee_15_906_01_tagsets.ipynb": notebook("01_tagsets"),
            "packer_16_907_work.zip": zipped(io.BytesIO(), {"w/x.ipynb": worth(2)}).getvalue(),
            "typist_17_text.html": "<p>sorry</p>",
            f"__MACOSX/._abelan_11_901_{BOOK}": b"\0\5",
        },
    )
    roster = tmp_path / "roster.csv"
    lines = ["Term list", "Student;ID", "Points Possible;", '"Núñez, José";12', "=Away();99", ";"]
    roster.write_bytes("\r\n".join(lines).encode("cp1252"))
    before = download.read_bytes()
    said = grade(course, "--submissions", download, "--roster", roster).stdout
    assert "3 graded, 0 unchanged, 4 need attention, 1 missing" in said
    table = rows(course)
    assert {s: x for s, x in scores(course).items() if x} == {"abelan_11": 3, "packer_16": 2}
    late = table["12"]
    assert (late["name"], late["raw_score"], late["late_penalty"]) == ("Núñez, José", "2", "2")
    assert (table["99"]["name"], table["99"]["status"]) == ("'=Away()", "missing")
    for student, why in {
        "abelan_11": "latest of 2 submissions",
        "packer_16": "nested folder work.zip/w",
        "twomind_13": "2 different notebooks",
        "cutshort_14": "JSON is broken",
        "lostlee_15": "another chapter, 01_tagsets",
        "typist_17": "no notebook",
    }.items():
        assert why in table[student]["notes"]
    assert download.read_bytes() == before

    with gradebook(course) as book:
        book.grant_extension(VITERBI, "12", days=1)
    assert "0 graded, 3 unchanged" in grade(course, "--submissions", download).stdout
    assert scores(course)["12"] == 2


def test_a_moodle_zip(course, tmp_path):
    zoe = unicodedata.normalize("NFD", "Zoë Ng")
    download = zipped(
        tmp_path / "NLP-Viterbi-77.zip",
        {
            f"{zoe}_501_assignsubmission_file_/{BOOK}": worth(1),
            f"{zoe}_501_assignsubmission_file_/.ipynb_checkpoints/{BOOK}": worth(3),
            f"{zoe}_501_assignsubmission_file_/blank.ipynb": worth(0),
            "Sam Li_502_assignsubmission_file/deep/er/mine.ipynb": worth(2),
            f"Sam Li_503_assignsubmission_file_{BOOK}": worth(3),
        },
    )
    roster = tmp_path / "roster.csv"
    roster.write_text("First name,Surname,Username\nZoe,Ng,zng\nSam,Li,sli\n", "utf-16")
    grade(course, "--submissions", download, "--roster", roster)
    assert scores(course) == {"zng": 1, "Sam_Li_502": 2, "Sam_Li_503": 3, "sli": 0}


def test_submitted_with_timestamps_and_ids_in_two_cases(course):
    with_late_penalty(course)
    for student, points, day in [("Ada", 1, "02-20"), ("ada", 2, "02-21"), ("slow", 3, "03-02")]:
        stamp = submit(course, student, worth(points)).with_name("timestamp.txt")
        stamp.write_text(f"2027-{day} 12:00:00.000000 UTC")
    submit(course, "elsewhere", worth(3), "01_tagsets")
    before = snapshot(course / "submitted")
    grade(course)
    assert scores(course) == {"Ada": 2, "slow": 0}
    assert "late by 24.00 hours" in rows(course)["slow"]["notes"]
    assert snapshot(course / "submitted") == before


def test_a_plain_folder(course, tmp_path):
    folder = tmp_path / "in"
    save(worth(1), folder / f"kim_{BOOK}")
    save(worth(2), folder / "=1+1" / "a" / "b.ipynb")
    link(folder / "linker.ipynb", course / "source" / VITERBI / BOOK)
    (folder / "large.ipynb").write_bytes(as_bytes(worth(3)) + b" " * 2**20)
    grade(course, "--submissions", folder, "--max-file-size", 1)
    assert scores(course) == {"kim": 1, "'=1+1": 2, "linker": 0, "large": 0}
    assert "the limit is 1 MB" in rows(course)["large"]["notes"]
    assert "it is a link" in rows(course)["linker"]["notes"]


def test_no_entry_or_id_writes_outside_the_class(course, tmp_path):
    names = ["../../out/x.ipynb", f"{tmp_path}/y.ipynb", "..\\..\\z.ipynb", "a<b>:c/x.ipynb"]
    download = zipped(tmp_path / "d.zip", dict.fromkeys([*names, "x" * 400 + "/x.ipynb"], worth(1)))
    grade(course, "--submissions", download)
    assert set(tmp_path.iterdir()) == {course, download}
    assert sorted(scores(course).values()) == [0, 0, 0, 1, 1]
    assert "leads outside" in rows(course)["out"]["notes"]


def test_an_archive_past_the_limits_is_refused_unread(tmp_path, monkeypatch):
    download = zipped(tmp_path / "d.zip", {"a/x.ipynb": bytes(3 << 20), "b/x.ipynb": b""})
    monkeypatch.setattr(zipfile.ZipFile, "open", None)
    for limit, value, why in [
        ("MAX_TOTAL", 2 << 20, "unpacks to 3 MB"),
        ("MAX_ENTRIES", 1, "2 entries"),
    ]:
        monkeypatch.setattr(inbox, limit, value)
        with pytest.raises(CourseError, match=why), inbox.entries_of(download):
            pass


def test_bad_arguments_are_explained(course, tmp_path):
    (tmp_path / "cut.zip").write_bytes(b"PK\3\4")
    assert "no submissions" in grade(course, expect=2).stderr
    assert (
        "not a whole zip" in grade(course, "--submissions", tmp_path / "cut.zip", expect=2).stderr
    )
    assert "is not a class" in grade(tmp_path, expect=2).stderr


@pytest.mark.parametrize(
    ("text", "why"),
    [
        ("a,b\n1,2", "no header row"),
        ("id,name\n1,Ann\n1,Bo", "line 3: two different rows"),
        ("id,name\n1,Lee, Ann", "line 2: there are 3 cells"),
        ("id,submitted\n1,01/02/2027", "line 2: write"),
    ],
)
def test_an_unclear_roster_is_refused(tmp_path, text, why):
    (tmp_path / "r.csv").write_text(text)
    with pytest.raises(CourseError, match=why):
        read_roster(tmp_path / "r.csv")


def test_a_line_break_in_a_roster_cell_makes_no_extra_student(tmp_path):
    rows = ['a1,"Zoe\u0308\nNg","away,\n\nsaid ""May"""', 'b2,"Bo" Li,', 'c3,Cy,"open', "d4,Di,"]
    (tmp_path / "r.csv").write_text("\n".join(["id,name,notes", *rows]), "utf-8")
    found = {person.id: person.name for person in read_roster(tmp_path / "r.csv")}
    assert found == {"a1": "Zoë Ng", "b2": '"Bo" Li', "c3": "Cy", "d4": "Di"}

"""What an instructor decides holds through every regrade, shows in the notes, and can be undone."""

from datetime import datetime

import pytest

from hmmlib.classroom.store.decisions import TEMPLATE, Decision, read_decisions
from hmmlib.errors import CourseError
from tests.classroom.support import (
    BOOK,
    decide,
    feedback,
    grade,
    rows,
    scores,
    with_late_penalty,
    worth,
    zipped,
)
from tests.support import VITERBI, save


@pytest.mark.slow
def test_each_decision_holds_shows_and_can_be_undone(course, tmp_path):
    with_late_penalty(course)
    files = {
        f"twomind_11_901_{BOOK}": worth(1),
        "twomind_11_902_final.ipynb": worth(2),
        "scanner_12_903_photo.pdf": b"%PDF",
        f"slow_LATE_13_904_{BOOK}": worth(3),
        f"teamwren_14_905_{BOOK}": worth(2),
        f"oldaccount_99_906_{BOOK}": worth(1),
        f"blank_18_907_{BOOK}": worth(0),
        "scripted_20_908_work.py": "def q_more_tags():\n    return 9\n",
    }
    download, roster = zipped(tmp_path / "d.zip", files), tmp_path / "r.csv"
    roster.write_text("id,login\n" + "".join(f"{n},user{n}\n" for n in range(11, 22)))
    said = grade(course, "--submissions", download, "--roster", roster).stdout
    assert f'file = "…", or give a score = … under [{VITERBI}."11"] in decisions.toml' in said
    before = rows(course)

    save(worth(3), course / "fixed" / "by email.ipynb")
    decide(
        course,
        twomind_11='file = "final.ipynb"',
        user12="score = 1.5",
        user13="due = 2027-03-02 09:00:00+01:00",
        teamwren_14='members = ["14", "user15"]',
        oldaccount_99="same_as = 16",
        user17="excused = true",
        user18="accept = true",
        user19='file = "fixed/by email.ipynb"',
        user20='file = "work.py"',
        user21="total = 7",
    )
    other = zipped(tmp_path / "other.zip", {f"blank_18_907_{BOOK}": worth(0)})
    for source in (download, other, download):
        assert "0 need attention, 0 missing" in grade(course, "--submissions", source).stdout
        table = rows(course)
        assert {student: row["total"] for student, row in table.items()} == {
            **{"11": "2", "12": "1.5", "13": "3", "14": "2", "15": "2", "16": "1"},
            **{"17": "", "18": "0", "19": "3", "20": "1", "21": "7"},
        }
        assert all("decided: " in row["notes"] for row in table.values())
    assert table["17"]["status"] == "excused" and "due 2027-03-02 08:00" in table["13"]["notes"]
    assert "2 of 28" in feedback(course, "15") and "decisions.toml" not in feedback(course, "18")

    (course / "decisions.toml").write_text("")
    grade(course, "--submissions", download)
    after = rows(course)
    assert {s: row["status"] for s, row in after.items()} == {
        s: r["status"] for s, r in before.items()
    }
    assert after["13"]["late_penalty"] == "3"


def test_one_person_with_two_different_notebooks_is_asked_about(course, tmp_path):
    download = zipped(tmp_path / "d.zip", {"ann.ipynb": worth(1), "a.lee.ipynb": worth(2)})
    decide(course, **{"a.lee": 'same_as = "ann"'})
    grade(course, "--submissions", download)
    assert [row["status"] for row in rows(course).values()] == ["needs attention"]
    decide(
        course, **{"a.lee": 'same_as = "ann"', "ann": 'file = "a.lee.ipynb"', "anne": "score = 3"}
    )
    said = grade(course, "--submissions", download).stdout
    assert scores(course)["ann"] == 2 and rows(course)["ann"]["status"] == "graded"
    assert "anne" not in rows(course) and 'the nearest is "ann"' in said


def read(folder, text):
    (folder / "decisions.toml").write_bytes(text if isinstance(text, bytes) else text.encode())
    return read_decisions(folder, VITERBI, [VITERBI], str)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_the_templates_examples_are_valid_however_the_file_is_saved(tmp_path, encoding):
    examples = "\r\n".join(line[2:] for line in TEMPLATE.splitlines()[2:])
    decided = read(tmp_path, examples.encode(encoding))
    assert decided.on("jane.doe").score == 20
    assert decided.owners("teamheron_5001") == ["jdoe", "rroe"]


@pytest.mark.parametrize(
    ("text", "meant"),
    [
        ("[03_viterbi.“a”]\nExcused = True", {"excused": True}),
        ("```toml\n[03_viterbi.a]\ntotal = 2\n```", {"total": 2}),
        ("[3.a]\nscore = 2,5  # by email", {"score": 2.5}),
        ("[03_viterbi.a]\ndue = 2027-03-08 17:00 +0100", {"due": datetime(2027, 3, 8, 16)}),
        ("[03_viterbi.a]\n# [03_viterbi.b]\nsame-as = 42", {"same_as": "42"}),
    ],
)
def test_a_slip_that_can_mean_only_one_thing_is_understood(tmp_path, text, meant):
    assert read(tmp_path, text).own == {"a": Decision(**meant)}


@pytest.mark.parametrize(
    ("text", "why"),
    [
        ("[03_viterbi.a]\nscore = ", "cannot be read.*line 2|end of document"),
        ("[viterby.a]\nscore = 1", "'viterby' is no assignment"),
        ("[03_viterbi]\nscore = 1", "must name a student"),
        ("[03_viterbi.a.b]\nscore = 1", "between quotes"),
        ("[03_viterbi.a]\nscroe = 1", "Use score"),
        ("[03_viterbi.a]\nscore = '1'", "must be a number"),
        ("[03_viterbi.a]\nscore = nan", "must be a number"),
        ("[03_viterbi.a]\nexcused = 'no'", "true or false"),
        ("[03_viterbi.a]\ndue = 2027-03-01", "a date and a time"),
        ("[03_viterbi.a]\ndue = '1/3/2027 12:00'", "write '1/3/2027 12:00' as"),
        ("[03_viterbi.a]\nmembers = []", "a list of ids"),
        ('[03_viterbi.a]\nfile = "C:\\Users\\me"', "single quotes"),
        ("[03_viterbi.a]\nscore = 1\nScore = 2", "there twice"),
        ("[03_viterbi.a]\nfile = no.ipynb", "line 2, file = no.ipynb.*in quotes"),
        ("[03_viterbi.a]\naccept = true\n# [03_viterbi.b]\nscore = 1", "line 4.*a # before it"),
        ("[all.a]\nscore = 1", "one assignment's heading"),
        ("[all.a]\nsame_as = 'b'\n[all.b]\nsame_as = 'a'", "circle"),
    ],
)
def test_a_slip_in_the_file_is_named(tmp_path, text, why):
    with pytest.raises(CourseError, match=why):
        read(tmp_path, text)

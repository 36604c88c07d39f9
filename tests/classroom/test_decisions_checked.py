"""Every decision is checked against the class, and shown, in every command that reads it."""

import pytest

from tests.classroom import downloads as sample
from tests.classroom.support import (
    BOOK,
    decide,
    grade_here,
    gradebook,
    rows,
    with_late_penalty,
    zipped,
)
from tests.classroom.terms import AGAIN, canvas, mark, roster, table, totals, work
from tests.support import VITERBI, save

IDA, NOOR, PAVEL = "7101", "7102", "7103"


@pytest.fixture
def graded(small):
    grade_here(small, canvas(small, {IDA: work(3), NOOR: work(1)}), roster(small))
    return small


def regraded(course, student, *source):
    grade_here(course, *source)
    return rows(course)[student]


@pytest.mark.parametrize(
    ("entry", "is_held"),
    [
        (f'[{VITERBI}."nhadd"]\ntotal = 5', False),
        ('[all."nhadd"]\nexcused = true', False),
        (f'[{VITERBI}."ilind"]\nsame_as = "nhadd"', True),
        (f'[{VITERBI}."ilind"]\nmembers = ["ilind", "nhadd"]', True),
    ],
)
def test_a_mistyped_id_makes_no_student(graded, entry, is_held):
    (graded / "decisions.toml").write_text(entry)
    _, said = grade_here(graded)
    report = (graded / "grades" / f"{VITERBI}.html").read_text("utf-8")
    assert list(rows(graded)) == list(totals(graded)[0]) == [IDA, NOOR, PAVEL]
    assert 'the nearest is "nhad"' in (rows(graded)[IDA]["notes"] if is_held else said[-1])
    assert "nhadd" in report and "Every grade is settled" not in report
    assert (rows(graded)[IDA]["settled"] == "no") == is_held


def test_an_id_that_is_vouched_for_gets_a_row(graded):
    decide(graded, guest="total = 5\nnew = true")
    assert regraded(graded, "guest")["total"] == "5"


def test_without_a_roster_a_member_may_be_new_but_not_a_slip(small, tmp_path):
    download = zipped(tmp_path / "d.zip", {"team.ipynb": work(2), "marianne.ipynb": work(1)})
    decide(small, team='members = ["bob", "mariane"]', mariane="total = 4")
    assert regraded(small, "team", download)["settled"] == "no" and "mariane" not in rows(small)
    decide(small, team='members = ["bob", "eve"]', eve="total = 4")
    assert [regraded(small, one)["total"] for one in ("bob", "eve")] == ["2", "4"]


def test_an_id_from_another_assignments_roster_finds_the_same_student(graded):
    (graded / "decisions.toml").write_text(f'[{AGAIN}."nhad"]\ntotal = 5')
    grade_here(graded, canvas(graded, {NOOR: work(1)}), None, AGAIN)
    assert [row["total"] for row in table(graded / "grades" / f"{AGAIN}.csv").values()] == ["5"]
    assert [row["total"] for row in totals(graded)[0].values()] == ["3", "0", "6"]


@pytest.mark.parametrize("decision", ["score = 3.5", "total = 60", "score = 4\naccept = true"])
def test_an_impossible_grade_holds_its_row(graded, decision):
    decide(graded, nhad=decision)
    assert totals(graded)[0][NOOR][VITERBI] == ""
    row = regraded(graded, NOOR)
    assert row["settled"] == "no" and "is more than" in row["notes"]


def test_a_score_replaces_manual_credit_for_code_but_not_the_written_mark(graded):
    mark(graded, NOOR, 2)
    mark(graded, NOOR, 0.5, cell_id="q_add_constant-check")
    decide(graded, nhad="score = 2")
    assert totals(graded)[0][NOOR][VITERBI] == regraded(graded, NOOR)["total"] == "4"


@pytest.mark.parametrize("decision", ["score = 2", "total = 2", "excused = true", "accept = true"])
def test_work_that_nobody_has_seen_overtakes_a_decision(graded, decision):
    decide(graded, pnov=decision)
    row = regraded(graded, PAVEL, canvas(graded, {PAVEL: work(3, is_suspect=True)}))
    assert row["settled"] == "no" and totals(graded)[0][PAVEL][VITERBI] == ""
    code = row["notes"].partition("seen = ")[2].split()[0]
    decide(graded, pnov=f"{decision}\nseen = {code}")
    assert regraded(graded, PAVEL)["settled"] == "yes"


def test_a_members_own_score_comes_before_the_groups_total(small, tmp_path):
    decide(small, team='members = ["ann", "bob"]\ntotal = 6', bob="score = 1")
    grade_here(small, zipped(tmp_path / "d.zip", {"team.ipynb": work(2)}))
    assert {student: row["total"] for student, row in totals(small)[0].items()} == {
        "ann": "6",
        "bob": "1",
    }


def test_a_score_for_a_canvas_group_does_not_go_to_one_member_alone(small, tmp_path):
    download = zipped(tmp_path / "d.zip", {f"teamowl_{IDA}_300_{BOOK}": work(3)})
    members = 'members = ["ilind", "nhad"]'
    decide(small, teamowl_7101=f"{members}\nscore = 1")
    assert not any(row.is_settled for row in grade_here(small, download, roster(small))[0])
    decide(small, teamowl_7101=members, ilind="score = 1", nhad="score = 1")
    assert [row.total for row in grade_here(small)[0] if row.is_settled] == [1, 1]


def test_totals_wait_for_a_file_that_is_yet_to_be_graded(small, tmp_path):
    decide(small, team='members = ["ann", "bob"]')
    grade_here(small, zipped(tmp_path / "d.zip", {"team.ipynb": work(2)}))
    save(work(3), small / "fixed" / BOOK)
    decide(small, team='members = ["ann", "bob"]', bob=f'file = "fixed/{BOOK}"')
    assert [row[VITERBI] for row in totals(small)[0].values()] == ["2", ""]
    assert regraded(small, "bob")["total"] == "3"


def test_totals_wait_for_a_due_date_that_came_after_canvass_late_mark(small):
    grade_here(small, canvas(small, {f"LATE_{IDA}": work(3), NOOR: work(1)}), roster(small))
    with_late_penalty(small)
    assert [row[VITERBI] for row in totals(small)[0].values()] == ["", "1", ""]
    assert regraded(small, IDA)["total"] == totals(small)[0][IDA][VITERBI] == "0"


def test_accept_does_not_make_a_grade_of_an_entry_that_the_gradebook_has_lost(graded):
    decide(graded, nhad="accept = true")
    with gradebook(graded) as book:
        book.remove_submission(VITERBI, NOOR)
    assert totals(graded)[0][NOOR][VITERBI] == ""
    assert regraded(graded, NOOR)["total"] == "1"


def test_an_extension_is_undone_though_its_record_was_damaged(small):
    with_late_penalty(small)
    decide(small, ilind="due = 2027-03-08 17:00:00Z")
    grade_here(small, canvas(small, {f"LATE_{IDA}": work(3)}), roster(small))
    (small / "grades" / f"{VITERBI}.records" / f"{IDA}.json").write_text("{")
    assert regraded(small, IDA)["total"] == "3"
    decide(small)
    assert regraded(small, IDA)["total"] == "0"
    with gradebook(small) as book:
        book.grant_extension(VITERBI, IDA, days=1)
    assert "extension until 2027-03-02" in regraded(small, IDA)["notes"]


def test_a_resubmission_does_not_borrow_the_old_worksheets_time(small, tmp_path):
    with_late_penalty(small)
    (sheet := tmp_path / "sheet.csv").write_text(sample.MOODLE_EXPORT)
    ida, path = "ilind@example.org", f"Ida Lindqvist_61_assignsubmission_file/{BOOK}"
    assert regraded(small, ida, zipped(tmp_path / "1.zip", {path: work(1)}), sheet)["total"] == "1"
    for source in (zipped(tmp_path / "2.zip", {path: work(3)}), None):
        assert "a newer export" in regraded(small, ida, source)["notes"]
    sheet.write_text(sample.MOODLE_EXPORT.replace("11:30 AM", "11:30 PM"))
    row = regraded(small, ida, None, sheet)
    assert (row["settled"], row["total"]) == ("yes", "0")


def test_another_assignments_worksheet_gives_no_times(small, tmp_path):
    with_late_penalty(small)
    (sheet := tmp_path / "sheet.csv").write_text(sample.MOODLE_EXPORT)
    files = {f"Noor Haddad_92_assignsubmission_file/{BOOK}": work(1)}
    _, said = grade_here(small, zipped(tmp_path / "d.zip", files), sheet)
    assert rows(small)["nhad@example.org"]["total"] == "1" and "No time of submission" in said[0]

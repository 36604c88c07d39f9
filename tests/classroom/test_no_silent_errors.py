"""A grade is right, or somebody is told."""

import random
import shutil
from datetime import datetime

import nbformat
import pytest
from distributed import LocalCluster
from nbformat.v4 import new_code_cell

from hmmlib.classroom.people.roster import read_roster
from hmmlib.classroom.running import job
from hmmlib.classroom.store.times import read_time
from hmmlib.errors import CourseError
from hmmlib.grading.isolation.process import Limits
from tests.classroom.support import (
    BOOK,
    add_code,
    grade,
    grade_here,
    gradebook,
    rows,
    scores,
    snapshot,
    with_late_penalty,
    worth,
    zipped,
)
from tests.support import VITERBI, cell, nbgrader, save, submit


def run(course, source=None, roster=None):
    """Each student's status and score."""
    found, _ = grade_here(course, source, roster)
    assert len({row.student for row in found}) == len(found)
    return {row.student: (row.status, row.score) for row in found}


def left_out(course):
    return (course / "grades" / f"{VITERBI}.left-out.txt").read_text("utf-8")


def needing(source, answer="return nine()"):
    book = add_code(worth(0), source)
    cell(book, "q_more_tags").source = f"def q_more_tags():\n    {answer}"
    return book


def test_a_correction_outlives_the_download_but_not_a_resubmission(course, tmp_path):
    with_late_penalty(course)
    files = {f"ann_11_901_{BOOK}": b"{", f"bo_LATE_12_902_{BOOK}": worth(1)}
    download = zipped(tmp_path / "d.zip", files)
    run(course, download)
    for student in ("ann_11", "bo_12"):
        save(worth(3), tmp_path / "fixed" / student / BOOK)
    corrected = {"ann_11": ("graded", 3), "bo_12": ("graded", 0)}  # he is still late
    assert run(course, tmp_path / "fixed") == corrected
    shutil.rmtree(tmp_path / "fixed")
    assert run(course, download) == run(course, zipped(tmp_path / "again.zip", files)) == corrected
    assert "ann_11's file from fixed has replaced it" in left_out(course)

    later = zipped(
        tmp_path / "e.zip", {f"ann_11_950_{BOOK}": worth(2), f"bo_12_902_{BOOK}": worth(1)}
    )
    extended = {"ann_11": ("graded", 2), "bo_12": ("graded", 3)}
    assert run(course, later) == run(course, download) == extended
    assert "before this one scored 3" in rows(course)["ann_11"]["notes"]


def test_nobody_gets_a_namesakes_grade(course, tmp_path):
    roster = tmp_path / "r.csv"
    roster.write_text('Student,ID,Section\n"Lee, Kim",41,A\n"Student, Test",99,A\n')
    download = zipped(tmp_path / "d.zip", {f"leekim_7042_901_{BOOK}": worth(2)})
    assert run(course, download, roster) == {"leekim_7042": ("graded", 2), "41": ("missing", 0)}
    assert "not on the roster" in rows(course)["leekim_7042"]["notes"]

    roster.write_text("username,name\nsli,Sam Li\n")
    for number, points in [(501, 1), (502, 3)]:
        name = f"Sam Li_{number}_assignsubmission_file/{BOOK}"
        found = run(course, zipped(tmp_path / f"{number}.zip", {name: worth(points)}), roster)
    assert (found["sli"], found["Sam_Li_502"]) == (("needs attention", 1), ("needs attention", 3))


def test_every_entry_ends_in_a_row_or_on_the_list(course, tmp_path):
    files = {
        "lab_3_20270041_work.ipynb": worth(1),
        "lab_3_20270042_work.ipynb": worth(2),
        f"501/{BOOK}": worth(1),
        f"Sam Li_501_assignsubmission_file/{BOOK}": worth(3),
        "script.py": "x = 1",
        "scan.pdf": "%PDF",
        "kim.ipynb": worth(1),
        "kim (1).ipynb": worth(0),
        "kim.pdf": "%PDF",
        BOOK: worth(2),
        "nothing/": "",
        "index.html": "",
        ".DS_Store": "",
        "zed/01_tagsets/x.ipynb": "",
    }
    found = run(course, zipped(tmp_path / "d.zip", files))
    assert {student: score for student, (_, score) in found.items()} == {
        **{"lab_3_20270041_work": 1, "lab_3_20270042_work": 2, "501": 1, "Sam_Li_501": 3},
        **{"script": 0, "scan": 0, "kim": 1, "kim (1)": 0, VITERBI: 2, "nothing": 0},
    }
    for student, row in rows(course).items():
        assert ("To settle it" in row["notes"]) == (row["status"] != "graded") != ("lab" in student)
    assert "did not use: kim.pdf" in rows(course)["kim"]["notes"]
    named = [line.partition(":")[0] for line in left_out(course).splitlines()]
    assert named == [".DS_Store", "index.html", "zed/01_tagsets/x.ipynb"]


@pytest.mark.parametrize(
    "stray",
    [
        "```",
        "```csv",
        "---,---",
        "Total,2",
        "Total: 2",
        "2 students",
        "Exported on 1 March",
        "thanks",
    ],
)
def test_a_stray_line_in_a_roster_is_no_student(tmp_path, stray):
    (tmp_path / "r.csv").write_text(f"id,name\na1,Ann Page\n{stray}\nb2,Bo Count\nc3\n,Di Mean\n")
    skipped = []
    people = read_roster(tmp_path / "r.csv", skipped)
    assert [person.id for person in people] == ["a1", "b2", "c3", "Di Mean"]
    assert len(skipped) == 1 and "line 3" in skipped[0]


def test_code_is_found_wherever_it_is_and_a_failed_import_is_reported(course, tmp_path):
    right, wrong = "def nine(): return 9", "def nine(): return 0"
    imports = needing("from helpers import nine")
    moved_down = needing("from pkg.tools import nine")
    moved_down.cells.append(new_code_cell(f"%%writefile pkg/tools.py\n{right}"))
    files = {
        f"canvas_11_901_{BOOK}": imports,
        "canvas_11_800_helpers.py": wrong,
        "canvas_11_902_helpers-2.py": right,
        f"browser/{BOOK}": imports,
        "browser/helpers (1).py": right,
        f"package/{BOOK}": needing("from my.tools import nine"),
        "package/my/tools.py": "nine = lambda: int(open('nine.txt').read())",
        "package/nine.txt": "9",
        f"magic/{BOOK}": moved_down,
        f"runs/{BOOK}": needing("%run helpers.py"),
        "runs/helpers.py": right,
        f"derived/{BOOK}": needing("nine = (lambda clock: lambda: 9)(time.time)"),
        f"unused/{BOOK}": needing("import no_such_thing", "return 9"),
        f"forgot/{BOOK}": imports,
        f"inside/{BOOK}": needing("", "import no_such_thing"),
    }
    found = run(course, zipped(tmp_path / "d.zip", files))
    assert found.pop("forgot") == found.pop("inside") == ("needs attention", 0)
    assert set(found.values()) == {("graded", 1)}, rows(course)
    notes = {student: row["notes"] for student, row in rows(course).items()}
    assert "it needs helpers" in notes["forgot"] and "it needs no_such_thing" in notes["inside"]
    assert "could not import no_such_thing" in notes["unused"]


@pytest.mark.parametrize(
    "text",
    [
        "2027-03-01 12:30:00.000000 UTC",
        "2027-03-01 13:30:00.000000 +0100",
        "2027-03-01 07:00:00 -05:30",
        "2027-03-01T13:30+01",
        "2027-03-01T12:30:00Z",
        "2027-03-01 13:30:00.000000 CET",
        "2027-03-01 12:30",
    ],
)
def test_a_time_is_read_in_its_own_zone(text):
    assert read_time(text) == datetime(2027, 3, 1, 12, 30)


def test_an_offset_in_a_timestamp_decides_lateness(course):
    with_late_penalty(course)
    for student, stamp in [
        ("east", "12:30:00.0 +0100"),
        ("west", "11:30:00.0 -0100"),
        ("odd", "1:0 XYZ"),
    ]:
        submit(course, student, worth(1)).with_name("timestamp.txt").write_text(
            f"2027-03-01 {stamp}"
        )
    run(course)
    assert scores(course) == {"east": 1, "west": 0, "odd": 1}
    assert "lateness is unknown" in rows(course)["odd"]["notes"]


def test_cells_can_change_after_grading_and_only_a_changed_answer_is_reopened(course):
    def answered(text):
        book = worth(3)
        cell(book, "w_needs_a_verb").source = text
        return book

    for student in ("same", "changed"):
        submit(course, student, answered("A flag."))
    run(course)
    with gradebook(course) as book:
        for student in ("same", "changed"):
            given = book.find_grade("w_needs_a_verb", VITERBI, VITERBI, student)
            given.manual_score, given.needs_manual_grade = 2, False
        book.db.commit()

    path = course / "source" / VITERBI / BOOK
    source = nbformat.read(path, 4)
    test = new_code_cell("assert q_more_tags() > 0", id="mine")
    test.metadata.nbgrader = {
        **cell(source, "q_more_tags-check").metadata.nbgrader,
        "grade_id": "mine",
    }
    source.cells.insert(source.cells.index(cell(source, "q_more_tags-check")), test)
    source.cells = [one for one in source.cells if not one.id.startswith("k_best")]
    nbformat.write(source, path)
    nbgrader(course, "generate_assignment", VITERBI, "--force")
    assert cell(nbformat.read(course / "release" / VITERBI / BOOK, 4), "mine")
    assert len(list(course.glob("gradebook-*.db"))) == 1

    shutil.rmtree(course / "submitted" / "same")
    submit(course, "changed", answered("Two flags."))
    said = grade(course, "--jobs", "1")
    assert said.stderr == ""
    table = rows(course)
    assert [(row["total"], row["to_mark"]) for row in table.values()] == [("4", "1"), ("6", "0")]
    assert "look again at your mark for w_needs_a_verb" in table["changed"]["notes"]


@pytest.mark.slow
def test_a_dask_worker_with_another_version_is_refused(course):
    submit(course, "ada", worth(1))
    options = {"threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=1, **options) as cluster, cluster.get_client() as client:
        client.run(exec, "import hmmlib.classroom.running.job as job; job.code_fingerprint = str")
        said = grade(course, "--scheduler", cluster.scheduler_address, expect=2)
    assert "has another version of the course" in said.stderr
    with pytest.raises(CourseError, match="another version"):  # one that joins later
        job.run(job.Job(VITERBI, "", {}, [], {}, Limits(), edition="another"))


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.slow
def test_however_downloads_are_shuffled_renamed_and_repeated(course, tmp_path, seed):
    """Nobody is lost or doubled, the latest work counts, and a second run changes nothing."""
    rng = random.Random(seed)
    names = {"11": "leekim", "12": "leekim", "2027": "núñez", "130": "o'hara", "7": "away"}
    roster = tmp_path / "r.csv"
    roster.write_text(
        "Student,ID,Section\n" + "".join(f"{v},{k},A\n" for k, v in names.items()), "utf-8"
    )
    uploads, latest, downloads = {}, dict.fromkeys(names, (0, 0)), []
    for attachment in range(900, 907):
        student, points = rng.choice(list(names)[:-1]), rng.randint(1, 3)
        file = rng.choice([BOOK, "final (1).ipynb", f"{VITERBI}-2.ipynb", "my_2_work.ipynb"])
        uploads[student] = (f"{names[student]}_{student}_{attachment}_{file}", attachment, points)
        downloads.append(rng.sample(list(uploads.items()), rng.randint(1, len(uploads))))
    downloads += rng.choices(downloads, k=2)
    rng.shuffle(downloads)
    for i, download in enumerate(downloads):
        wrapper = rng.choice(["", "submissions/"])
        files = {wrapper + name: worth(points) for _, (name, _, points) in download}
        path = zipped(tmp_path / f"{rng.randrange(3)}.zip", files)
        for student, (_, attachment, points) in download:
            latest[student] = max(latest[student], (attachment, points))
        found = run(course, path, roster if i == 0 or rng.random() < 0.5 else None)
        assert found == {s: ("graded" if p else "missing", p) for s, (_, p) in latest.items()}
        before = snapshot(course)
        assert run(course, path) == found
        assert [path for path, data in snapshot(course).items() if before.get(path) != data] == []

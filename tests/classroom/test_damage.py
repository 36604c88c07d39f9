"""A full disk, a killed command or a damaged file costs no grade, and is never passed over."""

import errno
import math
import shutil
from itertools import count

import nbformat
import pytest
from nbgrader.api import Gradebook

from hmmlib.classroom.setup import update
from hmmlib.console import explained
from hmmlib.errors import CourseError
from hmmlib.files import write_whole
from tests.classroom.support import BOOK, decide, grade_here, rows, snapshot, with_late_penalty
from tests.classroom.terms import canvas, mark, roster, stopped_at, totals, work
from tests.support import VITERBI

IDA = "7101"
FULL = OSError(errno.ENOSPC, "No space left on device")


def results(course):
    files = [f"upload/{VITERBI}/grades.csv", f"upload/{VITERBI}/feedback.zip"]
    return [(course / name).read_bytes() for name in files], totals(course)[0]


def test_a_full_disk_leaves_the_old_file_and_is_named(tmp_path):
    write_whole(path := tmp_path / "grades.csv", "old")
    with stopped_at(0, FULL), pytest.raises(OSError, match="No space") as error:
        write_whole(path, "new")
    assert snapshot(tmp_path) == {path: b"old"} and "grades.csv" in explained(error.value)


@pytest.mark.slow
def test_a_first_run_that_stops_at_any_write_is_finished_by_the_next(small, tmp_path):
    with_late_penalty(small)
    decide(small, ilind="due = 2027-03-08 17:00:00Z", pnov="total = 2")
    given = canvas(small, {f"LATE_{IDA}": work(3)}), roster(small)
    grade_here(whole := shutil.copytree(small, tmp_path / "whole"), *given)
    for step in count():
        course = shutil.copytree(small, tmp_path / str(step))
        with stopped_at(step) as tried:
            grade_here(course, *given)
        if len(tried) <= step:
            break
        grade_here(course, *given)
        assert results(course) == results(whole), tried


def test_each_file_that_is_cut_short_is_named_or_made_again(small, tmp_path):
    download = canvas(small, {IDA: work(3)})
    grade_here(small, download, roster(small))
    mark(small, IDA, 2, "Well put.")
    grade_here(small)
    expected = results(small)
    kept = [path for path in snapshot(small) if path.parts[-3] not in ("release", "source")]
    settings = ("nbgrader_config.py", "decisions.toml", ".grading.lock")
    paths = [path for path in kept if path.name not in settings]
    for n, path in enumerate([*paths, small / "source" / VITERBI / BOOK]):
        course = shutil.copytree(small, tmp_path / str(n))
        (course / path.relative_to(small)).write_bytes(
            path.read_bytes()[: path.stat().st_size // 2]
        )
        try:
            found, _ = grade_here(course)
        except CourseError as error:
            assert path.name in str(error)
            continue
        if not found[0].is_settled:
            assert path.name in found[0].notes[0]
            grade_here(course, download)
        assert results(course) == expected, path


def test_an_old_download_does_not_pass_for_new_when_the_list_of_files_is_damaged(small):
    old, new = (canvas(small, {IDA: work(points)}) for points in (1, 3))
    grade_here(small, old, roster(small))
    grade_here(small, new)
    (small / "grades" / f"{VITERBI}.records" / "handed-in" / f"{IDA}.json").write_text("{")
    for source in (old, None):
        grade_here(small, source)
        assert "may be older" in rows(small)[IDA]["notes"]
    [row, *_], _ = grade_here(small, new)
    assert row.is_settled and row.total == 3


@pytest.mark.slow
def test_an_update_that_stops_at_any_write_is_finished_by_the_next(small, tmp_path, monkeypatch):
    monkeypatch.setattr(update, "chapter_names", lambda: [VITERBI])
    grade_here(small, canvas(small, {IDA: work(3)}), roster(small))
    mark(small, IDA, 2)
    with stopped_at(math.inf) as writes:
        list(update.update_class(shutil.copytree(small, tmp_path / "whole"), [VITERBI]))
    # nbgrader commits each cell by itself, so a sample of those commits must do.
    for step in (n for n, what in enumerate(writes) if what is not Gradebook or n % 12 == 0):
        course = shutil.copytree(small, tmp_path / str(step))
        with stopped_at(step):
            list(update.update_class(course, [VITERBI]))
        list(update.update_class(course, [VITERBI]))
        released = nbformat.read(course / "release" / VITERBI / BOOK, 4)
        assert "backtrace" in {one.id for one in released.cells}, step
        assert grade_here(course)[0][0].total == 5, step

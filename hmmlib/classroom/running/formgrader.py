"""What the formgrader's lists need: students' names, and a folder for each submission.

It counts the folders in `submitted/`, and takes one as graded only if its `timestamp.txt` has the
gradebook's time. So work that came in a download gets a stand-in there, which grading passes over.
"""

import glob
from contextlib import suppress
from datetime import datetime
from pathlib import Path

from nbgrader.api import Gradebook, Student

from hmmlib.classroom.intake.bundles import safe_id
from hmmlib.classroom.intake.inbox import Entry
from hmmlib.classroom.people.identities import Identities
from hmmlib.classroom.store.course_folder import CourseFolder
from hmmlib.classroom.store.times import as_timestamp
from hmmlib.errors import CourseError
from hmmlib.files import write_whole

STAND_IN, _STAMP = "graded-from-a-download.txt", "timestamp.txt"
_EXPLANATION = (
    "This folder is here so that the formgrader counts a submission that came from elsewhere.\n"
    "`hmmlib class grade` passes over this file, and over a timestamp.txt with the time below.\n"
)
_NO_MARKUP = str.maketrans('<>"', "‹›”")  # the formgrader does not escape a name


def list_in_formgrader(course: CourseFolder, gradebook: Gradebook, who: Identities) -> None:
    def folder_of(student: str) -> Path:
        return course.notebook_path("submitted", student, "").parent

    pattern = glob.escape(str(folder_of("<any>") / STAND_IN)).replace("<any>", "*")
    stale = {Path(path).parent for path in glob.glob(pattern)}
    for submission in gradebook.assignment_submissions(course.name):
        student = submission.student
        if not (course.records / f"{student.id}.json").exists():
            continue  # nbgrader itself graded it
        person, handin = who.person(student.id), who.handins.by_id.get(student.id.casefold())
        _name(student, (person and person.name) or (handin and handin.name) or student.id)
        spellings = {safe_id(file["folder"]) for file in handin.files} if handin else set()
        if not any(_has_originals(folder_of(one)) for one in {student.id, *spellings}):
            stale.discard(folder := folder_of(student.id))
            with suppress(OSError):  # `submitted/` may be read-only, and no grade depends on this
                _stand_in(folder, submission.timestamp)
    gradebook.db.commit()
    for folder in stale:
        with suppress(OSError):
            for path in _ours_in(folder):
                path.unlink()
            folder.rmdir()


def without_stand_ins(entries: list[Entry]) -> list[Entry]:
    """A notebook that is put into a stand-in is graded, and does not take the stand-in's time."""
    notices = {entry.parts[:-1]: entry for entry in entries if entry.name == STAND_IN}

    def is_ours(entry: Entry) -> bool:
        if entry.name == _STAMP and (notice := notices.get(entry.parts[:-1])):
            with suppress(CourseError):
                return _vouches_for(notice.read(1), entry.read(1))
        return entry.name == STAND_IN

    return [entry for entry in entries if not is_ours(entry)]


def _name(student: Student, name: str) -> None:
    """A whole name that is there already stays, since the instructor may have typed it."""
    last, comma, first = name.translate(_NO_MARKUP).partition(",")
    if not comma:
        first, _, last = last.strip().rpartition(" ")
    if not student.first_name and (first or student.last_name in (None, "", student.id)):
        student.last_name, student.first_name = last.strip(), first.strip()


def _vouches_for(notice: bytes, stamp: bytes) -> bool:
    return notice.splitlines()[-1:] == stamp.splitlines()


def _ours_in(folder: Path) -> list[Path]:
    """The notice comes last, so that removing them in order never leaves the time without it."""
    notice, stamp = folder / STAND_IN, folder / _STAMP
    if not notice.is_file():
        return []
    is_ours = stamp.is_file() and _vouches_for(notice.read_bytes(), stamp.read_bytes())
    return [stamp, notice] if is_ours else [notice]


def _has_originals(folder: Path) -> bool:
    return bool(set(folder.glob("[!.]*")) - set(_ours_in(folder)))


def _stand_in(folder: Path, time: datetime | None) -> None:
    stamp = as_timestamp(time) if time else ""
    notice, path = _EXPLANATION + (stamp or "(none)"), folder / _STAMP
    if path.is_file() and path.read_bytes() != stamp.encode():
        path.unlink()
    write_whole(folder / STAND_IN, notice)
    if stamp:
        write_whole(path, stamp)

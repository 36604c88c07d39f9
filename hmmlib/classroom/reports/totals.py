"""`hmmlib class totals`: one row for each student, through the whole term."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path

from hmmlib.classroom.intake.handins import Handin, Handins
from hmmlib.classroom.people.deciding import checked_decisions
from hmmlib.classroom.people.identities import Identities
from hmmlib.classroom.people.roster import folded, kept_roster, letters
from hmmlib.classroom.people.timeline import Timeline
from hmmlib.classroom.reports.rows import EXCUSED, Row, Rows
from hmmlib.classroom.reports.spreadsheets import as_csv
from hmmlib.classroom.store import records
from hmmlib.classroom.store.course_folder import CourseFolder, opened_gradebook, read_config
from hmmlib.classroom.store.decisions import Decisions, read_decisions
from hmmlib.classroom.store.decisions_file import TERM
from hmmlib.classroom.store.locking import alone
from hmmlib.console import command
from hmmlib.errors import CourseError
from hmmlib.files import write_whole
from hmmlib.grading.notes import Kind, Note

_BY_NAME, _LISTED = "/name ", "/on a roster"
Line = dict[str, str]  # released under this name, for a line of an assignment's CSV


@dataclass
class Student:
    id: str
    name: str
    signs: set[str]  # whatever identifies them from one assignment to the next
    lines: dict[str, Row] = field(default_factory=dict)  # by assignment


@dataclass
class _Graded:
    """One assignment, as its marks and decisions stand now."""

    rows: list[Row]
    who: Identities
    max_total: float
    unapplied: list[str]
    is_behind: bool  # whether it has to be graded again before some of its rows can count


def write_totals(root: Path) -> Iterator[str]:
    """Write `grades/totals.csv`, from the same rows that grading writes. Yields what to say."""
    _, directory = read_config(root)
    sources = Path(directory.root, directory.source_directory)
    assignments = sorted(path.name for path in sources.glob("*"))
    names = [name for name in assignments if (root / "grades" / f"{name}.csv").is_file()]
    if not names:
        how = command("class", "grade", "--help")
        raise CourseError(f"nothing in {root} has been graded yet. To see how, run `{how}`.")
    with alone(root, print):
        graded = {name: _as_it_stands(CourseFolder(root, name)) for name in names}
    term = read_decisions(root, TERM, assignments, folded)
    students = _joined(graded, term)
    excused = {term.chain(one)[-1] for one in term.own if term.on(one).excused}

    table: list[list[str | float]] = [["student", "name", *graded, "total", "max_total"]]
    unsettled = 0
    for student in sorted(students, key=lambda one: one.id.casefold()):
        points = {name: row.total for name, row in student.lines.items() if row.is_settled}
        let_off = {name for name, row in student.lines.items() if row.status == EXCUSED}
        if student.signs & excused:
            let_off |= graded.keys() - student.lines.keys()
        unsettled += len(graded) - len(let_off) - len(points)
        owed = sum(one.max_total for name, one in graded.items() if name not in let_off)
        cells: list[str | float] = [points.get(name, "") for name in graded]
        table.append([student.id, student.name, *cells, sum(points.values()), owed])
    write_whole(path := root / "grades" / "totals.csv", as_csv(table))
    yield f"{len(students)} students and {len(graded)} assignments: {path}"
    yield from dict.fromkeys(line for one in graded.values() for line in one.unapplied)
    if unsettled:
        yield f"Left blank, and adding nothing: {unsettled} missing or unsettled grades."
    if behind := [name for name, one in graded.items() if one.is_behind]:
        yield f"Some of those wait only for `class grade` to be run again, on: {', '.join(behind)}."
    if waiting := sum(bool(row.to_mark) for s in students for row in s.lines.values()):
        yield f"Written answers are still unmarked in {waiting} of the grades."
    partial = Counter(letters(s.name) for s in students if len(s.lines) < len(graded) and s.name)
    if split := [s.id for s in students if partial[letters(s.name)] > 1]:
        yield (
            f"These share a name, and may be split over several rows: {', '.join(split)}. Grade "
            f'with a roster, or write same_as = "…" under [{TERM}."id"] in decisions.toml.'
        )


def _sure(signs: set[str]) -> set[str]:
    return {sign for sign in signs - {_LISTED} if not sign.startswith(_BY_NAME)}


def _both_listed(student: Student, signs: set[str]) -> bool:
    """Two people whom rosters know under different ids are two, whatever their names."""
    return _LISTED in student.signs & signs


def _joined(graded: dict[str, _Graded], term: Decisions) -> list[Student]:
    students: list[Student] = []
    for name, one in graded.items():
        for row, signs in _with_signs(one, term):
            free = [student for student in students if name not in student.lines]
            found = [student for student in free if student.signs & _sure(signs)] or [
                student
                for student in free
                if student.signs & (signs - {_LISTED}) and not _both_listed(student, signs)
            ]
            if len(found) != 1:
                students.append(Student(row.student, row.name, set()))
            student = found[0] if len(found) == 1 else students[-1]
            student.signs |= signs
            student.lines[name], student.name = row, student.name or row.name
    return students


def _with_signs(graded: _Graded, term: Decisions) -> Iterator[tuple[Row, set[str]]]:
    names = Counter(letters(row.name) for row in graded.rows)
    for row in graded.rows:
        handin = graded.who.handins.by_id.get(row.student.casefold()) or Handin(row.student)
        person = graded.who.person(row.student)
        ids = {row.student, handin.person, *(person.ids if person else handin.aliases)} - {""}
        signs = {term.chain(folded(one))[-1] for one in ids}
        if handin.number and handin.system != "Moodle":
            signs.add(f"{handin.system} user {handin.number}")
        elif handin.number and names[letters(row.name)] == 1:
            # Moodle's numbers are new for each assignment, so without a roster a name must do.
            signs.add(f"{_BY_NAME}{letters(row.name)}")
        yield row, signs | {_LISTED} if person else signs


def _as_it_stands(course: CourseFolder) -> _Graded:
    if not course.records.is_dir():
        raise CourseError(
            f"{course.records} is gone. Grade {course.name} again, from its download."
        )
    with opened_gradebook(course.directory) as gradebook:
        course.require_generated(gradebook)
        handins, kept = Handins(course.records), list(records.load_all(course.records))
        people = kept_roster(course.records).people
        who = Identities(handins, people, (student.id for student in gradebook.students))
        timeline = Timeline(course.records, handins)
        who.remember(kept)
        most = gradebook.find_notebook(course.notebook_id, course.name).max_score
        decisions = checked_decisions(course, who, timeline, most)
        rows = Rows(course, gradebook, who, decisions).of(kept)
        due = gradebook.find_assignment(course.name).duedate
    behind = [
        row
        for row in rows
        if row.is_settled and (not timeline.is_finished or _is_behind(row, course, decisions, due))
    ]
    for row in behind:
        row.add(Note(Kind.HOLD, "something has changed since it was graded", "grade it again"))
    return _Graded(rows, who, most, decisions.unapplied, bool(behind))


def _is_behind(row: Row, course: CourseFolder, decisions: Decisions, due: datetime | None) -> bool:
    """Would grading it again start from another file, other checks or another time?"""
    if (record := row.record) is None:
        return False
    file = decisions.on(row.student).file or decisions.on(record.student).file or ""
    return (
        record.named_file != file
        or record.assignment not in ("", course.fingerprint)
        or (record.marked_late and record.late_for not in ("", str(due)))
        or bool(record.marks.tasks and not row.points)  # it has been removed from the gradebook
    )

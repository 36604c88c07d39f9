"""`upload/NAME/`: grades and feedback in the form that the class's learning system imports."""

import csv
import io
import zipfile
from collections import Counter
from collections.abc import Iterator, Mapping
from pathlib import Path

from hmmlib.classroom.lms import SYSTEMS
from hmmlib.classroom.lms.system import Column, Grade, Imports, System
from hmmlib.classroom.people.identities import Identities
from hmmlib.classroom.people.roster import Roster, letters
from hmmlib.classroom.reports.rows import EXCUSED, Row
from hmmlib.classroom.reports.spreadsheets import as_text, looks_like_a_formula
from hmmlib.classroom.store.course_folder import CourseFolder, write_whole
from hmmlib.classroom.store.decisions import Decisions
from hmmlib.errors import CourseError


def write_uploads(
    course: CourseFolder,
    rows: list[Row],
    who: Identities,
    decisions: Decisions,
    roster: Roster,
    wanted_column: str | None,
    most: float,
) -> Iterator[str]:
    """Write both files, if the class came from a learning system. Yields what to tell the user."""
    used = Counter(handin.system for handin in who.handins.all() if handin.system)
    name = roster.system if roster.system in used or not used else used.most_common(1)[0][0]
    if not name:
        return
    system, folder = SYSTEMS[name], course.root / "upload" / course.name
    if others := sorted({*used, roster.system} - {name, ""}):
        yield f"Only {name}'s files are written, though some are from {' and '.join(others)}."
    export = roster.file.export if roster.file and roster.system == name else None
    columns = system.columns(export) if export else []
    column, doubt = _column(columns, _remembered(course, wanted_column, columns), course.name)
    grades = [_grade(row, who, decisions, name) for row in rows]
    _drop_doubtful_numbers(grades, who)
    imports = system.imports(grades, export, column)
    for student, cells in list(imports.rows.items()):  # an id cannot be both unaltered and safe
        if any(looks_like_a_formula(c) for i, c in enumerate(cells) if i not in imports.names):
            del imports.rows[student]
    settled = [grade.student for grade in grades if grade.value is not None]
    pages = {student: imports.pages[student] for student in settled if student in imports.pages}
    times = Counter(path.casefold() for path in pages.values())
    pages = {student: path for student, path in pages.items() if times[path.casefold()] == 1}
    write_whole(folder / "grades.csv", _table(imports))
    write_whole(folder / "feedback.zip", _archive(course, pages))

    yield f"{folder / 'grades.csv'}: {system.GRADES_GO}."
    yield f"{folder / 'feedback.zip'}: {system.FEEDBACK_GOES}."
    if doubt and name != "Gradescope" and (columns or name != "Moodle"):
        yield f"  {doubt}"
    yield from (f"  {line}" for line in _warnings(system, rows, imports, pages, column, most))


def _warnings(
    system: System,
    rows: list[Row],
    imports: Imports,
    pages: Mapping[str, str],
    column: Column,
    most: float,
) -> Iterator[str]:
    settled = [row for row in rows if row.is_settled]
    if blank := len(rows) - len(settled) - sum(row.status == EXCUSED for row in rows):
        yield f"Left blank: {blank}, missing, in need of attention, or suspected of tampering."
    if waiting := sum(bool(row.to_mark) for row in settled):
        yield f"Written answers are still unmarked, and count as 0, in {waiting} of the grades."
    if column.maximum not in (None, most):
        yield (
            f"{system.NAME}'s maximum is {column.maximum:g}, but ours is {most:g}. Nothing is "
            "scaled: change it there before you upload."
        )
    for what, given in [("grades.csv", imports.rows), ("feedback.zip", pages)]:
        if lost := [row.student for row in settled if row.student not in given]:
            yield (
                f"Not in {what}, since {system.NAME}'s id for them or their submission is not "
                f"known: {', '.join(lost[:8])}{' and more' * (len(lost) > 8)}. Its own export, "
                "as --roster, has the ids."
            )


def _grade(row: Row, who: Identities, decisions: Decisions, system: str) -> Grade:
    """Each id that leads back to a student is their own, so that no page can go astray."""
    person = who.person(row.student)
    person = person if person and person.system == system else None
    origin = row.record.student if row.record else row.student
    handins = (who.handins.by_id.get(student.casefold()) for student in (row.student, origin))
    own, source = (handin if handin and handin.system == system else None for handin in handins)
    is_group = bool(decisions.on(origin).members)
    if own and decisions.on(own.student).members and not (person and person.number == own.number):
        own = own if system == "Canvas" else None  # only Canvas files a group under a member
    own = own or (None if is_group or (person and person.number) else source)
    number = (own and own.number) or (person and person.number) or ""
    label = (source and source.label) if is_group and system == "Canvas" else own and own.label
    value = max(row.total, 0) if row.is_settled else None
    cells = person.cells if person else ()
    return Grade(
        row.student, row.name, value, row.status == EXCUSED, number, label or "", cells, row.summary
    )


def _drop_doubtful_numbers(grades: list[Grade], who: Identities) -> None:
    """Moodle numbers a group's folder as it does a participant's, and the two may coincide."""
    claims = Counter(grade.number for grade in grades)
    for grade in (grade for grade in grades if not grade.row):
        if claims[grade.number] > 1 or (grade.value is None and who.may_be_a_group(grade.student)):
            grade.number = ""


def _remembered(course: CourseFolder, wanted: str | None, columns: list[Column]) -> str:
    path = course.grades / f"{course.name}.records" / "column.kept"
    if wanted:
        if columns and not any(wanted in (one.heading, one.title) for one in columns):
            titles = ", ".join(one.title for one in columns)
            raise CourseError(f"the roster has no column {wanted!r}. It has: {titles}.")
        write_whole(path, wanted)
    return path.read_text("utf-8") if path.exists() else ""


def _column(columns: list[Column], wanted: str, assignment: str) -> tuple[Column, str]:
    """The column for these grades, and what would settle it if that is not certain."""
    title = letters(assignment.partition("_")[2] or assignment)
    for found in (
        [one for one in columns if wanted in (one.heading, one.title)],
        [one for one in columns if title in letters(one.title)],
        columns,
    ):
        if len(found) == 1:
            return found[0], ""
    doubt = f"The grades go under {assignment!r}, which would make a new column there. "
    if columns:
        doubt += (
            f"Say which is meant with --column: {', '.join(one.title for one in columns[:12])}."
        )
    else:
        doubt += "Give the system's gradebook export as --roster, or its heading as --column."
    return Column(wanted or assignment, wanted or assignment, None), doubt * (not wanted)


def _table(imports: Imports) -> str:
    rows = [
        [as_text(cell) if i in imports.names else cell for i, cell in enumerate(cells)]
        for cells in imports.rows.values()
    ]
    csv.writer(file := io.StringIO()).writerows([list(map(as_text, imports.headings)), *rows])
    return file.getvalue()


def _archive(course: CourseFolder, pages: Mapping[str, str]) -> bytes:
    """The same pages give the same bytes."""
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        for student, name in pages.items():
            page: Path = course.notebook_path("feedback", student, ".html")
            archive.writestr(zipfile.ZipInfo(name), page.read_bytes(), zipfile.ZIP_DEFLATED)
    return file.getvalue()

"""`upload/NAME/`: grades and feedback in the form that the class's learning system imports."""

import csv
import io
import zipfile
from collections import Counter, defaultdict
from collections.abc import Container, Iterator, Mapping
from pathlib import Path

from hmmlib.classroom.lms import SYSTEMS
from hmmlib.classroom.lms.columns import choose_column
from hmmlib.classroom.lms.system import Column, Export, Grade, Imports, System
from hmmlib.classroom.people.identities import Identities
from hmmlib.classroom.people.roster import Roster
from hmmlib.classroom.reports.rows import EXCUSED, Row
from hmmlib.classroom.reports.spreadsheets import as_text, looks_like_a_formula
from hmmlib.classroom.store.course_folder import CourseFolder
from hmmlib.classroom.store.decisions import Decisions
from hmmlib.files import write_whole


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
    if not (name := _system_of(who, roster)):
        return
    system, folder = SYSTEMS[name], course.root / "upload" / course.name
    if others := sorted({*(h.system for h in who.handins.all()), roster.system} - {name, ""}):
        yield f"Only {name}'s files are written, though some are from {' and '.join(others)}."
    column, doubt = column_for(course, who, roster, wanted_column)
    grades = [_grade(row, who, decisions, name) for row in rows]
    _drop_doubtful_numbers(grades, who)
    imports = system.imports(grades, _export(roster, name), column)
    for grade in (grade for grade in grades if grade.student in imports.rows):
        ids = (c for i, c in enumerate(imports.rows[grade.student]) if i not in imports.names)
        # A blank cell would erase the grade that is there. An id cannot be both unaltered and safe.
        is_blank = grade.value is None and not (grade.excused and imports.can_excuse)
        if is_blank or any(map(looks_like_a_formula, ids)):
            del imports.rows[grade.student]
    pages, served = _pages(rows, imports)
    write_whole(folder / "grades.csv", _table(imports))
    write_whole(folder / "feedback.zip", _archive(course, pages))

    yield f"{folder / 'grades.csv'}: {system.GRADES_GO}."
    heading = imports.headings[2] if name == "Moodle" else column.heading
    yield f"  Its grades go into the column {heading!r}. {doubt}".rstrip()
    yield f"{folder / 'feedback.zip'}: {system.FEEDBACK_GOES}."
    yield from (f"  {line}" for line in _warnings(system, rows, imports, served, column, most))


def column_for(
    course: CourseFolder, who: Identities, roster: Roster, wanted: str | None
) -> tuple[Column, str]:
    """The learning system's column for these grades, and any doubt about it."""
    name = _system_of(who, roster)
    export = _export(roster, name)
    columns = SYSTEMS[name].columns(export) if export else []
    if name in ("Moodle", "Gradescope", ""):  # each has a file to an assignment, or takes none
        return next(iter(columns), Column(wanted or course.name, wanted or course.name, None)), ""
    return choose_column(course, columns, export, wanted)


def _system_of(who: Identities, roster: Roster) -> str:
    used = Counter(handin.system for handin in who.handins.all() if handin.system)
    return roster.system if roster.system in used or not used else used.most_common(1)[0][0]


def _export(roster: Roster, system: str) -> Export | None:
    return roster.file.export if system and roster.file and roster.system == system else None


def _pages(rows: list[Row], imports: Imports) -> tuple[dict[str, str], set[str]]:
    """Whose page goes where in the zip, and the students who get one.

    Where members share a place, the group's own page goes there, if it is true for them all.
    """
    at: dict[str, list[Row]] = defaultdict(list)
    for row in (row for row in rows if row.student in imports.pages):
        at[imports.pages[row.student].casefold()].append(row)
    pages, served = {}, set[str]()
    for first, *others in at.values():
        sharing, owner = [first, *others], first
        if first.student in imports.for_groups and first.group:
            owner = first.group
            sharing += [owner]
        is_one_grade = all(r.record is first.record and r.total == first.total for r in sharing)
        if (
            all(r.is_settled for r in sharing)
            and is_one_grade
            and (owner is not first or not others)
        ):
            pages[owner.student] = imports.pages[first.student]
            served |= {row.student for row in sharing}
    return pages, served


def _warnings(
    system: System,
    rows: list[Row],
    imports: Imports,
    pages: Container[str],
    column: Column,
    most: float,
) -> Iterator[str]:
    settled = [row for row in rows if row.is_settled]
    if blank := len(rows) - len(settled) - sum(row.status == EXCUSED for row in rows):
        yield (
            f"Left out: {blank}, missing, in need of attention, or suspected of tampering. They "
            f"keep whatever {system.NAME} has for them."
        )
    if not imports.can_excuse and (excused := [r.student for r in rows if r.status == EXCUSED]):
        yield f"Excuse these by hand, since the file cannot: {', '.join(excused)}."
    if waiting := sum(bool(row.to_mark) for row in settled):
        yield f"Written answers are still unmarked, and count as 0, in {waiting} of the grades."
    if column.maximum not in (None, most):
        yield (
            f"{system.NAME}'s maximum is {column.maximum:g}, but ours is {most:g}. Nothing is "
            "scaled: change it there before you upload."
        )
    files: dict[str, Container[str]] = {"grades.csv": imports.rows, "feedback.zip": pages}
    for what, given in files.items():
        if lost := [row.student for row in settled if row.student not in given]:
            more = " and more" if len(lost) > 8 else ""
            yield (
                f"Not in {what}, since {system.NAME}'s id for them or their submission is not "
                f"known: {', '.join(lost[:8])}{more}. Its own export, "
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
    grade = Grade(
        row.student, row.name, value, row.status == EXCUSED, number, label or "", cells, row.summary
    )
    if is_group and source and source.student != row.student:
        grade.group = (source.name, source.number)
    return grade


def _drop_doubtful_numbers(grades: list[Grade], who: Identities) -> None:
    """Moodle numbers a group's folder as it does a participant's, and the two may coincide."""
    claims = Counter(grade.number for grade in grades)
    for grade in (grade for grade in grades if not grade.row):
        if claims[grade.number] > 1 or (grade.value is None and who.may_be_a_group(grade.student)):
            grade.number = ""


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

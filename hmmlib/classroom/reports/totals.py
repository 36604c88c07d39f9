"""`hmmlib class totals`: one row for each student, through the whole term."""

import csv
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from hmmlib.classroom.intake.handins import Handin, Handins
from hmmlib.classroom.people.roster import folded, kept_roster, letters
from hmmlib.classroom.reports.rows import EXCUSED, GRADED
from hmmlib.classroom.reports.spreadsheets import as_csv
from hmmlib.classroom.store.course_folder import read_config, write_whole
from hmmlib.classroom.store.decisions import TERM, Decisions, read_decisions
from hmmlib.errors import CourseError

_BY_NAME, _LISTED = "/name ", "/on a roster"
Line = dict[str, str]  # of an assignment's CSV


@dataclass
class Student:
    id: str
    name: str
    signs: set[str]  # whatever identifies them from one assignment to the next
    lines: dict[str, Line] = field(default_factory=dict)


def write_totals(root: Path) -> Iterator[str]:
    """Write `grades/totals.csv` from each assignment's results. Yields what to tell the user."""
    _, directory = read_config(root)
    assignments = sorted(
        path.name for path in Path(directory.root, directory.source_directory).glob("*")
    )
    graded = [name for name in assignments if (root / "grades" / f"{name}.csv").is_file()]
    if not graded:
        raise CourseError(f"nothing in {root} has been graded yet. Run `hmmlib class grade` first.")
    decisions = read_decisions(root, TERM, assignments, str)
    students: list[Student] = []
    maxima: dict[str, float] = {}
    for name in graded:
        for line, signs in _lines(root / "grades", name, decisions):
            maxima[name] = float(line["max_total"])
            free = [student for student in students if name not in student.lines]
            found = [student for student in free if student.signs & _sure(signs)] or [
                student
                for student in free
                if student.signs & (signs - {_LISTED}) and not _both_listed(student, signs)
            ]
            if len(found) != 1:
                students.append(Student(line["student"], line["name"], set()))
            student = found[0] if len(found) == 1 else students[-1]
            student.signs |= signs
            student.lines[name], student.name = line, student.name or line["name"]

    table: list[list[str | float]] = [["student", "name", *graded, "total", "max_total"]]
    unsettled = 0
    for student in sorted(students, key=lambda one: one.id.casefold()):
        lines = [student.lines.get(name, {}) for name in graded]
        points = [float(line["total"]) if _is_settled(line) else None for line in lines]
        owed = [name for name, line in zip(graded, lines) if line.get("status") != EXCUSED]
        unsettled += sum(p is None for p in points) - (len(graded) - len(owed))
        cells: list[str | float] = ["" if p is None else p for p in points]
        totals = sum(filter(None, points)), sum(maxima.get(name, 0) for name in owed)
        table.append([student.id, student.name, *cells, *totals])
    write_whole(path := root / "grades" / "totals.csv", as_csv(table))
    yield f"{len(students)} students and {len(graded)} assignments: {path}"
    if unsettled:
        yield f"Left blank, and adding nothing: {unsettled} missing or unsettled grades."
    if waiting := sum(
        line.get("to_mark", "0") != "0" for s in students for line in s.lines.values()
    ):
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


def _is_settled(line: Line) -> bool:
    notes = line.get("notes", "")
    suspected = "review: its code" in notes and not re.search(
        "decided: (accepted|a score|a total)", notes
    )
    return line.get("status") == GRADED and not suspected


def _lines(grades: Path, name: str, decisions: Decisions) -> Iterator[tuple[Line, set[str]]]:
    with (grades / f"{name}.csv").open(encoding="utf-8-sig", newline="") as file:
        lines = list(csv.DictReader(file))
    if lines and not {"student", "name", "status", "total", "max_total"} <= lines[0].keys():
        raise CourseError(f"{file.name} has been edited. Grade {name} again to restore it.")
    records = grades / f"{name}.records"
    handins, people = Handins(records).by_id, {p.id: p for p in kept_roster(records).people}
    names = Counter(letters(line["name"]) for line in lines)
    for line in lines:
        student = line["student"].removeprefix("'")
        handin = handins.get(student.casefold()) or Handin(student)
        person = people.get(handin.person or student)
        ids = {student, handin.person, *(person.ids if person else handin.aliases)} - {""}
        signs = {folded(decisions.chain(one)[-1]) for one in ids}
        if handin.number and handin.system != "Moodle":
            signs.add(f"{handin.system} user {handin.number}")
        elif handin.number and names[letters(line["name"])] == 1:
            # Moodle's numbers are new for each assignment, so without a roster a name must do.
            signs.add(f"{_BY_NAME}{letters(line['name'])}")
        signs |= {_LISTED} if person else set()
        yield line, signs

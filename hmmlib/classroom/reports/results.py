"""What grading leaves to read: the CSV, each student's feedback, and the class report."""

from collections.abc import Iterable
from pathlib import Path

from nbgrader.api import Gradebook

from hmmlib.classroom.intake.handins import Handins
from hmmlib.classroom.people.identities import Identities
from hmmlib.classroom.people.roster import Person
from hmmlib.classroom.reports.feedback import Feedback
from hmmlib.classroom.reports.report import report
from hmmlib.classroom.reports.rows import EXCUSED, MISSING, Row, Rows
from hmmlib.classroom.reports.spreadsheets import as_csv
from hmmlib.classroom.store import records
from hmmlib.classroom.store.course_folder import CourseFolder
from hmmlib.classroom.store.decisions import Decisions
from hmmlib.files import write_whole
from hmmlib.grading.notebook.assignment import Assignment


def write_results(
    course: CourseFolder,
    gradebook: Gradebook,
    folder: Path,
    absent: list[Person],
    who: Identities | None = None,
    decisions: Decisions | None = None,
    left_out: Iterable[str] = (),
) -> list[Row]:
    """Write all three from the gradebook as it is now, for everyone who was ever graded, and for
    those of `absent` who were not."""
    assignment = Assignment(course.name, course.template)
    who = who or Identities(Handins(folder), absent, ())
    kept, feedback = list(records.load_all(folder)), Feedback(course, gradebook, assignment)
    decisions = decisions or Decisions()
    rows = Rows(course, gradebook, who, decisions).of(kept)
    for row in rows:
        if row.status != MISSING:
            row.summary = feedback.write(row)
    current = {row.student for row in rows if row.status != MISSING}
    for group in (row.group for row in rows if row.group and row.group.student not in current):
        feedback.write(group)
        current.add(group.student)
    for student in {*(record.student for record in kept), *(row.student for row in rows)} - current:
        course.notebook_path("feedback", student, ".html").unlink(missing_ok=True)
    listed = sorted("".join(filter(str.isprintable, line)) for line in left_out)
    for suffix, text in {
        "left-out.txt": "".join(f"{line}\n" for line in listed),
        "csv": _csv(rows, assignment, feedback.most),
        "html": report(
            course, assignment, rows, feedback.most, listed, decisions.unapplied, feedback.digests
        ),
    }.items():
        write_whole(course.grades / f"{course.name}.{suffix}", text)
    return rows


def _csv(rows: list[Row], assignment: Assignment, most: float) -> str:
    ids, out_of = [t.id for t in assignment.tasks], sum(t.points for t in assignment.tasks)
    head = ["student", "name", "status", "score", "max_score", "raw_score", "late_penalty"]
    head += ["total", "max_total", "to_mark", *ids, "settled", "notes"]
    table: list[list[str | float]] = [[*head]]
    for row in rows:
        is_excused = row.status == EXCUSED
        who = [row.student, row.name, row.status]
        score, total = ("", "") if is_excused else (row.score, row.total)
        marks = [score, out_of, row.raw_score, row.late_penalty, total, most, row.to_mark]
        points = [row.points.get(name, "") for name in ids]
        settled = "yes" if row.is_settled or is_excused else "no"
        table.append([*who, *marks, *points, settled, "; ".join(row.notes)[:4000]])
    return as_csv(table)

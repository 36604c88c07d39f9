"""The instructor's report: what needs doing, what to teach again, and every student."""

import os
import statistics
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from pathlib import Path

from hmmlib.classroom.reports.pages import render
from hmmlib.classroom.reports.rows import ATTENTION, MISSING, Row
from hmmlib.classroom.store.course_folder import CourseFolder
from hmmlib.grading.notebook.assignment import Assignment
from hmmlib.grading.notebook.outline import Part, outline
from hmmlib.grading.notes import Kind


def report(
    course: CourseFolder,
    assignment: Assignment,
    rows: list[Row],
    most: float,
    left_out: list[str],
    unapplied: Sequence[str] = (),
    digests: Mapping[str, str] | None = None,
) -> str:
    """Its figures are of settled grades alone.

    It holds the `digests` of the students' feedback, because Jupyter's server refuses a link from
    a page that it shows to any other file.
    """
    settled = [row for row in rows if row.is_settled]
    graded = [row for row in settled if row.points]
    scores = [row.raw_score if row.decided_score is None else row.decided_score for row in settled]
    out_of = sum(task.points for task in assignment.tasks)
    tenths = Counter(int(10 * score / (out_of or 1)) for score in scores)
    parts = outline(assignment)
    parts = {task.id: parts.get(task.id, Part(task.id, "", "")) for task in assignment.tasks}
    passes: Counter[str] = Counter()
    mistakes: dict[tuple[str, str], list[Row]] = defaultdict(list)
    for row in graded:
        for task in (task for task in row.marks.tasks if task.id in parts):
            passes[task.id] += task.passed
            for name in {cell.misconception for cell in task.cells if cell.misconception}:
                mistakes[task.id, name].append(row)
    commonest = sorted(mistakes.items(), key=lambda item: (-len(item[1]), item[0]))[:15]

    def page_of(row: Row) -> str:
        page = course.notebook_path("feedback", row.student, ".html")
        return Path(os.path.relpath(page, course.root)).as_posix()

    return render(
        "report.html",
        title=assignment.name,
        rows=rows,
        page_of=page_of,
        digests=digests or {},
        numbers={row.student: i for i, row in enumerate(rows)},
        most=most,
        attention=[row for row in rows if row.status == ATTENTION],
        missing=[row for row in rows if row.status == MISSING],
        suspects=[row for row in rows if row.review],
        to_mark=sum(row.to_mark for row in rows),
        left_out=left_out,
        unapplied=unapplied,
        Kind=Kind,
        settled=len(settled),
        graded=len(graded),
        out_of=out_of,
        mean=statistics.fmean(scores or [0]),
        median=statistics.median(scores or [0]),
        bands=[
            ("100%" if i == 10 else f"{10 * i}–{10 * i + 9}%", tenths[i]) for i in range(10, -1, -1)
        ],
        exercises=[
            (
                parts[t.id],
                t.points,
                passes[t.id],
                statistics.fmean([r.points[t.id] for r in graded] or [0]),
            )
            for t in assignment.tasks
        ],
        mistakes=[(parts[task], name, who) for (task, name), who in commonest],
        copied=[row for row in rows if row.copied],
    )

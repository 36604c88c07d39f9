"""A student's feedback: the score, what to work on, and then each exercise."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from nbgrader.api import Gradebook

from hmmlib.classroom.reports.pages import render
from hmmlib.classroom.reports.rows import Row
from hmmlib.classroom.running.autograded import as_written
from hmmlib.classroom.store.course_folder import CourseFolder
from hmmlib.classroom.store.gradebook import cells_in
from hmmlib.classroom.store.seeds import redact
from hmmlib.files import write_whole
from hmmlib.grading.marking import TaskMark
from hmmlib.grading.notebook.assignment import Assignment, Slot
from hmmlib.grading.notebook.outline import Part, outline, statements
from hmmlib.grading.notes import Kind

MAX_REPORTED = 10_000_000  # characters of written answers, beyond which the report has no pictures


@dataclass
class Section:
    """One exercise or written question."""

    part: Part
    answer: str
    score: float
    max_score: float
    waiting: bool  # to be marked
    comment: str
    diagnosis: str = ""
    mistake: str = ""
    started: bool = True
    failed: str = ""  # which of its checks, if only some
    lines: tuple[int, ...] = ()  # where the fault seems to be
    kind: str = "code"  # or "concept" or "written"
    question_html: str = ""
    answer_html: str = ""  # of a written answer
    comment_html: str = ""

    @property
    def has_lost_marks(self) -> bool:
        return self.score < self.max_score and not self.waiting

    @property
    def in_short(self) -> str:
        if not self.started:
            return "not started"
        if self.mistake or not self.lines:
            return self.mistake
        *others, last = map(str, self.lines)
        return f"look at lines {', '.join(others)} and {last}" if others else f"look at line {last}"


class Feedback:
    def __init__(self, course: CourseFolder, gradebook: Gradebook, assignment: Assignment) -> None:
        self.course, self.gradebook, self.assignment = course, gradebook, assignment
        self.parts = outline(assignment)
        notebook = gradebook.find_notebook(course.notebook_id, course.name)
        self.most = notebook.max_score
        # Keep references, so that SQLAlchemy does not load these again for each student.
        self.cells = [*notebook.grade_cells, *notebook.solution_cells]
        self.digests: dict[str, str] = {}  # by student: the HTML of their page, in brief
        self.reported = 0

    @cached_property
    def questions(self) -> dict[str, tuple[str, str]]:
        """The kind and the HTML of each statement."""
        from hmmlib.classroom.reports.markup import as_html

        asked = statements(self.assignment)
        return {name: (one.kind, as_html(one.markdown)) for name, one in asked.items()}

    def write(self, row: Row) -> str:
        """Write the page. Returns the gist of it, for a system that takes only text."""
        sections = self._sections(row)
        page = self._rendered("feedback.html", row, sections, brief=False)
        path = self.course.notebook_path("feedback", row.student, ".html")
        write_whole(path, redact(page, self.course.seeds))
        self.digests[row.student] = self._digest(row, sections)
        noted = [s for s in sections if s.has_lost_marks or s.comment]
        return " ".join(
            f"{s.part.title}, {s.score:g} of {s.max_score:g}: "
            f"{'; '.join(filter(None, [s.in_short, s.comment])) or 'not yet right'}."
            for s in noted
        )

    def _rendered(self, template: str, row: Row, sections: list[Section], brief: bool) -> str:
        on_grade = [note.told for note in row.notes_of(Kind.DECISION, Kind.LATE) if note.told]
        return render(
            template,
            title=self.course.name,
            row=row,
            most=self.most,
            sections=sections,
            lost=sorted((s for s in sections if s.has_lost_marks), key=lambda s: not s.started),
            on_grade=on_grade,
            on_file=[note for note in row.told if note not in on_grade],
            brief=brief,
        )

    def _digest(self, row: Row, sections: list[Section]) -> str:
        """The page without the questions, and without the code that passed."""
        from hmmlib.classroom.reports.markup import without_pictures

        if self.reported + sum(len(s.answer_html) for s in sections) > MAX_REPORTED:
            sections = [replace(s, answer_html=without_pictures(s.answer_html)) for s in sections]
        self.reported += sum(len(s.answer_html) for s in sections)
        return self._rendered("marked.html", row, sections, brief=True)

    def _sections(self, row: Row) -> list[Section]:
        from hmmlib.classroom.reports.markup import as_html, shortened

        if not (record := row.record) or not row.points:
            return []
        course, assignment = self.course, self.assignment
        ids = (course.notebook_id, course.name, record.student)
        entry = self.gradebook.find_submission_notebook(*ids)
        grades = {grade.name: grade for grade in entry.grades}
        comments = {comment.name: comment.manual_comment for comment in entry.comments}
        cells = cells_in(course.notebook_path("autograded", record.student, ".ipynb"))
        answers = {cell["metadata"].get("nbgrader", {}).get("grade_id"): cell for cell in cells}

        def section(name: str, graded: list[Slot]) -> Section:
            marks = [grades[slot.id] for slot in graded]
            kind, question = self.questions.get(name, ("code", ""))
            # A cell with no statement is a test, whose text is not the student's to see.
            cell: dict[str, Any] = answers.get(name, {}) if name in self.parts else {}
            answer, comment = "".join(cell.get("source", "")), comments.get(name) or ""
            made = Section(
                self.parts.get(name, Part(name, "", "")),
                shortened(answer),
                sum(mark.score for mark in marks),
                sum(mark.max_score for mark in marks),
                any(mark.auto_score is None and mark.manual_score is None for mark in marks),
                comment,
                kind=kind,
                question_html=question,
                comment_html=as_html(comment) if comment else "",
            )
            if kind == "written":
                made.answer_html = as_html(as_written(answer), cell.get("attachments"))
            return made

        tasks, found = {task.id: task for task in record.marks.tasks}, {}
        for task in assignment.tasks:
            found[task.id] = section(task.id, task.graded)
            if task.id in tasks:
                _explain(found[task.id], tasks[task.id])
        for slot in assignment.slots:
            if slot.role != "graded" and slot.id in grades and slot.id not in found:
                found[slot.id] = section(slot.id, [slot])
                found[slot.id].started = grades[slot.id].auto_score != 0
            elif slot.role == "answer" and slot.id not in found:  # such as a project's shared code
                unmarked = section(slot.id, [])
                if unmarked.comment or unmarked.answer.strip() not in ("", slot.source.strip()):
                    found[slot.id] = unmarked
        order = [slot.id for slot in assignment.slots]
        return [found[name] for name in sorted(found, key=order.index)]


def _explain(section: Section, task: TaskMark) -> None:
    if (shown := task.failure) is None:
        return
    failed = [cell for cell in task.cells if cell.error]
    section.diagnosis, section.lines, section.started = shown.error, shown.lines, task.started
    section.mistake = next((cell.misconception for cell in failed if cell.misconception), "")
    if len(failed) < len(task.cells):
        section.failed = ", ".join(cell.id.removeprefix(f"{task.id}-") for cell in failed)

"""A student's feedback: the score, what to work on, and then each exercise."""

from dataclasses import dataclass

from nbgrader.api import Gradebook

from hmmlib.classroom.reports.pages import render
from hmmlib.classroom.reports.rows import Row
from hmmlib.classroom.store.course_folder import CourseFolder
from hmmlib.classroom.store.gradebook import answers_in
from hmmlib.classroom.store.seeds import redact
from hmmlib.files import write_whole
from hmmlib.grading.marking import TaskMark
from hmmlib.grading.notebook.assignment import Assignment, Slot
from hmmlib.grading.notebook.outline import Part, outline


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

    def write(self, row: Row) -> str:
        """Write the page. Returns the gist of it, for a system that takes only text."""
        sections = self._sections(row)
        lost = sorted((s for s in sections if s.has_lost_marks), key=lambda s: not s.started)
        facts = {"row": row, "most": self.most, "sections": sections, "lost": lost}
        page = render("feedback.html", title=self.course.name, **facts)
        path = self.course.notebook_path("feedback", row.student, ".html")
        write_whole(path, redact(page, self.course.seeds))
        noted = [s for s in sections if s.has_lost_marks or s.comment]
        return " ".join(
            f"{s.part.title}, {s.score:g} of {s.max_score:g}: "
            f"{'; '.join(filter(None, [s.in_short, s.comment])) or 'not yet right'}."
            for s in noted
        )

    def _sections(self, row: Row) -> list[Section]:
        if not (record := row.record) or not row.points:
            return []
        course, assignment = self.course, self.assignment
        ids = (course.notebook_id, course.name, record.student)
        entry = self.gradebook.find_submission_notebook(*ids)
        grades = {grade.name: grade for grade in entry.grades}
        comments = {comment.name: comment.manual_comment for comment in entry.comments}
        answers = answers_in(course.notebook_path("autograded", record.student, ".ipynb"))

        def section(name: str, graded: list[Slot]) -> Section:
            marks = [grades[slot.id] for slot in graded]
            return Section(
                self.parts.get(name, Part(name, "", "")),
                answers.get(name, "") if name in self.parts else "",  # else it is a test's text
                sum(mark.score for mark in marks),
                sum(mark.max_score for mark in marks),
                any(mark.auto_score is None and mark.manual_score is None for mark in marks),
                comments.get(name) or "",
            )

        tasks, found = {task.id: task for task in record.marks.tasks}, {}
        for task in assignment.tasks:
            found[task.id] = section(task.id, task.graded)
            if task.id in tasks:
                _explain(found[task.id], tasks[task.id])
        for slot in assignment.slots:
            if slot.role == "written" and slot.id in grades:
                found[slot.id] = section(slot.id, [slot])
                found[slot.id].started = grades[slot.id].auto_score != 0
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

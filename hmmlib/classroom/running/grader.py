"""One submitter's way through a run: which file, whether to grade it, and storing the marks."""

import hashlib
import json
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from pathlib import Path

from nbgrader.api import Gradebook, MissingEntry

from hmmlib import __version__
from hmmlib.classroom.intake.bundles import Bundle, Upload
from hmmlib.classroom.intake.choosing import Submission, Unclear, choose, named_in
from hmmlib.classroom.intake.handins import Handin
from hmmlib.classroom.intake.inbox import file_entry
from hmmlib.classroom.lms import SYSTEMS
from hmmlib.classroom.people.identities import Identities
from hmmlib.classroom.people.roster import Person
from hmmlib.classroom.running import job
from hmmlib.classroom.running.autograded import autograded_notebook
from hmmlib.classroom.running.copying import reference_texts
from hmmlib.classroom.store import gradebook as book
from hmmlib.classroom.store import records
from hmmlib.classroom.store.course_folder import CourseFolder
from hmmlib.classroom.store.decisions import FILE, Decisions
from hmmlib.classroom.store.records import Record
from hmmlib.classroom.store.times import in_utc
from hmmlib.errors import CourseError, GradingFault
from hmmlib.grading.isolation.process import Limits
from hmmlib.grading.marking import Marks
from hmmlib.grading.notebook.assignment import Assignment
from hmmlib.grading.notebook.notebook_file import Cell
from hmmlib.grading.notes import Kind, Note, notes_of

LATE = "marked late by Canvas"


@dataclass
class Pending:
    """A student whose files have been looked at."""

    record: Record
    timestamp: datetime | None = None
    notes: tuple[Note, ...] = ()
    work: str = ""
    cells: tuple[Cell, ...] = ()


class Grader:
    def __init__(
        self,
        course: CourseFolder,
        gradebook: Gradebook,
        limits: Limits,
        who: Identities,
        decisions: Decisions,
    ) -> None:
        self.course, self.gradebook, self.limits = course, gradebook, limits
        self.who, self.decisions = who, decisions
        self.folder = course.records
        self.due = gradebook.find_assignment(course.name).duedate
        self.just_late = self.due and self.due + timedelta(seconds=1)  # for Canvas's late mark
        self.assignment = Assignment(course.name, course.template)
        self.template = json.dumps(course.template, sort_keys=True)
        self.code = job.code_fingerprint()
        self.references = reference_texts(Assignment(course.name, course.source))
        self.rules = _hash(self.template, course.files, replace(limits, hide=()), self.code)
        self.used_local_times = False
        self.undated = 0  # the submissions that might be late, for all that is known
        self.named_files: dict[str, str] = {}  # by the submitter whose grade it will be

    def to_grade(self) -> list[Handin]:
        """Everyone who has files, or for whom the instructor has named one."""
        handins, decided = self.who.handins, self.decisions
        for person in sorted({decided.chain(student)[-1] for student in decided.own}):
            if name := decided.on(person).file:
                theirs = [h for h in handins.all() if decided.chain(h.student)[-1] == person]
                holders = [
                    h for h in theirs if named_in(handins.bundle(h), name, self.limits.file_size)
                ]
                [holder, *_] = holders or theirs or [Handin(person)]
                self.named_files[holder.student] = name
        known = {handin.student: handin for handin in handins.all()}
        students = {h.student for h in known.values() if h.files or handins.damaged(h)}
        students |= self.named_files.keys()
        return [known.get(s) or Handin(s) for s in sorted(students, key=str.casefold)]

    def prepare(self, handin: Handin) -> tuple[Pending, job.Job | None]:
        """Find a student's notebook. There is a job only if it needs grading."""
        student, person = handin.student, self.who.person(handin.student)
        record = records.load(self.folder, student)
        record = record or Record(student, handin.number or student.casefold())
        record.name = (person and person.name) or record.name or handin.name
        record.named_file = self.named_files.get(student, "")
        has_no_other = record.only_named or not record.marks.tasks
        record.only_named = bool(record.named_file) and not handin.files and has_no_other
        record.is_our_fault = False
        record.files_lost |= self.who.handins.was_lost(handin)
        if damaged := self.who.handins.damaged(handin):
            record.problem, record.is_our_fault = f"{damaged} is damaged", True
            return Pending(record), None
        try:
            chosen = self._chosen(handin, record)
        except Unclear as why:
            record.problem = str(why)
            return Pending(record), None
        record.problem, record.files_lost, work = "", False, _work(chosen, chosen.modules)
        timestamp = self._time_of(handin, person, chosen)
        if record.work not in ("", work) and not (handin.is_correction or record.named_file):
            is_from_roster = timestamp != chosen.timestamp
            record.time_before = str(self._earlier_time(record, handin)) if is_from_roster else ""
        notes = notes_of(Kind.FILE, chosen.notes) + _remarks(handin, record)
        notes += self._doubts(record, chosen, timestamp)
        if handin.late:
            notes.append(Note(Kind.LATE, LATE if self.due else f"{LATE}, but no due date is set"))
            timestamp = timestamp or self.just_late
        elif work == record.work or handin.is_correction or record.named_file:
            timestamp = timestamp or self._earlier_time(record, handin)
        record.marked_late, record.late_for = handin.late, str(self.due)
        self.undated += bool(
            self.due and not timestamp and handin.files and handin.system != "Canvas"
        )
        pending = Pending(record, timestamp, tuple(notes), work, tuple(chosen.cells))
        if record.fingerprint == self._fingerprint(pending) and not record.marks.missing_modules:
            return pending, None
        return pending, job.Job(
            self.course.name,
            self.template,
            self.references,
            chosen.cells,
            chosen.modules,
            self.limits,
            self.course.files,
            self.code,
        )

    def store(self, pending: Pending, result: Callable[[], Marks]) -> None:
        """Write the graded notebook, and its scores into the gradebook. If there is no result, for
        a reason that is not the student's, nothing is stored but that reason."""
        record = pending.record
        try:
            marks = result()
            notebook = autograded_notebook(self.course.template, marks, pending.cells)
        except Exception as error:
            if isinstance(error, CourseError) and not isinstance(error, GradingFault):
                raise  # it is the class's fault, and so everyone's
            why = str(error) if isinstance(error, GradingFault) else f"{error!r:.200}"
            record.problem, record.is_our_fault = why, True
            return
        is_same_work = record.work == pending.work
        if record.work and not is_same_work:
            record.earlier_score = record.marks.score
        book.save(self.course, self.gradebook, record.student, notebook, record, is_same_work)
        marks.notes[:0] = pending.notes
        record.marks, record.work, record.from_format_1 = marks, pending.work, False
        record.version, record.assignment = __version__, self.course.fingerprint
        record.fingerprint = self._fingerprint(pending)

    def date(self, pending: Pending) -> None:
        book.set_time(self.course, self.gradebook, pending.record.student, pending.timestamp)

    def _doubts(self, record: Record, chosen: Submission, time: datetime | None) -> Iterator[Note]:
        """Reasons to think that this is not their latest file, or not its time."""
        accept = f'write accept = true under [{self.course.name}."{record.student}"] in {FILE}'
        if chosen.unreadable:
            why = f"{', '.join(chosen.unreadable)} cannot be read, and may be the later work"
            yield Note(Kind.HOLD, why, f'name the right file with file = "…", or {accept}')
        if self.due and time and time <= self.due and str(time) == record.time_before:
            why = "the work is new, but the roster still gives the time of the file before it"
            yield Note(Kind.HOLD, why, f"give a newer export as --roster, or {accept}")

    def _time_of(
        self, handin: Handin, person: Person | None, chosen: Submission
    ) -> datetime | None:
        """What the instructor's roster says, or else the learning system, or else nbgrader."""
        if person and person.submitted:
            return person.submitted
        is_local = bool(chosen.upload.time) and SYSTEMS[handin.system].LOCAL_TIMES
        # A group's time is in its members' rows.
        members = map(self.who.person, self.decisions.owners(handin.student))
        listed = [one.local_time for one in members if one and one.local_time]
        if person and person.system == handin.system == "Moodle" and person.number != handin.number:
            # It is another assignment's worksheet, unless the number is a group's.
            listed = listed if self.decisions.on(handin.student).members else []
        local = chosen.timestamp if is_local else max(listed, default=None)
        self.used_local_times |= bool(local and self.due)
        return in_utc(local.replace(tzinfo=self.course.zone)) if local else chosen.timestamp

    def _chosen(self, handin: Handin, record: Record) -> Submission:
        bundle, limit = self.who.handins.bundle(handin), self.limits.file_size
        if name := record.named_file:
            upload = named_in(bundle, name, limit) or self._from_class_folder(name, bundle)
            return choose(bundle, self.assignment, limit, upload)
        chosen = choose(bundle, self.assignment, limit)
        # With no list of the files that came before it, this may be one that was corrected.
        same = record.work in ("", _work(chosen, chosen.modules), _work(chosen, {}))
        may_be_older = (record.from_format_1 or record.files_lost) and not same
        if may_be_older and not self.decisions.on(handin.student).accept:
            who = "an earlier release graded" if record.from_format_1 else "was graded before"
            raise Unclear(
                f"this file is not the one that {who}, and may be older "
                f"(to take it, write accept = true in {FILE})"
            )
        return chosen

    def _from_class_folder(self, name: str, bundle: Bundle) -> Upload:
        """A file that the instructor has named. The modules beside it join the student's files."""
        path = self.course.root / name
        if not path.is_file():
            raise Unclear(f"{FILE} names {name}, which is neither their file nor in the class")
        bundle.uploads[:0] = [Upload(file_entry(file)) for file in sorted(path.parent.glob("*.py"))]
        return Upload(file_entry(path))

    def _earlier_time(self, record: Record, handin: Handin) -> datetime | None:
        """The time that an earlier run gave, unless it only stood for a late mark since lifted."""
        with suppress(MissingEntry):
            time = self.gradebook.find_submission(self.course.name, record.student).timestamp
            # A run that was interrupted may have stored the time, but not yet the record.
            was_marked_late = record.marked_late or time == self.just_late
            return None if was_marked_late and handin.late_marks else time
        return None

    def _fingerprint(self, pending: Pending) -> str:
        """Changes with the work, the assignment, the limits or the library, and also when
        something else has rewritten the results."""
        course, student = self.course, pending.record.student
        try:
            written = course.notebook_path("autograded", student, ".ipynb").read_bytes()
            entry = self.gradebook.find_submission_notebook(
                course.notebook_id, course.name, student
            )
        except (FileNotFoundError, MissingEntry):
            return "ungraded"
        scores = sorted((grade.name, grade.auto_score) for grade in entry.grades)
        outputs = [cell.outputs for cell in pending.cells]
        return _hash(self.rules, pending.work, pending.notes, written, scores, outputs)


def _remarks(handin: Handin, record: Record) -> list[Note]:
    """What only the instructor may want to know about where the files came from."""
    remarks = []
    if len({file["folder"] for file in handin.files} - {""}) > 1:
        remarks.append("merged ids that differ only in case")
    if handin.replaced and not record.named_file:
        new, old = Path(handin.source).name, Path(handin.replaced).name
        remarks.append(f"graded the file from {new}, in place of the one from {old}")
    return notes_of(Kind.REMARK, remarks)


def _work(submission: Submission, modules: dict[str, bytes]) -> str:
    return _hash([(c.kind, c.source, c.ids, c.images) for c in submission.cells], modules)


def _hash(*values: object) -> str:
    return hashlib.sha256(ascii(values).encode()).hexdigest()

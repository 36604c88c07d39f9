"""One row for each person, from the records, the gradebook, the roster and the decisions.

The gradebook has an entry for each submission. Decisions are laid over it here, so that deleting
one undoes it, and so that a group's written answers are marked once.
"""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from datetime import datetime

import nbformat
from nbgrader.api import Gradebook, MissingEntry, SubmittedNotebook

from hmmlib.classroom.people.identities import Identities
from hmmlib.classroom.people.naming import is_nameless
from hmmlib.classroom.store.course_folder import CourseFolder
from hmmlib.classroom.store.decisions import FILE, Decisions
from hmmlib.classroom.store.records import Record
from hmmlib.grading.notebook.assignment import Assignment

GRADED, ATTENTION, MISSING, EXCUSED = "graded", "needs attention", "missing", "excused"
_ANOTHER_FILE = 'name the right file with file = "…", or give a score = …'


@dataclass
class Row:
    """`notes` are for the instructor, the most urgent first, and `told` for the student."""

    student: str
    name: str
    status: str
    notes: list[str]
    points: dict[str, float] = field(default_factory=dict)  # autograded, by exercise
    late_penalty: float = 0
    total: float = 0  # the gradebook's score, with manual marks and the penalty
    to_mark: int = 0
    copied: list[str] = field(default_factory=list)
    sandboxed: bool = True
    told: list[str] = field(default_factory=list)
    review: list[str] = field(default_factory=list)  # signs of tampering that nobody has accepted
    decided_score: float | None = None
    record: Record | None = None  # of the submission that the marks come from
    time: datetime | None = None
    summary: str = ""  # of their feedback

    @property
    def is_settled(self) -> bool:
        """May the grade go back to the learning system?"""
        return self.status == GRADED and not self.review

    @property
    def raw_score(self) -> float:
        return sum(self.points.values())

    @property
    def score(self) -> float:
        if self.decided_score is not None:
            return self.decided_score
        return max(self.raw_score - self.late_penalty, 0)

    def tell(self, note: str) -> None:
        self.notes.append(note)
        self.told.append(note)


class Rows:
    def __init__(
        self, course: CourseFolder, gradebook: Gradebook, who: Identities, decisions: Decisions
    ) -> None:
        self.course, self.gradebook, self.who, self.decisions = course, gradebook, who, decisions
        self.assignment = Assignment(course.name, course.template)
        self.look_alikes = who.look_alikes()

    def of(self, records: Iterable[Record]) -> list[Row]:
        """Everyone who handed something in, and then everyone else who should have a row."""
        decided, handed_in = self.decisions, defaultdict(list)
        for record in records:
            if record.only_named and not decided.on(record.student).file:
                continue
            row = self._of_submission(record)
            for owner in decided.owners(record.student):
                handed_in[owner].append(row)
        rows = [self._of_person(s, handed_in[s]) for s in sorted(handed_in, key=str.casefold)]

        listed = {
            decided.chain(self.who.resolve(person.id))[-1]: True for person in self.who.people
        }
        named = {decided.chain(student)[-1]: False for student in sorted(decided.named_here)}
        for student, on_roster in ({**listed, **named} | listed).items():
            is_group = decided.on(student).members and not on_roster
            if student not in handed_in and not is_group:
                rows.append(self._of_absentee(student, on_roster))
        return [self._decided(row) for row in rows]

    def _of_submission(self, record: Record) -> Row:
        student = record.student
        row = Row(student, record.name, GRADED, [], record=record)
        entry = self._entry(record)
        if record.problem:
            why = f"not graded: {record.problem}" + "; the earlier grade stands" * bool(entry)
            row.told.append(why)
            self._needs(row, why, _ANOTHER_FILE)
        elif entry is None:
            self._needs(row, "it has been removed from the gradebook", "grade its file again")
        if entry is None:
            return row

        self._settle_lateness(row, record, entry)
        grades = {grade.name: grade for grade in entry.grades}
        for task in self.assignment.tasks:
            row.points[task.id] = sum(grades[slot.id].auto_score or 0 for slot in task.graded)
        row.late_penalty = entry.late_submission_penalty or 0
        row.total = entry.score - row.late_penalty
        row.to_mark = sum(bool(grade.needs_manual_grade) for grade in grades.values())
        row.copied, row.sandboxed, row.review = record.copied, record.sandboxed, record.review
        for note in record.notes:
            row.tell(note)
        if not self._is_accepted(student):
            self._raise_doubts(
                row, record, grades.keys() - {c.id for t in record.tasks for c in t.cells}
            )
        if record.named_file:
            row.notes.append(f"decided: graded {record.named_file}")
        if (record.earlier_score or 0) > row.raw_score:
            row.notes.append(f"the file graded before this one scored {record.earlier_score:g}")
        if stale := [
            n for n, g in grades.items() if g.needs_manual_grade and g.manual_score is not None
        ]:
            row.notes.append(f"look again at your mark for {', '.join(sorted(stale))}")
        row.notes += [f"review: its code {reason}" for reason in record.review]
        if record.copied:
            row.notes.append(f"review: the text of the reference in {', '.join(record.copied)}")
        return row

    def _entry(self, record: Record) -> SubmittedNotebook | None:
        ids = (self.course.notebook_id, self.course.name, record.student)
        try:
            return self.gradebook.find_submission_notebook(*ids) if record.tasks else None
        except MissingEntry:
            return None

    def _settle_lateness(self, row: Row, record: Record, entry: SubmittedNotebook) -> None:
        """Due dates and manual marks may have changed since the penalty was worked out."""
        submission, due = entry.assignment, entry.assignment.assignment.duedate
        people = [record.student, *self.decisions.owners(record.student)]
        own = max(filter(None, (self.decisions.on(one).due for one in people)), default=None)
        if (own and due) or record.has_own_due:
            submission.extension = own - due if own and due else None
            self.gradebook.db.commit()
        if record.has_own_due != bool(own and due):
            record.has_own_due = bool(own and due)
            record.save(self.course.grades / f"{self.course.name}.records")
        if own:
            unset = ", but the assignment has no due date, so nothing is late" * (due is None)
            row.tell(f"decided: due {own:%Y-%m-%d %H:%M} UTC{unset}")
        late, row.time = submission.total_seconds_late, submission.timestamp
        if late or entry.late_submission_penalty:
            self.course.apply("AssignLatePenalties", nbformat.v4.new_notebook(), record.student)
            self.gradebook.db.expire_all()
        if late:
            row.tell("late" if late <= 1 else f"late by {late / 3600:.2f} hours")

    def _raise_doubts(self, row: Row, record: Record, unmarked: set[str]) -> None:
        """What makes a grade that was worked out in the usual way unsafe to use."""
        student, decided = record.student, self.decisions
        for doubt in record.doubts:
            row.told.append(doubt)
            self._needs(row, doubt, f"{_ANOTHER_FILE}, or accept = true")
        if record.missing_modules:
            why = (
                f"it needs {', '.join(record.missing_modules)}, which is not installed or handed in"
            )
            self._needs(
                row, f"{why}. Install that and grade again", "write accept = true", otherwise=True
            )
        if any(slot.id in unmarked for task in self.assignment.tasks for slot in task.graded):
            self._needs(row, "it was graded before the checks changed", "grade its file again")
        if decided.on(student).same_as or decided.on(student).members:
            return
        if is_nameless(student, self.course.name):
            self._needs(
                row, "the file's name does not say whose it is", 'write same_as = "their id"'
            )
        elif others := [o for o in self.look_alikes.get(student, []) if not decided.on(o).same_as]:
            why = f"this and {', '.join(others)} may be one person's, or have been mixed up"
            self._needs(row, why, 'say whose it is with same_as = "…", or write accept = true')
        elif namesakes := self.who.namesakes(student):
            why = f"only a name is known, which the roster has for {' and '.join(namesakes)}"
            self._needs(row, why, 'say whose it is with same_as = "…"')
        elif self.who.may_be_a_group(student):
            called = self.who.handins.by_id[student.casefold()].name
            why = (
                f"{called!r} is not a student's name on the roster. If it is a group, the "
                "download does not say who is in it"
            )
            self._needs(
                row, why, 'list members = ["…", "…"], or write same_as = "…" or accept = true'
            )
        elif self.who.people and not self.who.person(student):
            row.notes.append("not on the roster")

    def _is_accepted(self, student: str) -> bool:
        people = [student, *self.decisions.owners(student)]
        return any(self.decisions.on(one).accept for one in people)

    def _of_person(self, student: str, rows: list[Row]) -> Row:
        """Of the submissions that are a person's, the one that counts."""

        def rank(row: Row) -> tuple[bool, ...]:
            assert row.record
            return bool(row.record.named_file), bool(row.points), not row.record.doubts

        best = [row for row in rows if rank(row) == max(map(rank, rows))]
        best.sort(key=lambda row: (row.time or datetime.min, row.student == student))
        row = replace(best[-1], student=student, notes=[*best[-1].notes], told=[*best[-1].told])
        origin, person = best[-1].student, self.who.person(student)
        is_group = bool(self.decisions.on(origin).members)
        if origin != student or is_group:
            row.name = person.name if person else "" if is_group else row.name
            what = "a member of the group" if is_group else "the same person as"
            row.notes.append(f"decided: {what} {origin}")
        if others := [other.student for other in rows if other is not best[-1]]:
            row.notes.append(
                f"decided: also handed in as {', '.join(others)}, which is not counted"
            )
        works = {other.record.work for other in best if other.record}
        dated = all(other.time for other in best) and len({other.time for other in best}) > 1
        if len(works) > 1 and not dated:
            why = f"there are different notebooks from {' and '.join(r.student for r in best)}"
            self._needs(row, why, _ANOTHER_FILE)
        return row

    def _of_absentee(self, student: str, on_roster: bool) -> Row:
        person = self.who.person(student)
        row = Row(student, person.name if person else "", MISSING, [])
        if on_roster:
            row.notes.append("missing: on the roster, but no submission matches")
        else:
            row.notes.append(f"only {FILE} has this id: check its spelling")
        return row

    def _decided(self, row: Row) -> Row:
        decision = self.decisions.on(row.student)
        if row.record and (group := self.decisions.on(row.record.student)).members:
            # Canvas files a group under one member, whose own decisions are not the group's.
            is_member = row.record.student in self.decisions.owners(row.record.student)
            decision = decision if is_member else group.updated(decision)
        if self._is_accepted(row.record.student if row.record else row.student):
            row.notes.append("decided: accepted as it is")
            row.review = []
        if decision.score is not None:
            manual = row.total + row.late_penalty - row.raw_score
            row.decided_score, row.total, row.late_penalty = (
                decision.score,
                decision.score + manual,
                0,
            )
            row.tell(f"decided: a score of {decision.score:g}")
        if decision.total is not None:
            row.total = decision.total
            row.decided_score = (
                row.decided_score if row.points else decision.score or decision.total
            )
            row.tell(f"decided: a total of {decision.total:g}")
        if decision.excused:
            row.tell("decided: excused")
        if decision.excused or (decision.score, decision.total) != (None, None):
            row.status, row.review = EXCUSED if decision.excused else GRADED, []
            row.notes = [note.partition(". To settle it")[0] for note in row.notes]
        return row

    def _needs(self, row: Row, why: str, step: str, otherwise: bool = False) -> None:
        where = f'under [{self.course.name}."{row.student}"] in {FILE}' * ("=" in step)
        urgent = sum(". To settle it" in note for note in row.notes)
        how = " otherwise" * otherwise
        row.notes.insert(urgent, f"{why}. To settle it{how}, {step} {where}".rstrip())
        row.status = ATTENTION

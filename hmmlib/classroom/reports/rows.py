"""One row for each person, from the records, the gradebook, the roster and the decisions.

The gradebook has an entry for each submission. Decisions are laid over it here, so that deleting
one undoes it, and so that a group's written answers are marked once.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta

import nbformat
from nbgrader.api import Gradebook, MissingEntry, SubmittedNotebook

from hmmlib.classroom.people.identities import Identities
from hmmlib.classroom.reports.doubts import ANOTHER_FILE, Doubts
from hmmlib.classroom.store.course_folder import CourseFolder
from hmmlib.classroom.store.decisions import Decision, Decisions
from hmmlib.classroom.store.decisions_file import FILE
from hmmlib.classroom.store.records import Record
from hmmlib.grading.marking import Marks
from hmmlib.grading.notebook.assignment import Assignment
from hmmlib.grading.notes import Kind, Note

GRADED, ATTENTION, MISSING, EXCUSED = "graded", "needs attention", "missing", "excused"


@dataclass
class Row:
    """One person's grade. Its notes begin with those that hold it."""

    student: str
    name: str
    status: str
    notes: list[Note]
    points: dict[str, float] = field(default_factory=dict)  # autograded, by exercise
    late_penalty: float = 0
    total: float = 0  # the gradebook's score, with manual marks and the penalty
    to_mark: int = 0
    written: float = 0  # the part of the total that is for cells which no check marks
    decided_score: float | None = None
    record: Record | None = None  # of the submission that the marks come from
    time: datetime | None = None
    summary: str = ""  # of their feedback
    group: "Row | None" = None  # the grade of their group, with none of their own decisions

    @property
    def is_settled(self) -> bool:
        """May the grade go back to the learning system, and count in the term's total?"""
        return self.status == GRADED and not self.notes_of(Kind.REVIEW)

    @property
    def raw_score(self) -> float:
        return sum(self.points.values())

    @property
    def score(self) -> float:
        if self.decided_score is not None:
            return self.decided_score
        return max(self.raw_score - self.late_penalty, 0)

    @property
    def marks(self) -> Marks:
        return self.record.marks if self.record else Marks([])

    @property
    def review(self) -> list[str]:
        """The signs of tampering that nobody has accepted."""
        return self.marks.review if self.notes_of(Kind.REVIEW) else []

    @property
    def copied(self) -> list[str]:
        return self.marks.copied

    @property
    def sandboxed(self) -> bool:
        return self.marks.sandboxed

    @property
    def told(self) -> list[str]:
        """The notes that are for the student, in their wording."""
        return [note.told for note in self.notes if note.told]

    def notes_of(self, *kinds: Kind) -> list[Note]:
        return [note for note in self.notes if note.kind in kinds]

    def add(self, *notes: Note) -> None:
        for note in notes:
            if note.kind is Kind.HOLD:
                self.notes.insert(len(self.notes_of(Kind.HOLD)), note)
                self.status = ATTENTION
            else:
                self.notes.append(note)

    def tell(self, note: str, kind: Kind = Kind.REMARK, told: str = "") -> None:
        """Add a note that the student reads too, in these words or as it is `told`."""
        self.add(Note(kind, note, told=told or note))

    def settle(self, status: str = GRADED) -> None:
        """Whatever has held it so far stays only as a remark."""
        held, self.status = self.notes_of(Kind.HOLD, Kind.REVIEW), status
        self.notes = [
            Note(Kind.REMARK, note.text, told=note.told) if note in held else note
            for note in self.notes
        ]


def review_note(reason: str) -> Note:
    return Note(Kind.REVIEW, f"review: its code {reason}")


class Rows:
    def __init__(
        self, course: CourseFolder, gradebook: Gradebook, who: Identities, decisions: Decisions
    ) -> None:
        self.course, self.gradebook, self.who, self.decisions = course, gradebook, who, decisions
        self.assignment = Assignment(course.name, course.template)
        self.doubts = Doubts(course, who, decisions)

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
        for row in rows:
            self._lay_over(row, self._decision_on(row))
            self._hold_for_unsound_decisions(row)
        return rows

    def _of_submission(self, record: Record) -> Row:
        student = record.student
        row = Row(student, record.name, GRADED, [], record=record)
        entry = self._entry(record)
        if record.problem:
            why = f"not graded: {record.problem}" + ("; the earlier grade stands" if entry else "")
            if record.is_our_fault:
                remedy = "mend that if it lasts, and grade again with their download"
                row.add(Note(Kind.HOLD, why, remedy))
            else:
                told = "" if record.named_file or record.from_format_1 else why
                row.add(self.doubts.to_decide(student, why, ANOTHER_FILE, told))
        elif entry is None:
            row.add(Note(Kind.HOLD, "it has been removed from the gradebook", "grade it again"))
        if entry is None:
            return row

        self._settle_lateness(row, record, entry)
        grades = {grade.name: grade for grade in entry.grades}
        checked = {slot.id for task in self.assignment.tasks for slot in task.graded}
        for task in self.assignment.tasks:
            row.points[task.id] = sum(grades[slot.id].auto_score or 0 for slot in task.graded)
        row.late_penalty = entry.late_submission_penalty or 0
        row.total = entry.score - row.late_penalty
        row.written = sum(grade.score for name, grade in grades.items() if name not in checked)
        row.to_mark = sum(bool(grade.needs_manual_grade) for grade in grades.values())
        row.add(*record.marks.notes, *self.doubts.of(record))
        if checked - {cell.id for task in record.marks.tasks for cell in task.cells}:
            row.add(Note(Kind.HOLD, "it was graded before the checks changed", "grade it again"))
        if record.named_file:
            row.add(Note(Kind.DECISION, f"decided: graded {record.named_file}"))
        if (record.earlier_score or 0) > row.raw_score:
            row.add(
                Note(
                    Kind.REMARK, f"the file graded before this one scored {record.earlier_score:g}"
                )
            )
        row.add(*self._on_manual_marks(record, entry), *map(review_note, record.marks.review))
        if row.copied:
            row.add(
                Note(Kind.REMARK, f"review: the text of the reference in {', '.join(row.copied)}")
            )
        return row

    def _entry(self, record: Record) -> SubmittedNotebook | None:
        ids = (self.course.notebook_id, self.course.name, record.student)
        try:
            return self.gradebook.find_submission_notebook(*ids) if record.marks.tasks else None
        except MissingEntry:
            return None

    def _on_manual_marks(self, record: Record, entry: SubmittedNotebook) -> Iterator[Note]:
        marked = {grade.name: grade for grade in entry.grades if grade.manual_score is not None}
        reopened = sorted(name for name, grade in marked.items() if grade.needs_manual_grade)
        if reopened and record.kept_old_marks:
            why = f"your mark for {', '.join(reopened)} may be for an earlier answer"
            yield Note(Kind.HOLD, why, "confirm or change it in the formgrader")
        commented = (
            {c.name for c in entry.comments if c.manual_comment} if record.earlier_marks else ()
        )
        for mark in record.earlier_marks:
            if mark.comment and mark.cell not in commented:
                what = f'comment on {mark.cell}: "{mark.comment:.200}"'
            elif not mark.comment and mark.cell not in marked:
                what = (
                    f"mark for {mark.cell}: it was {(mark.score or 0) + (mark.extra_credit or 0):g}"
                )
            else:
                continue
            yield Note(Kind.REMARK, f"the answer has changed, so look again at your {what}")

    def _settle_lateness(self, row: Row, record: Record, entry: SubmittedNotebook) -> None:
        """Due dates and manual marks may have changed since the penalty was worked out."""
        submission, due = entry.assignment, entry.assignment.assignment.duedate
        people = [record.student, *self.decisions.owners(record.student)]
        own = max(filter(None, (self.decisions.on(one).due for one in people)), default=None)
        if own and due:
            if not record.has_own_due:
                before, record.has_own_due = submission.extension, True
                is_other = before and before != own - due  # else it is from a record since lost
                record.extension_before = before.total_seconds() if is_other else None
                record.save(self.course.records)
            submission.extension = own - due
            self.gradebook.db.commit()
        elif record.has_own_due:
            seconds, record.has_own_due = record.extension_before, False
            submission.extension = timedelta(seconds=seconds) if seconds else None
            self.gradebook.db.commit()
            record.save(self.course.records)
        late, row.time = submission.total_seconds_late, submission.timestamp
        if own and not due and row.time and row.time > own:
            why = (
                "it came after their own due date, but the assignment has none, so nothing is late"
            )
            row.add(Note(Kind.HOLD, why, "give the assignment a due date"))
        if own:
            row.add(_due_note(own))
        elif due and submission.extension:
            until = f"{submission.duedate:%Y-%m-%d %H:%M} UTC"
            row.add(Note(Kind.DECISION, f"the gradebook has an extension until {until}"))
        if late or entry.late_submission_penalty:
            self.course.apply("AssignLatePenalties", nbformat.v4.new_notebook(), record.student)
            self.gradebook.db.expire_all()
        if late:
            row.tell("late" if late <= 1 else f"late by {late / 3600:.2f} hours", Kind.LATE)

    def _of_person(self, student: str, rows: list[Row]) -> Row:
        """Of the submissions that are a person's, the one that counts."""

        def rank(row: Row) -> tuple[bool, ...]:
            assert row.record
            is_unknown = row.record.is_our_fault  # it may yet be the one that counts
            return bool(row.record.named_file), is_unknown, bool(row.points), not row.marks.doubts

        best = [row for row in rows if rank(row) == max(map(rank, rows))]
        best.sort(key=lambda row: (row.time or datetime.min, row.student == student))
        row = replace(best[-1], student=student, notes=[*best[-1].notes])
        origin, person = best[-1].student, self.who.person(student)
        if is_group := bool(self.decisions.on(origin).members):
            row.group = replace(best[-1], notes=[*best[-1].notes])
            self._lay_over(row.group, self._shared_by_group(origin))
        if origin != student or is_group:
            row.name = person.name if person else "" if is_group else row.name
            what = "a member of the group" if is_group else "the same person as"
            row.add(Note(Kind.DECISION, f"decided: {what} {origin}"))
        if others := ", ".join(other.student for other in rows if other is not best[-1]):
            row.add(
                Note(Kind.DECISION, f"decided: also handed in as {others}, which is not counted")
            )
        works = {other.record.work for other in best if other.record}
        dated = all(other.time for other in best) and len({other.time for other in best}) > 1
        if len(works) > 1 and not dated:
            why = f"there are different notebooks from {' and '.join(r.student for r in best)}"
            row.add(self.doubts.to_decide(student, why, ANOTHER_FILE))
        return row

    def _of_absentee(self, student: str, on_roster: bool) -> Row:
        person = self.who.person(student)
        why = "on the roster" if on_roster else f"named in {FILE}"
        note = Note(Kind.REMARK, f"missing: {why}, but no submission matches")
        row = Row(student, person.name if person else "", MISSING, [note])
        if due := self.decisions.on(student).due:
            row.add(_due_note(due))
        return row

    def _shared_by_group(self, group: str) -> Decision:
        """Canvas files a group under one member, whose own decisions are not the group's. But the
        work is shared, so whoever's entry accepts it does so for all."""
        members = self.decisions.owners(group)
        shared = Decision() if group in members else self.decisions.on(group)
        is_accepted = any(self.decisions.on(one).accept for one in [group, *members])
        return replace(shared, accept=is_accepted)

    def _decision_on(self, row: Row) -> Decision:
        own = self.decisions.on(row.student)
        if not row.group:
            return own
        shared = self._shared_by_group(row.group.student)
        if (own.score, own.total) != (None, None):  # a member's own grade comes before the group's
            shared = replace(shared, total=None, excused=None)
        return shared.updated(own)

    def _lay_over(self, row: Row, decision: Decision) -> None:
        if decision.accept and row.record and not row.record.is_our_fault:
            row.settle()
            row.add(Note(Kind.DECISION, "decided: accepted as it is"))
        if decision.score is not None:
            row.decided_score, row.late_penalty = decision.score, 0
            row.total = decision.score + row.written
            told = f"your instructor gave you {decision.score:g} in place of the checks' points"
            row.tell(f"decided: a score of {decision.score:g}", Kind.DECISION, told)
            if row.record and row.record.problem and row.written and decision.total is None:
                added = f"the total adds {row.written:g} for the earlier file's written answers"
                row.add(Note(Kind.DECISION, added))
        if decision.total is not None:
            row.total, row.to_mark = decision.total, 0
            if row.decided_score is None and not row.points:
                row.decided_score = min(row.total, sum(t.points for t in self.assignment.tasks))
            told = f"your instructor set your total to {decision.total:g}"
            row.tell(f"decided: a total of {decision.total:g}", Kind.DECISION, told)
        if decision.excused:
            row.to_mark = 0
            row.add(Note(Kind.DECISION, "decided: excused"))
            row.settle(EXCUSED)
        elif (decision.score, decision.total) != (None, None):
            row.settle()

    def _hold_for_unsound_decisions(self, row: Row) -> None:
        decided = self.decisions
        people = {row.student, decided.chain(row.record.student)[-1] if row.record else row.student}
        for student, notes in decided.holds.items():
            if decided.chain(student)[-1] in people:
                row.add(*notes)
        for note in filter(None, map(decided.lapsed.get, sorted(people))):
            row.add(Note(Kind.DECISION, note.text) if row.is_settled else note)


def _due_note(due: datetime) -> Note:
    when = f"{due:%Y-%m-%d %H:%M} UTC"
    return Note(Kind.DECISION, f"decided: due {when}", told=f"your own due date was {when}")

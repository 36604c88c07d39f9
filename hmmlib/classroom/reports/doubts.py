"""What makes a grade that was worked out as usual unsafe to use, and what would settle it."""

from collections.abc import Iterator

from hmmlib.classroom.people.identities import Identities
from hmmlib.classroom.people.naming import is_nameless
from hmmlib.classroom.store.course_folder import CourseFolder
from hmmlib.classroom.store.decisions import Decisions
from hmmlib.classroom.store.decisions_file import FILE
from hmmlib.classroom.store.records import Record
from hmmlib.grading.notes import Kind, Note

ANOTHER_FILE = 'name the right file with file = "…", or give a score = …'


class Doubts:
    def __init__(self, course: CourseFolder, who: Identities, decisions: Decisions) -> None:
        self.course, self.who, self.decisions = course, who, decisions
        self.look_alikes = who.look_alikes()

    def to_decide(self, student: str, why: str, decision: str, told: str = "") -> Note:
        """A reason to hold a grade, and the decision that would settle it."""
        remedy = f'{decision} under [{self.course.name}."{student}"] in {FILE}'
        return Note(Kind.HOLD, why, remedy, told)

    def of(self, record: Record) -> Iterator[Note]:
        student, marks = record.student, record.marks
        for doubt in marks.doubts:
            yield self.to_decide(student, doubt, f"{ANOTHER_FILE}, or accept = true", doubt)
        if modules := ", ".join(marks.missing_modules):
            why = f"it needs {modules}, which is not installed or handed in"
            yield self.to_decide(
                student, why, "install that and grade again, or write accept = true"
            )
        decision = self.decisions.on(student)
        if not (decision.same_as or decision.members):
            yield from self._of_owner(student)

    def _of_owner(self, student: str) -> Iterator[Note]:
        alike = self.look_alikes.get(student, [])
        if is_nameless(student, self.course.name):
            why = "the file's name does not say whose it is"
            yield self.to_decide(student, why, 'write same_as = "their id"')
        elif others := [other for other in alike if not self.decisions.on(other).same_as]:
            why = f"this and {', '.join(others)} may be one person's, or have been mixed up"
            remedy = 'say whose it is with same_as = "…", or write accept = true'
            yield self.to_decide(student, why, remedy)
        elif namesakes := self.who.namesakes(student):
            why = f"only a name is known, which the roster has for {' and '.join(namesakes)}"
            yield self.to_decide(student, why, 'say whose it is with same_as = "…"')
        elif self.who.may_be_a_group(student):
            called = self.who.handins.by_id[student.casefold()].name
            why = (
                f"{called!r} is not a student's name on the roster. If it is a group, the "
                "download does not say who is in it"
            )
            remedy = 'list members = ["…", "…"], or write same_as = "…" or accept = true'
            yield self.to_decide(student, why, remedy)
        elif self.who.people and not self.who.person(student):
            yield Note(Kind.REMARK, "not on the roster")

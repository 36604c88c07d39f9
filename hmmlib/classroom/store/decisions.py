"""`decisions.toml`: what the instructor has settled. Every run reads it, and none changes it."""

from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime, tzinfo
from pathlib import Path
from typing import NamedTuple

from hmmlib.classroom.store.decisions_file import FILE, TERM, entries_in
from hmmlib.errors import CourseError
from hmmlib.grading.notes import Kind, Note

TEMPLATE = """\
# What you have settled. It holds through every regrade, and shows in the notes of the grades.
# A heading names an assignment, or all of them, and a student. Delete an entry to undo it.
#
# [03_viterbi."jdoe"]
# file = "fixed/jane.ipynb"         # grade this: a path from here, or one of their own files
# due = 2027-03-08 17:00:00+01:00   # their own due date
# score = 20                        # in place of the autograded score, with no late penalty
# total = 23                        # in place of the total, written answers included
# excused = true
# accept = true                     # you have looked at a row that needs attention, and it stands
#
# [all."jane.doe"]
# same_as = "jdoe"                  # two ids are one person
#
# [03_viterbi."teamheron_5001"]
# members = ["jdoe", "rroe"]        # a group: each member gets this submission's grade
"""


@dataclass(frozen=True)
class Decision:
    file: str | None = None
    due: datetime | None = None
    score: float | None = None
    total: float | None = None
    excused: bool | None = None
    accept: bool | None = None
    same_as: str | None = None
    members: tuple[str, ...] | None = None
    new: bool | None = None  # the id is meant, though no roster or download has it
    seen: str | None = None  # the work that this entry is about, once other work has come in

    def updated(self, other: "Decision") -> "Decision":
        return replace(self, **{k: v for k, v in vars(other).items() if v is not None})


class Entry(NamedTuple):
    """One heading of the file, and what is under it."""

    assignment: str  # or TERM
    student: str  # as it was typed
    decision: Decision

    def __str__(self) -> str:
        return f'[{self.assignment}."{self.student}"]'


@dataclass
class Decisions:
    """The decisions on one assignment, by the ids that the rows have."""

    own: dict[str, Decision] = field(default_factory=dict)
    named_here: set[str] = field(default_factory=set)  # under this assignment, not the term
    holds: dict[str, list[Note]] = field(default_factory=dict)  # for entries that cannot stand
    lapsed: dict[str, Note] = field(default_factory=dict)  # for an `accept` of earlier work
    unapplied: list[str] = field(default_factory=list)  # a sentence for each id that is nobody's

    def hold(self, student: str, why: str, remedy: str) -> None:
        self.holds.setdefault(student, []).append(Note(Kind.HOLD, why, f"{remedy} in {FILE}"))

    def withdraw(self, student: str, *keys: str) -> None:
        """Take these keys out of all that was decided about a person."""
        person = self.chain(student)[-1]
        for other in (other for other in self.own if self.chain(other)[-1] == person):
            self.own[other] = replace(self.own[other], **dict.fromkeys(keys))

    def chain(self, student: str) -> list[str]:
        """A student's id, and those that `same_as` leads on to."""
        ids = [student]
        while (other := self.own.get(ids[-1], Decision()).same_as) not in (None, ids[-1]):
            if other in ids:
                raise CourseError(f"{FILE}: same_as goes round in a circle: {', '.join(ids)}.")
            ids.append(other)
        return ids

    def on(self, student: str) -> Decision:
        """All that was decided about a person, under any of their ids."""
        person, merged = self.chain(student)[-1], Decision()
        for other in sorted(self.own, key=lambda other: other == person):
            if self.chain(other)[-1] == person:
                merged = merged.updated(self.own[other])
        return merged

    def owners(self, student: str) -> list[str]:
        """Who gets the grade of what was handed in under this id."""
        ids = self.on(student).members or [student]
        return list(dict.fromkeys(self.chain(one)[-1] for one in ids))


def read_entries(root: Path, assignments: Collection[str], zone: tzinfo = UTC) -> list[Entry]:
    entries = entries_in(root / FILE, assignments, zone)
    return [Entry(heading, student, Decision(**values)) for heading, student, values in entries]


def gathered(entries: Iterable[Entry], assignment: str, resolve: Callable[[str], str]) -> Decisions:
    """The entries that bear on an assignment. `resolve` turns any id into that of its row."""
    decisions, seen = Decisions(), dict[tuple[str, str], Entry]()
    relevant = [entry for entry in entries if entry.assignment in (TERM, assignment)]
    for entry in sorted(relevant, key=lambda entry: entry.assignment != TERM):
        student, given = resolve(entry.student), entry.decision
        other = given.same_as and resolve(given.same_as)
        members = given.members and tuple(map(resolve, given.members))
        before = decisions.own.get(student, Decision())
        decisions.own[student] = before.updated(replace(given, same_as=other, members=members))
        if entry.assignment == assignment:
            decisions.named_here.add(student)
        twin = seen.setdefault((entry.assignment, student), entry)
        if twin.decision.updated(given) != given.updated(twin.decision):
            decisions.hold(student, f"{twin} and {entry} are one person, and disagree", "keep one")
    for student in decisions.own:
        decisions.chain(student)
    return decisions


def read_decisions(
    root: Path, assignment: str, assignments: Collection[str], resolve: Callable[[str], str]
) -> Decisions:
    """A class's decisions as they are written, with nothing checked against its students."""
    return gathered(read_entries(root, assignments), assignment, resolve)

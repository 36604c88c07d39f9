"""The instructor's decisions, checked against the class. Every command gets them from here."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from difflib import get_close_matches
from functools import cached_property

from hmmlib.classroom.intake.handins import Handins
from hmmlib.classroom.people.identities import Identities
from hmmlib.classroom.people.roster import folded, kept_roster
from hmmlib.classroom.people.timeline import Timeline
from hmmlib.classroom.store.course_folder import CourseFolder
from hmmlib.classroom.store.decisions import Decision, Decisions, Entry, gathered, read_entries
from hmmlib.classroom.store.decisions_file import FILE, TERM
from hmmlib.errors import CourseError
from hmmlib.grading.notebook.assignment import Assignment

_SLIP = 0.8  # how alike two ids must be, for one to pass for a slip of the other


def checked_decisions(
    course: CourseFolder, who: Identities, timeline: Timeline, max_total: float
) -> Decisions:
    """Those on this assignment. One that names nobody, cannot be, or is about earlier work is not
    applied: it holds its student's row or, if it has no student, is listed as `unapplied`."""
    entries = read_entries(course.root, course.assignments, course.zone)
    entries = [entry for entry in entries if entry.assignment in (TERM, course.name)]
    ids = _Ids(course, who, entries)
    sound, unapplied, holds = [], [], []
    for entry in entries:
        decision = entry.decision
        if ids.is_unknown(entry.student):
            unapplied.append(
                f"{FILE}: {entry} is not applied, since {ids.about(entry.student)}. Correct the id "
                "or, if it is right, add new = true."
            )
            continue
        if unknown := [one for one in _others_in(decision) if ids.is_unknown(one)]:
            why = "; ".join(ids.about(one) for one in unknown)
            remedy = f'correct the id, or write new = true under [{TERM}."{unknown[0]}"]'
            holds.append((entry.student, f"under {entry}, {why}", remedy))
            entry = entry._replace(decision=replace(decision, same_as=None, members=None))
        if ids.grades_a_group_through_one_member(entry):
            why = f"{entry} is also one member's row, so what it decides would not reach the others"
            remedy = "move its score, total or excused under each member's own id"
            holds.append((entry.student, why, remedy))
        sound.append(entry)

    decisions = gathered(sound, course.name, ids.resolve)
    decisions.unapplied = unapplied
    for student, why, remedy in holds:
        decisions.hold(ids.resolve(student), why, remedy)
    for group, members in who.groups().items():
        listed = Decision(members=members)
        decisions.own[group] = listed.updated(decisions.own.get(group, listed))
    timeline.withdraw_overtaken(decisions, course.name)
    max_score = sum(task.points for task in Assignment(course.name, course.template).tasks)
    for student in list(decisions.own):
        for key, most in [("score", max_score), ("total", max_total)]:
            if (value := getattr(decisions.own[student], key) or 0) > most:
                why = f"{key} = {value:g} is more than the {most:g} that there are"
                advice = ", or write a total, which includes written answers,"
                decisions.hold(student, why, f"correct it{advice if key == 'score' else ''}")
                decisions.withdraw(student, key)
    return decisions


def _others_in(decision: Decision) -> list[str]:
    return list(filter(None, [decision.same_as, *(decision.members or ())]))


class _Ids:
    """Who there is: on this assignment, or failing that on any other of the term."""

    def __init__(self, course: CourseFolder, who: Identities, entries: list[Entry]) -> None:
        self.course, self.who = course, who
        self.new = {folded(entry.student) for entry in entries if entry.decision.new}
        # With no roster to say otherwise, a decision may be all that brings someone into the class.
        for _, student, decision in [] if who.people else entries:
            named = _others_in(decision) + ([student] if decision.file else [])
            self.new |= {folded(one) for one in named if not self._is_a_slip(one, student)}

    def is_unknown(self, given: str) -> bool:
        return folded(given) not in self.new and not self._find(given)

    def resolve(self, given: str) -> str:
        return self._find(given) or self.who.resolve(given)

    def grades_a_group_through_one_member(self, entry: Entry) -> bool:
        """Canvas files a group under one member's number, so its id leads to that member."""
        decision, student = entry.decision, self.resolve(entry.student)
        person = self.who.person(student)
        is_graded = decision.excused or (decision.score, decision.total) != (None, None)
        is_member = student in map(self.resolve, decision.members or ())
        return bool(is_graded and is_member and person and folded(entry.student) not in person.ids)

    def _find(self, given: str) -> str | None:
        """The row's id. Only another assignment's roster or download may have the id given."""
        if here := self.who.find_here(given):
            return here
        ids = [
            one
            for other in self._other_assignments
            if (there := other.find_here(given))
            for one in other.lasting_ids(there)
        ]
        found = [*map(self.who.find_here, ids), self.who.find(given), *ids]
        return next(filter(None, found), None)

    def _is_a_slip(self, given: str, student: str) -> bool:
        """Is it much like the id of anyone but this student? Ids with other digits are not."""
        digits, own = re.sub(r"\D", "", given), self._find(student)
        alike = (one for one in self._nearest(given, _SLIP) if re.sub(r"\D", "", one) == digits)
        return any(self._find(one) != own for one in alike)

    def about(self, given: str) -> str:
        nearest = self._nearest(given, 0.5)
        guess = f' (the nearest is "{nearest[0]}")' if nearest else ""
        return f'no one student has the id "{given}"{guess}'

    def _nearest(self, given: str, cutoff: float) -> list[str]:
        everyone = [self.who, *self._other_assignments]
        known = sorted({one for who in everyone for one in who.every_id()} - {folded(given)})
        return get_close_matches(folded(given), known, 3, cutoff)

    @cached_property
    def _other_assignments(self) -> list[Identities]:
        def each() -> Iterator[Identities]:
            for folder in sorted(set(self.course.grades.glob("*.records")) - {self.course.records}):
                with suppress(CourseError):  # grading that assignment says what is damaged
                    yield Identities(Handins(folder), kept_roster(folder).people, ())

        return list(each())
